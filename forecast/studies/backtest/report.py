"""The back-test's files, report and summary."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from forecast.output.chapters.repeat_growth import diagnostics_facts
from forecast.output.document import (
    Block,
    Bullets,
    Chapter,
    Document,
    Heading,
    Paragraph,
    Table,
)
from forecast.output.files import staged, write_csv, write_json
from forecast.output.html import render_html
from forecast.output.wording import BLANK, Show, number, percent
from forecast.plain import plain
from forecast.studies.backtest.figures import calibration_picture, unity_picture
from forecast.studies.backtest.study import Backtest
from forecast.studies.backtest.verdict import depths_verdict, joints_verdict, plan_sentence

FORMAT_VERSION = 1
METHODS = {
    "forecast": "Our forecast",
    "bayesian": "Bayesian",
    "no_growth": "No growth",
    "pit_to_pit": "Pit-to-pit",
    "pit_to_pit_zero_floor": "Pit-to-pit with a floor of zero",
    "nace": "0.4 mm/yr",
}
RANKINGS = {
    "outlook": "Outlook",
    "plan": "The plan",
    "due_dates": "Due dates",
    "last_depth": "Last depth",
    "pit_count": "Pit count",
    "no_growth": "No growth",
}
GROUPS = {
    "all": ("All defects with a history", ""),
    "deepest_tenth": ("The deepest tenth beforehand", "Chosen by the last reading before the hidden run."),
    "deepest_tenth_observed": (
        "The deepest tenth as it turned out",
        "Chosen by the hidden reading, which favours readings that erred on the deep side. Even a perfect "
        "forecast looks too shallow here, and its interval holds less than 90 %.",
    ),
    "two_earlier_readings": (
        "Defects with two reliable earlier readings",
        "Here pit-to-pit has a measured rate.",
    ),
}


def write_backtest(result: Backtest, out: Path) -> None:
    summary = {
        "format_version": FORMAT_VERSION,
        "hidden_run": result.dates[-1],
        "earlier_runs": result.dates[:-1],
        "scores": result.scores.to_dict("records"),
        **result.joints.facts,
        "outlook_scores": result.joints.outlook.to_dict("records"),
        "plan_scores": result.joints.plan.to_dict("records"),
        "verdict": backtest_lines(result)[1:],
        **result.facts,
        "notes": [note.text for note in result.notes],
    }
    with staged(out, inputs=[result.project.path, *result.project.files.values()]) as folder:
        write_csv(result.table, folder / "backtest.csv")
        write_csv(result.joints.table, folder / "backtest_joints.csv")
        write_json(plain(summary), folder / "backtest.json")
        (folder / "report.html").write_text(render_html(backtest_report(result)), encoding="utf-8")


def backtest_lines(result: Backtest) -> list[str]:
    return [
        f"The inspection of {result.dates[-1]}, forecast from the earlier ones",
        joints_verdict(result).text,
        plan_sentence(result),
        depths_verdict(result).text,
    ]


def backtest_report(result: Backtest) -> Document:
    show = Show(result.project.units)
    chapters = [
        Chapter("How the forecast did", list(_answer(result))),
        Chapter("The outlook and the plan", list(_joints(result))),
        Chapter("The depth of each defect", list(_depths(result, show))),
        Chapter("What was assumed", list(_record(result, show))),
    ]
    return Document(result.project.name, f"Back-test against the inspection of {result.dates[-1]}", chapters)


def ranged(row: pd.Series, name: str) -> str:
    """A score with its interval."""
    if pd.isna(row[name]):
        return BLANK
    return f"{row[name]:.2f} ({number(row[f'{name}_p05'], 2)} to {number(row[f'{name}_p95'], 2)})"


def outlook_table(result: Backtest) -> Table:
    rows = [
        [
            RANKINGS[row["method"]],
            ranged(row, "average_precision"),
            number(row["expected"]),
            ranged(row, "brier_skill"),
        ]
        for _, row in result.joints.outlook.iterrows()
    ]
    facts = result.joints.facts
    caption = (
        f"{facts['deep_joints']:,} of {facts['joints']:,} joints were found at "
        f"{percent(facts['depth_frac'])} or more. Average precision is 1 if they all rank first. A Brier "
        "skill above 0 beats giving every joint the same probability. No growth names the joints that were "
        "that deep already."
    )
    return Table(["Ranked by", "Average precision", "Deep joints expected", "Brier skill"], rows, caption)


def plan_table(result: Backtest) -> Table:
    rows = [
        [RANKINGS[row["method"]], number(row["joints"]), number(row["deep"]), ranged(row, "share_of_deep")]
        for _, row in result.joints.plan.iterrows()
    ]
    caption = (
        f"The plan is for an inspection on {result.past.schedule.plan.inspect_by}. It goes by strength, so "
        "it rightly digs long, shallow corrosion too. No growth is the plan if nothing grew; the others "
        "take as many joints as the plan."
    )
    return Table(["Chosen by", "Joints dug", "Found deep", "Share of the deep joints"], rows, caption)


def depth_table(result: Backtest, group: str, show: Show) -> Table:
    shown = [name for name in METHODS if name != result.facts["model"].replace("-", "_")]
    scores = result.scores[(result.scores["group"] == group) & result.scores["method"].isin(shown)]
    rows = [
        [
            METHODS[row["method"]],
            percent(row["rmse_frac"], 1),
            ranged(row, "rmse_ratio"),
            *(show.length.bare(row[name], 1) for name in ("mean_error_mm", "crps_mm")),
            *(percent(row[name], 1) for name in ("coverage", "above_interval")),
        ]
        for _, row in scores.iterrows()
    ]
    lengths = [show.length.label(name) for name in ("Mean error", "CRPS")]
    header = ["Method", "RMSE of wall", "Over no growth's", *lengths, "In 90 % interval", "Above it"]
    return Table(header, rows, GROUPS[group][1])


def _answer(result: Backtest) -> Iterator[Block]:
    yield joints_verdict(result)
    yield depths_verdict(result)
    yield Paragraph(
        f"The inspection of {result.dates[-1]} was hidden, and forecast from those of "
        f"{', '.join(map(str, result.dates[:-1]))}. {plan_sentence(result)}"
    )
    if len(result.joints.table):
        yield calibration_picture(result)


def _joints(result: Backtest) -> Iterator[Block]:
    yield outlook_table(result)
    yield plan_table(result)


def _depths(result: Backtest, show: Show) -> Iterator[Block]:
    yield Paragraph(
        f"Our forecast is the one that sets the dates: the last reading plus {result.facts['model']} "
        f"growth. Of the hidden inspection's {result.facts['defects_in_last_run']:,} defects, "
        f"{len(result.table):,} are unrepaired and match one of the inspection before. Errors and intervals "
        "include both tools' scatter. Smaller errors are better, CRPS scores the whole distribution, and a "
        "positive mean error is a forecast that was too deep."
    )
    yield unity_picture(result)
    for group, count in result.scores.groupby("group", sort=False)["count"].first().items():
        yield Heading(f"{GROUPS[group][0]} ({count:,})")
        yield depth_table(result, group, show)


def _record(result: Backtest, show: Show) -> Iterator[Block]:
    yield Bullets(
        [
            "The forecast is the ordinary one from the earlier inspections. Of the hidden one it knows "
            "only the date.",
            "The hidden inspection's positions say which joint and which earlier defect each reading "
            "belongs to.",
            "Joints that were repaired, replaced or not inspected again are left out: "
            f"{result.joints.facts['joints_left_out']:,}. They may have been the worst.",
            "Ranges are 90 % intervals from resampling the joints. They do not cover another tool's bias.",
            f"Pit-to-pit has a floor of {show.rate(result.facts['floor_mm_per_yr'])}.",
            *(note.text for note in result.notes),
        ]
    )
    yield Table(
        ["Runs", "Matched", "By chance"],
        [
            [
                f"{pair['earlier_date']} to {pair['later_date']}",
                number(pair["matched"]),
                number(pair["matched_by_chance"]),
            ]
            for pair in result.facts["pairs"]
        ],
        "By chance: the matches found with the earlier run shifted along the line.",
    )
    yield diagnostics_facts(result.facts["diagnostics"])
