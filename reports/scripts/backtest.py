"""Back-tests on the two real lines, and on simulated lines for comparison."""

import numpy as np

from forecast.simulation import simulate_line
from forecast.studies.backtest.report import GROUPS, METHODS
from forecast.studies.backtest.study import Backtest, backtest_inspections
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
        f"are as large as the prior's scale, the 90 % interval holds {coverage.mean():.1%} on average, and "
        f"from {coverage.min():.1%} to {coverage.max():.1%} on one line. The mean error runs from "
        f"{error_mm.min():+.2f} to {error_mm.max():+.2f} mm. All defects of a line share the hidden tool's "
        "bias, so one line is one draw of it, however many defects it has."
    )


def _floor(result: Backtest) -> str:
    observed_mm, ours = result.table["observed_mm"], result.score("bayesian")
    return (
        f"On four-runs, {np.isclose(observed_mm, observed_mm.min()).mean():.0%} of the hidden readings are "
        "the least depth that the tool lists, so hardly any can fall below an interval, and a perfect one "
        f"would hold about 95 %. Above ours lie {ours['above_interval']:.1%}: it allows for another change "
        "of tool like that of year 5, which did not come."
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
        "These are not blind tests. The model's structure was revised many times with these scores in view, "
        "and variants that scored worse here were dropped. No constant was fitted to them. The margins are "
        "thin: small changes to the model give 0.66 to 0.71 of pit-to-pit's error on three-runs, and 96 to "
        "99 % in the interval on four-runs. Back-test your own line before relying on these figures.",
        _floor(results["four-runs"]),
        "In the third row the hidden run reads about half as deep as the run before it. No forecast of "
        "growth foresees that, and the interval is far too narrow for so large a change of tool.",
        _calibration(),
        *(text for name, result in results.items() for text in (f"## {name}", _scores(result))),
    )


if __name__ == "__main__":
    main()
