"""How well the Bayesian model recovers the rates of simulated lines, and what each of its constants does."""

from collections.abc import Sequence
from unittest.mock import patch

import numpy as np

from forecast.growth.bayesian import constants
from forecast.simulation import Pipe, simulate_line
from reports.scripts.common import table, write_report
from reports.scripts.growth_cases import (
    HARD_LINES,
    HARD_SEED,
    POWER_LAW,
    POWER_SEEDS,
    UNSEEN_SEEDS,
    Scored,
    score,
    tools_from_prior,
)

_SEEDS = range(140, 160)
_SCORES = ["Error ratio", "In 90 % interval", "Above mean + 2 StD"]
# As release 0.1.0 recorded them for the same lines: the error ratio, and the share in the interval.
_RELEASE = {"unbiased": "0.46, 93.8%", "biased either way": "0.58, 80.3%"}
_RELEASE_HARD = (
    "0.49, 94.5%", "0.78, 73.4%", "0.54, 88.2%", "0.45, 86.9%", "0.58, 65.0%", "0.62, 90.4%", "0.27, 99.2%",
    "0.65, 83.7%", "0.41, 95.5%", "1.08, 27.9%", "0.42, 88.8%", "0.49, 94.4%", "0.36, 0.0%", "1.12, 96.5%",
    "0.15, 88.9%",
)  # fmt: skip


def _spread(values: Sequence[float], form: str) -> str:
    return f"{np.mean(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def _over_lines(name: str, lines: Sequence[Scored]) -> list[str]:
    return [
        f"{name} ({len(lines)})",
        _spread([line.rate.mean() / line.truth.mean() for line in lines], ".2f"),
        _spread([line.rate[line.deepest].mean() / line.truth[line.deepest].mean() for line in lines], ".2f"),
        _spread([line.error_ratio for line in lines], ".2f"),
        _spread([line.skewed_coverage for line in lines], ".1%"),
        _spread([line.above_bound.mean() for line in lines], ".1%"),
        _RELEASE.get(name, "not run"),
    ]


def _one_line(name: str, line: Scored, release: str) -> list[str]:
    means = (
        f"{line.rate[rows].mean():.3f} for {line.truth[rows].mean():.3f}"
        for rows in (slice(None), line.deepest)
    )
    shares = line.skewed_coverage, line.above_bound.mean()
    return [name, *means, f"{line.error_ratio:.2f}", *(f"{share:.1%}" for share in shares), release]


def _hot_spots(lines: Sequence[Scored]) -> str:
    found = [(line.flagged("hot_spot") & line.planted).sum() for line in lines]
    others = np.concatenate(
        [line.truth[line.flagged("hot_spot") & ~line.planted] / line.truth.mean() for line in lines]
    )
    return (
        f"The planted hot spot is flagged on {np.count_nonzero(found)} of the {len(lines)} unbiased lines, "
        f"with {sum(found)} of the {sum(line.planted.sum() for line in lines)} planted defects. "
        f"{len(others)} others are flagged; {(others < 1).sum()} of them grow slower than their line."
    )


def _sensitivity() -> list[list[str]]:
    line = simulate_line(seed=HARD_SEED, hot_spot=True, pipe=Pipe(mill_share=0.02))

    def figures() -> np.ndarray:
        scored = score(line, cached=False)
        upper = scored.fit.growth.quantile(1, 0.99)[scored.deepest].mean()
        return np.array([scored.rate.mean(), scored.rate[scored.deepest].mean(), upper])

    usual, rows = figures(), []
    for name, value in vars(constants).copy().items():
        if name.isupper():
            with patch.object(constants, name, value / 2 if name == "LEAST_CONFIDENCE" else value * 2):
                rows.append(
                    [f"`{name}`", f"{value:g}", *(f"{change:+.0%}" for change in figures() / usual - 1)]
                )
    return rows


def main() -> None:
    rows = {
        "unbiased": [score(simulate_line(seed=seed, hot_spot=True)) for seed in UNSEEN_SEEDS],
        "power law": [score(simulate_line(seed=seed, pipe=POWER_LAW)) for seed in POWER_SEEDS],
        "biased either way": [
            score(simulate_line(seed=seed, hot_spot=True, tools=tools_from_prior(seed, 2))) for seed in _SEEDS
        ],
    }
    hard = [
        _one_line(name, score(simulate_line(seed=HARD_SEED, **settings)), release)
        for (name, settings), release in zip(HARD_LINES.items(), _RELEASE_HARD, strict=True)
    ]
    write_report(
        __file__,
        "Growth rates on simulated lines",
        "Each line has 3,000 clustered pits with rates that vary by joint, and two inspections seven years "
        "apart by ±10 % tools with a 10 % threshold, unless its name says otherwise. The error ratio is "
        "our RMSE over that of pit-to-pit with negative rates set to zero, on the matched defects. The 90 "
        "% interval is that of `defects.csv`. The deepest tenth is chosen by the last readings. The last "
        "column gives the error ratio and the share in the interval that release 0.1.0 recorded for the "
        "same lines.",
        "## Many lines",
        "Each figure is the mean over the lines, with the lowest and highest. The intervals allow for a "
        "bias, so where there is none they hold more than 90 %; that is accepted as cautious. Under the "
        f"power law, pits start at any time from {POWER_LAW.oldest_yr:g} years before the first inspection "
        f"on, and deepen as age to the power {POWER_LAW.power:g}; the true rate is the mean over the next "
        "ten years, and the model, which credits no slowing, should overstate it. In the last row, biases "
        "are drawn from Student's t with the prior's full scale in both directions: two inspections "
        "without reference features cannot tell a large bias from growth.",
        table(
            ["Lines", "Mean rate over the true one", "In the deepest tenth", *_SCORES, "0.1.0"],
            [_over_lines(*row) for row in rows.items()],
        ),
        _hot_spots(rows["unbiased"]),
        "## Harder lines",
        "One line each, with the default settings. Rates are in mm/yr, found for true. These lines were in "
        "view while the model was written. The lines above were scored twice, with `DEEPENING_SHARE` at 0.5 "
        "and at 0.6, and played no other part in it.",
        table(["Line", "Mean rate", "In the deepest tenth", *_SCORES, "0.1.0"], hard),
        "## What each constant does",
        "The change in the rates of one unbiased line, with a hot spot and a few mill anomalies, when one "
        "constant is doubled (`LEAST_CONFIDENCE` is halved). `forecast/growth/bayesian/constants.py` says "
        "what each means. A constant that guards against bad data does nothing on this line, and changes "
        "of 1 % are within the numerical error.",
        table(
            ["Constant", "Value", "Mean rate", "In the deepest tenth", "Their 99 % quantile"], _sensitivity()
        ),
    )


if __name__ == "__main__":
    main()
