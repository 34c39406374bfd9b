"""How near the extreme-value headline comes to the truth, and how often its interval holds it."""

from functools import partial

import numpy as np

from forecast.extremes.extrapolation import Answer, Found, WholeLine, answer
from forecast.extremes.families import fit_families
from forecast.extremes.gev import Gev
from reports.scripts.common import table, write_report

TRIALS, RESAMPLES, LINE_OVER_SAMPLE = 200, 199, 20
CASES = [(size, 0.0) for size in (20, 60, 200)] + [(60, 0.4)]


def trial(truth: Gev, size: int, censored_share: float, seed: int) -> tuple[float, Answer]:
    """The true median of the line's deepest pit, given the sample, and the answer for it."""
    sample = truth.from_reduced(np.random.default_rng(seed).gumbel(size=size))
    limit = truth.quantile(censored_share) if censored_share else -np.inf
    families = fit_families(
        np.maximum(sample, limit), resamples=RESAMPLES, seed=seed + TRIALS, censored=sample < limit
    )
    line = WholeLine(size * (LINE_OVER_SAMPLE - 1), Found.among(sample))
    median = partial(line.deepest, probability=0.5)
    return float(median(truth)), answer(families, median)


def score(size: int, censored_share: float, xi: float) -> list[object]:
    trials = [trial(Gev(3.0, 1.0, xi), size, censored_share, seed) for seed in range(TRIALS)]
    true = np.array([depth for depth, _ in trials])
    ours, gev, gumbel, low, high, gumbel_low, gumbel_high = np.transpose(
        [
            (
                one.estimate,
                one.gev.estimate,
                one.gumbel.estimate,
                one.low,
                one.high,
                one.gumbel.low,
                one.gumbel.high,
            )
            for _, one in trials
        ]
    )
    bounded = ~np.isnan(low)
    shares = [
        *(np.median(np.abs(estimate / true - 1)) for estimate in (ours, gev, gumbel)),
        *(np.mean(estimate < 0.8 * true) for estimate in (ours, gev)),
        np.mean(((low <= true) & (true <= high))[bounded]),
        np.mean((true > high)[bounded]),
        np.mean((gumbel_low <= true) & (true <= gumbel_high)),
    ]
    shown = [f"{100 * share:.0f} %" for share in (censored_share, *shares)]
    return [size, shown[0], xi, *shown[1:], int(np.sum(~bounded))]


if __name__ == "__main__":
    header = ["Maxima", "Censored", "True ξ", "Error: headline", "Error: always GEV", "Error: always Gumbel"]
    header += ["Low: headline", "Low: always GEV", "Interval held", "Truth above it", "Gumbel's alone held"]
    write_report(
        __file__,
        "Extreme values: the headline and its interval",
        f"Each row is {TRIALS} simulated samples of a GEV with location 3 and scale 1, with {RESAMPLES} "
        f"resamples each. The figure scored is the median deepest pit of a line {LINE_OVER_SAMPLE} times "
        "the sample. Error is the median size of the relative error. Low is how often the figure is over a "
        "fifth too shallow. An ideal interval holds the truth 95 % of the time, with 2.5 % above it, the "
        "unsafe side. Fits with no interval are counted, and left out of those two shares.",
        table([*header, "No interval"], [score(*case, xi) for case in CASES for xi in (-0.2, 0.0, 0.2)]),
    )
