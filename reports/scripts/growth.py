"""How well the Bayesian model recovers the rates of simulated lines."""

from collections.abc import Sequence

import numpy as np

from forecast.simulation import simulate_line
from reports.scripts.common import table, write_report
from reports.scripts.growth_cases import HARD_LINES, HARD_SEED, UNSEEN_SEEDS, Scored, score, tools_from_prior
from reports.scripts.matching_cases import PROJECT

_SEEDS = range(140, 160)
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


def _hot_spots(row: str, lines: Sequence[Scored]) -> str:
    found = [(line.flagged("hot_spot") & line.planted).sum() for line in lines]
    others = [line.truth[line.flagged("hot_spot") & ~line.planted] / line.truth.mean() for line in lines]
    relative = np.concatenate(others)
    return (
        f"The planted hot spot is flagged on {np.count_nonzero(found)} of the {len(lines)} lines of the "
        f"{row} row, with {sum(found)} of the {sum(line.planted.sum() for line in lines)} planted defects. "
        f"{len(relative)} others are flagged; {(relative < 1).sum()} of them grow slower than their line."
    )


def main() -> None:
    told = PROJECT.model_copy(update={"bayesian": PROJECT.bayesian.model_copy(update={"bias_share": 0.01})})
    unbiased = [simulate_line(seed=seed, hot_spot=True) for seed in _SEEDS]
    biased = [simulate_line(seed=seed, hot_spot=True, tools=tools_from_prior(seed, 2)) for seed in _SEEDS]
    plain = [score(line) for line in unbiased]
    unseen = [score(simulate_line(seed=seed, hot_spot=True)) for seed in UNSEEN_SEEDS]
    rows = {
        "unbiased": plain,
        "unbiased, on other lines": unseen,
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
        "The model was revised with these targets in view, and the strength of its prior's lean towards "
        "growth was chosen after the first row's lines had been scored. That lean raises the mean rate and "
        "lowers the share in the interval. The second row's lines played no part in any choice, though they "
        "come from the same simulator. The last row shows that two runs without anchors cannot tell a large "
        "bias from growth.",
        table(
            ["Tools", "Mean rate over the true one", "In the deepest tenth", *_SCORES],
            [_over_lines(*row) for row in rows.items()],
        ),
        _hot_spots("first", plain),
        _hot_spots("second", unseen),
        "## Harder lines",
        "One line each, with the default settings. Rates are in mm/yr, found for true.",
        table(
            ["Line", "Mean rate", "In the deepest tenth", *_SCORES],
            [
                _one_line(name, score(simulate_line(seed=HARD_SEED, **settings)))
                for name, settings in HARD_LINES.items()
            ],
        ),
    )


if __name__ == "__main__":
    main()
