"""How well the Bayesian model recovers the rates of simulated lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forecast.inputs.simulation import Pipe, Tool, simulate_line
from reports.scripts.common import table, write_report
from reports.scripts.growth_cases import Scored, score, tools_from_prior
from reports.scripts.matching_cases import PROJECT

_SEEDS = range(140, 160)
_HARD_SEED = 160
_SHALLOW = (Tool(), Tool(bias_frac=-0.07))
_HARD: dict[str, dict[str, Any]] = {
    "later tool reads 2 % shallow": {"tools": (Tool(), Tool(bias_frac=-0.02))},
    "later tool reads 7 % shallow": {"tools": _SHALLOW},
    "the same, a tenth mill anomalies": {"tools": _SHALLOW, "pipe": Pipe(mill_share=0.1)},
    "later tool reads 2 % deep": {"tools": (Tool(), Tool(bias_frac=0.02))},
    "later tool reads 5 % deep": {"tools": (Tool(), Tool(bias_frac=0.05))},
    "three times as fast": {"pipe": Pipe(rate_mm_per_yr=0.24)},
    "joints nearly alike": {"pipe": Pipe(joint_rate_spread=0.15)},
    "pits of one joint far apart in rate": {"pipe": Pipe(pit_rate_spread=0.6)},
    "pits as deep as rate times age": {"pipe": Pipe(oldest_yr=30)},
    "70 % of pits dormant": {"pipe": Pipe(dormant_share=0.7, rate_mm_per_yr=0.25)},
    "error of 40 % of the depth": {"tools": (Tool(depth_spread=0.4),) * 2},
    "earlier run overlooks half the joints": {"tools": (Tool(missed_joints=0.5), Tool())},
    "no growth": {"pipe": Pipe(rate_mm_per_yr=0)},
    "exact tools": {"tools": (Tool(tolerance_frac=0),) * 2},
    "five runs, 40 % internal": {"years": (0, 3, 6, 9, 12), "pipe": Pipe(internal_share=0.4)},
}
_SCORES = ["Error ratio", "In 90 % interval", "In mean ± 1.645 StD", "Above mean + 2 StD"]


def _spread(values: Sequence[float], form: str) -> str:
    return f"{np.mean(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def _over_lines(name: str, lines: Sequence[Scored]) -> list[str]:
    return [
        name,
        _spread([line.rate.mean() / line.truth.mean() for line in lines], ".2f"),
        _spread([line.rate[line.deepest].mean() / line.truth[line.deepest].mean() for line in lines], ".2f"),
        _spread([line.error_ratio for line in lines], ".2f"),
        _spread([line.skewed_coverage for line in lines], ".1%"),
        _spread([line.coverage for line in lines], ".1%"),
        _spread([line.above_bound.mean() for line in lines], ".1%"),
    ]


def _one_line(name: str, line: Scored) -> list[str]:
    means = (
        f"{line.rate[rows].mean():.3f} for {line.truth[rows].mean():.3f}"
        for rows in (slice(None), line.deepest)
    )
    shares = line.skewed_coverage, line.coverage, line.above_bound.mean()
    return [name, *means, f"{line.error_ratio:.2f}", *(f"{share:.1%}" for share in shares)]


def _hot_spots(lines: Sequence[Scored]) -> str:
    found = [(line.flagged("hot_spot") & line.planted).sum() for line in lines]
    others = [line.truth[line.flagged("hot_spot") & ~line.planted] / line.truth.mean() for line in lines]
    relative = np.concatenate(others)
    return (
        f"The planted hot spot is flagged on {np.count_nonzero(found)} of the {len(lines)} lines of the "
        f"first row, with {sum(found)} of the {sum(line.planted.sum() for line in lines)} planted defects. "
        f"{len(relative)} others are flagged; {(relative < 1).sum()} of them grow slower than their line."
    )


def main() -> None:
    told = PROJECT.model_copy(update={"bayesian": PROJECT.bayesian.model_copy(update={"bias_share": 0.01})})
    unbiased = [simulate_line(seed=seed, hot_spot=True) for seed in _SEEDS]
    biased = [simulate_line(seed=seed, hot_spot=True, tools=tools_from_prior(seed, 2)) for seed in _SEEDS]
    plain = [score(line) for line in unbiased]
    rows = {
        "unbiased": plain,
        'unbiased, and the project says so (`bias = "1 %"`)': [score(line, told) for line in unbiased],
        "biased either way": [score(line) for line in biased],
    }
    write_report(
        __file__,
        "Growth rates on simulated lines",
        "Each line has 3,000 clustered pits with rates that vary by joint, and two runs seven years apart "
        "by ±10 % tools with a 10 % threshold, unless its name says otherwise. The error ratio is our RMSE "
        "over that of pit-to-pit with negative rates set to zero, on the matched defects. The 90 % interval "
        "is that of `defects.csv`, which is lognormal; the symmetric interval stands beside it. The last "
        "column counts true rates that lie far out on the unsafe side. The deepest tenth "
        "is chosen by the last run's readings.",
        f"## {len(_SEEDS)} lines with a planted hot spot",
        "The targets are an error ratio of at most 0.55, and 85 to 95 % in the interval. Each figure is the "
        "mean over the lines, with the lowest and highest. The intervals allow for a bias, so where there "
        "is none they hold more than 90 %. In the last row, biases are drawn from Student's t with the "
        "prior's full scale in both directions.",
        "This is not a blind test. The model was revised with these targets in view, and the strength of "
        "its prior's lean towards growth was chosen after these lines had been scored. That lean raises the "
        "mean rate and lowers the share in the interval. The last row shows that two runs without anchors "
        "cannot tell a large bias from growth.",
        table(
            ["Tools", "Mean rate over the true one", "In the deepest tenth", *_SCORES],
            [_over_lines(*row) for row in rows.items()],
        ),
        _hot_spots(plain),
        "## Harder lines",
        "One line each, with the default settings. Rates are in mm/yr, found for true.",
        table(
            ["Line", "Mean rate", "In the deepest tenth", *_SCORES],
            [
                _one_line(name, score(simulate_line(seed=_HARD_SEED, **settings)))
                for name, settings in _HARD.items()
            ],
        ),
    )


if __name__ == "__main__":
    main()
