"""Back-tests on the two real lines."""

from forecast.output.backtest_report import GROUPS, METHODS
from forecast.pipeline.backtest import Backtest, backtest_inspections
from reports.scripts.common import real_data, table, write_report
from reports.scripts.matching_cases import real_lines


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


def main() -> None:
    results = {name: backtest_inspections(*line) for name, line in real_lines(real_data()).items()}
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
            [_targets(name, result) for name, result in results.items()],
        ),
        "Three-runs is an anonymised hand-out of a 2026 data-alignment challenge. Four-runs is a subset of "
        "the data of Yarveisy, Khan and Abbassi (Mendeley Data, doi 10.17632/c2h2jf5c54.1, CC BY 4.0). Its "
        "diameter and dates are not published; we assume 24 in and runs exactly two years apart. Every run "
        "of both lines is given ±10 % at 80 % confidence, with the threshold inferred. All settings are the "
        "defaults. Match counts stand beside chance in [matching.md](matching.md).",
        "These are not blind tests. A first version forecast both lines too deep (RMSE 21.6 and 5.6 % of "
        "the wall). The trends with depth, the ceiling on hidden growth, and the forecast's treatment of "
        "sleeves, rounding and a change in bias came after that. No constant was fitted to these scores.",
        *(text for name, result in results.items() for text in (f"## {name}", _scores(result))),
    )


if __name__ == "__main__":
    main()
