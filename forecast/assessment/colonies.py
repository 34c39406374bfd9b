"""RP-F101's colonies as they grow: each defect's weakest combination, and its first to fail."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from forecast.arrays import Floats, Ints, Values
from forecast.assessment.crossing import Timeline
from forecast.assessment.methods import Method
from forecast.assessment.neighbours import in_order, layout_of
from forecast.assessment.singles import Singles
from forecast.strength.interaction import Combined, Corrosion, Worst, combine, worst_combinations
from forecast.strength.projection import Colonies, find_colonies
from forecast.strength.ranges import highest_within, lowest_covering, top_bit

_BLOCK = 1 << 14


class Block:
    """Some thousands of neighbouring defects that interact with no others. `rows` are their positions."""

    def __init__(self, singles: Singles, rows: Ints, colonies: Colonies) -> None:
        self.rows, self.colonies, self.singles = rows, colonies, singles.take(rows)
        defects, begins = self.singles.defects, colonies.colony_bounds[:-1]
        self.pipe = self.singles.pipe.take(colonies.member).weakest(begins)
        self._head_mpa = np.maximum.reduceat(defects.head_mpa[colonies.member], begins)
        self._corrosion = Corrosion(
            self.singles.grown,
            defects.depth_std,
            defects.internal,
            defects.external,
            singles.length_rate_mm_per_yr,
        )

    @classmethod
    def along(cls, singles: Singles, until_yr: float) -> Iterator[Self]:
        defects, lengthening_mm = singles.defects, singles.length_rate_mm_per_yr * until_yr
        rows = in_order(defects)
        stretches = layout_of(defects, rows).stretches(lengthening_mm)
        cuts = np.unique(stretches[np.searchsorted(stretches, np.arange(_BLOCK, len(rows), _BLOCK))])
        for some in filter(len, np.split(rows, cuts)):
            colonies = find_colonies(layout_of(defects, some), lengthening_mm)
            if len(colonies.member):
                yield cls(singles, some, colonies)

    def combine(self, first: Ints, last: Ints, years: Values) -> Combined:
        times, moment = np.unique(years, return_inverse=True)
        return combine(self.colonies, self._corrosion, first, last, times, moment + np.zeros_like(first))

    def weakest(self, method: Method, years: Values) -> Worst:
        """The least pressure of each defect's combinations, as it would read at that defect's own height.

        With one time for each defect, a colony is taken at the latest of its members' times.
        """
        colonies = self.colonies
        latest_yr = np.maximum.reduceat(
            np.broadcast_to(years, self.rows.shape)[colonies.member], colonies.colony_bounds[:-1]
        )

        def pressure_mpa(first: Ints, last: Ints, _: Floats) -> Floats:
            colony = colonies.colony[first]
            combined = self.combine(first, last, latest_yr[colony] if np.ndim(years) else years)
            pipe = self.pipe.take(colony)
            return np.where(combined.interacts, method.pressure_mpa(pipe, *combined[:3]), np.inf)

        worst = worst_combinations(self.colonies, len(self.rows), pressure_mpa)
        lower_mpa = self._head_mpa[self.colonies.colony[worst.first]] - self.singles.defects.head_mpa
        return worst._replace(value=np.maximum(worst.value - lower_mpa * (worst.value > 0), 0))

    def first_to_fail(self, timeline: Timeline, own_step: Ints) -> Worst:
        """Each defect's earliest combination, where one fails before the defect alone does at `own_step`.

        The value's whole part is the failing step. Its fraction ranks those that fail together by pressure.
        """
        colonies, years = self.colonies, timeline.years(np.arange(timeline.never))
        own_step = np.maximum.reduceat(own_step[colonies.member], colonies.member_bounds[:-1])

        def failing_step(first: Ints, last: Ints, so_far: Floats) -> Floats:
            return self._bisect(first, last, years, np.minimum(own_step, so_far).astype(np.int64))

        return worst_combinations(colonies, len(self.rows), failing_step)

    def _bisect(self, first: Ints, last: Ints, years: Floats, known_step: Ints) -> Floats:
        """Drops a combination as soon as each of its composites is known to fail earlier in another."""
        value, which = np.full(len(first), np.inf), np.arange(len(first))
        trial = np.maximum(highest_within(known_step, first, last) - 1, 0)
        passes, fails, weakness = (
            np.full(len(first), -1),
            np.full(len(first), len(years)),
            np.zeros(len(first)),
        )
        while len(which):
            combined = combine(self.colonies, self._corrosion, first, last, years, trial)
            pipe = self.pipe.take(self.colonies.colony[first])
            pressure_mpa = self.singles.method.pressure_mpa(pipe, *combined[:3])
            holds = pipe.holds(pressure_mpa) | ~combined.interacts
            passes, fails = np.where(holds, trial, passes), np.where(holds, fails, trial)
            weakness = np.where(holds, weakness, rank(pressure_mpa))
            failing, found = fails < len(years), fails - passes == 1
            value[which[failing & found]] = (fails + weakness)[failing & found]
            known_step = np.minimum(known_step, lowest_covering(fails, first, last, len(known_step)))
            going = np.flatnonzero(failing & ~found & (passes < highest_within(known_step, first, last)))
            which, first, last = which[going], first[going], last[going]
            passes, fails, weakness = passes[going], fails[going], weakness[going]
            trial = _roundest_between(passes, fails)
        return value


def rank(pressure_mpa: Floats) -> Floats:
    """Pressures in their order, squeezed below 1."""
    return pressure_mpa / (1 + pressure_mpa)


def _roundest_between(low: Ints, high: Ints) -> Ints:
    """The step strictly between with the most trailing zero bits, so that neighbours try the same times.

    >>> _roundest_between(np.array([-1, 0, 8]), np.array([100, 100, 12])).tolist()
    [0, 64, 10]
    """
    bit = top_bit(np.maximum(low ^ (high - 1), 1))
    return np.where(low < 0, 0, (high - 1) >> bit << bit)
