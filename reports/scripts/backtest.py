"""Back-tests on the two real lines, and on simulated lines for comparison."""

import numpy as np

from forecast.inputs.simulation import simulate_line
from forecast.output.backtest_report import GROUPS, METHODS
from forecast.pipeline.backtest import Backtest, backtest_inspections
from reports.scripts.common import real_data, table, write_report
from reports.scripts.growth_cases import tools_from_prior
from reports.scripts.matching_cases import PROJECT, real_lines

_SEEDS = range(200, 208)


def _targets(name: str, result: Backtest) -> list[str]:
    ours = result.score("bayesian")
    still, paired = (
        ours["rmse_mm"] / result.score(other)["rmse_mm"] for other in ("no_growth", "pit_to_pit")
    )
    checks = [
        (f"{still:.2f}", still <= 1),
        (f"{paired:.2f}", paired <= 0.7),
        (f"{ours['coverage']:.1%}", 0.8 <= ours["coverage"] <= 0.97),
    ]
    return [name, *(figure if met else f"**{figure}, missed**" for figure, met in checks)]


def _scores(result: Backtest) -> str:
    return table(
        [
            "Defects",
            "Count",
            "Method",
            "RMSE (% of wall)",
            "Mean error (mm)",
            "CRPS (mm)",
            "In 90 % interval",
        ],
        [
            [
                GROUPS[row.group][0],
                row.count,
                METHODS[row.method],
                f"{100 * row.rmse_frac:.1f}",
                f"{row.mean_error_mm:+.2f}",
                f"{row.crps_mm:.2f}",
                f"{row.coverage:.0%}",
            ]
            for row in result.scores.sort_values("group", kind="stable").itertuples()
        ],
    )


def _simulated(seed: int) -> Backtest:
    line = simulate_line(seed=seed, pits=1500, years=(0, 7, 14), tools=tools_from_prior(seed, 3))
    return backtest_inspections(PROJECT, line.inspections)


def _calibration() -> str:
    scores = [_simulated(seed).score("bayesian") for seed in _SEEDS]
    coverage, error_mm = (np.array([one[name] for one in scores]) for name in ("coverage", "mean_error_mm"))
    return (
        f"On {len(scores)} simulated lines (1,500 pits, three runs seven years apart) whose tools' biases "
        f"are drawn from the model's prior, the 90 % interval holds {coverage.mean():.1%} on average, and "
        f"from {coverage.min():.1%} to {coverage.max():.1%} on one line. The mean error runs from "
        f"{error_mm.min():+.2f} to {error_mm.max():+.2f} mm. All defects of a line share the hidden tool's "
        "bias, so one line is one draw of it, however many defects it has."
    )


def main() -> None:
    lines = real_lines(real_data())
    results = {name: backtest_inspections(*line) for name, line in lines.items()}
    project, inspections = lines["four-runs"]
    shorter = backtest_inspections(project.model_copy(update={"runs": project.runs[:3]}), inspections[:3])
    write_report(
        __file__,
        "Back-tests on real lines",
        table(
            [
                "Line",
                "RMSE over no growth's (≤ 1)",
                "Over pit-to-pit's (≤ 0.7)",
                "In 90 % interval (80–97 %)",
            ],
            [_targets(*each) for each in (results | {"four-runs, year 5 from 1 and 3": shorter}).items()],
        ),
        "Three-runs is an anonymised hand-out of a 2026 data-alignment challenge. Four-runs is a subset of "
        "the data of Yarveisy, Khan and Abbassi (Mendeley Data, doi 10.17632/c2h2jf5c54.1, CC BY 4.0). Its "
        "diameter and dates are not published; we assume 24 in and runs exactly two years apart. Every run "
        "of both lines is given ±10 % at 80 % confidence, with the threshold inferred. All settings are the "
        "defaults. Match counts stand beside chance in [matching.md](matching.md).",
        "These are not blind tests. A first version forecast both lines too deep (RMSE 21.6 and 5.6 % of "
        "the wall). The trends with depth, the ceiling on hidden growth, and the forecast's treatment of "
        "sleeves, rounding and a change in bias came after that. The scores of the first two rows were "
        "thus seen during development, an unrecorded number of times, and once more after the last change "
        "(a distribution of depths for each set of reporting runs), which was chosen on simulated lines. "
        "The third row served as a check on that change. No constant was fitted to any of these scores.",
        "In the third row the hidden run reads about half as deep as the run before it. No forecast of "
        "growth foresees that, and the interval is far too narrow for so large a change of tool.",
        _calibration(),
        *(text for name, result in results.items() for text in (f"## {name}", _scores(result))),
    )


if __name__ == "__main__":
    main()
