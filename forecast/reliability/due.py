"""When each site must be repaired to keep its stretch under the target, largest contributors first."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Floats, Ints
from forecast.reliability.fragility import TINY


def first_time_over(annual: Floats, target: Floats) -> Floats:
    """For each row of yearly figures, in years; infinite if never."""
    over = annual > target[:, None]
    year, rows = over.argmax(axis=1), np.arange(len(annual))
    time = _crossing(year, annual[rows, np.maximum(year - 1, 0)], annual[rows, year], target)
    return np.where(over.any(axis=1), time, np.inf)


def due_years(contribution: NDArray[np.float32], stretch: Ints, annual: Floats, target: Floats) -> Floats:
    """`contribution` is by year and site, `stretch` by site, and `annual` by stretch and year.

    Until a stretch first passes its target, its own figure decides. What is left after that is judged by
    the sum of the contributions, which is conservative. A stretch that is over target now is repaired to
    last out the first year, or its next site would fall due within days.
    """
    due, first = np.full(len(stretch), np.inf), first_time_over(annual, target)
    for year in range(len(contribution)):
        sites = np.flatnonzero(np.isinf(due) & (first[stretch] <= year))
        sites = sites[np.lexsort([contribution[year, sites], stretch[sites]])]
        where = stretch[sites]
        # Smallest first, so that each running sum is what stays if all the larger sites are repaired.
        both = pd.DataFrame(contribution[[max(year - 1, 0), year]][:, sites].T, dtype=float)
        before, now = both.groupby(where).cumsum().to_numpy().T
        opens = (np.diff(where, append=-1) != 0) & (first[where] > year - 1)
        time = np.maximum(_crossing(year, before, now, target[where]), first[where])
        needed = opens | (now > target[where])
        due[sites[needed]] = np.where(opens, first[where], time)[needed]
    return np.where((first[stretch] == 0) & (due <= 1), 0.0, due)


def _crossing(year: int | Ints, before: Floats, now: Floats, target: Floats) -> Floats:
    """Between two years the logarithm of the probability is taken as straight. Only year 0 gives 0."""
    start, end = np.log(np.maximum(before, TINY)), np.log(np.maximum(now, TINY))
    share = np.clip((np.log(target) - start) / np.maximum(end - start, 1e-12), 1e-6, 1)
    # From next to nothing a logarithm would put the crossing at the very end of the year.
    straight = np.clip((target - before) / np.maximum(now - before, TINY), 1e-6, 1)
    return np.maximum(year - 1 + np.where(before < 1e-3 * target, straight, share), 0)
