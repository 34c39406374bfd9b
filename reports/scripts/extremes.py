"""How often the extreme-value intervals hold the truth, on simulated samples."""

import numpy as np

from forecast.extremes.bootstrap import bootstrap
from forecast.extremes.fit import SIGNIFICANCE, fit_gev
from forecast.extremes.gev import Gev
from forecast.extremes.likelihood import XI_RANGE
from reports.scripts.common import table, write_report

TRIALS, RESAMPLES, PERIOD = 400, 199, 1000


def score(size: int, xi: float) -> list[object]:
    truth, random = Gev(3.0, 1.0, xi), np.random.default_rng(0)
    level = truth.return_level(PERIOD)
    outcomes = []
    for trial in range(TRIALS):
        sample = truth.from_reduced(random.gumbel(size=size))
        refits = bootstrap(sample, fit_gev(sample), XI_RANGE, resamples=RESAMPLES, seed=trial + 1)
        if refits.plausible is not None:
            shape, deep = (
                refits.estimate(lambda gev: gev.xi),
                refits.estimate(lambda gev: gev.return_level(PERIOD)),
            )
            held = [shape.low <= xi <= shape.high, deep.low <= level <= deep.high]
            outcomes.append([*held, level > deep.high, refits.p_value < SIGNIFICANCE])
    return [
        size,
        xi,
        TRIALS - len(outcomes),
        *(f"{100 * share:.0f} %" for share in np.mean(outcomes, axis=0)),
    ]


if __name__ == "__main__":
    header = [
        "Maxima",
        "True ξ",
        "No interval",
        "ξ held",
        "Level held",
        "Level above interval",
        "Fit rejected",
    ]
    write_report(
        __file__,
        "Extreme values: coverage of the intervals",
        f"Each row is {TRIALS} simulated GEV samples with {RESAMPLES} resamples each. The level is the "
        f"one exceeded in 1 block of {PERIOD:,}. The ideal is 95 % held, 2.5 % above (the unsafe side) and "
        "5 % rejected. Fits with no interval are counted, and left out of the shares.",
        table(header, [score(size, xi) for size in (20, 60, 200) for xi in (-0.2, 0.0, 0.2)]),
    )
