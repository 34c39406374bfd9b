"""The back-test's files, report and summary."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from forecast.output.chapters.repeat_growth import diagnostics_facts
from forecast.output.document import (
    Block,
    Bullets,
    Callout,
    Chapter,
    Document,
    Heading,
    Paragraph,
    Picture,
    Table,
    Tile,
    Tiles,
)
from forecast.output.files import staged, write_csv, write_json
from forecast.output.html import render_html
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, picture
from forecast.output.wording import Show, number, percent
from forecast.studies.backtest.study import Backtest

FORMAT_VERSION = 1
METHODS = {
    "bayesian": "Bayesian",
    "measured_plus_bayesian": "Last reading plus Bayesian growth",
    "no_growth": "No growth",
    "pit_to_pit": "Pit-to-pit",
    "pit_to_pit_zero_floor": "Pit-to-pit with a floor of zero",
    "nace": "0.4 mm/yr",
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
_FAIR_COVERAGE = (0.80, 0.97)
_MOST_POINTS = 5000


def write_backtest(result: Backtest, out: Path) -> None:
    summary = {
        "format_version": FORMAT_VERSION,
        "hidden_run": result.dates[-1],
        "earlier_runs": result.dates[:-1],
        "scores": result.scores.to_dict("records"),
        **result.facts,
        "notes": [note.text for note in result.notes],
    }
    with staged(out, inputs=[result.project.path, *result.project.files.values()]) as folder:
        write_csv(result.table, folder / "backtest.csv")
        write_json(summary, folder / "backtest.json")
        (folder / "report.html").write_text(render_html(backtest_report(result)), encoding="utf-8")


def backtest_lines(result: Backtest) -> list[str]:
    scores = [(METHODS[row.method], row) for row in result.scores.query("group == 'all'").itertuples()]
    return [
        f"Forecast of {len(result.table):,} readings of {result.dates[-1]} from the earlier runs",
        *(
            f"  {name:<35}RMSE {percent(row.rmse_frac, 1):>7} of wall, "
            f"90 % interval holds {percent(row.coverage)}"
            for name, row in scores
        ),
        _verdict(result).text,
    ]


def backtest_report(result: Backtest) -> Document:
    show = Show(result.project.units)
    chapters = [
        Chapter("How the forecast did", list(_answer(result))),
        Chapter("Scores", list(_scores(result, show))),
        Chapter("What was assumed", list(_record(result, show))),
    ]
    return Document(result.project.name, f"Back-test against the inspection of {result.dates[-1]}", chapters)


def _verdict(result: Backtest) -> Callout:
    ours, (low, high) = result.score("bayesian"), _FAIR_COVERAGE
    faults = [
        f"{METHODS[method].lower()} had a smaller error"
        for method in ("no_growth", "pit_to_pit", "nace")
        if result.score(method)["rmse_mm"] < ours["rmse_mm"]
    ]
    if not low <= ours["coverage"] <= high:
        faults.append(f"its 90 % interval was too {'narrow' if ours['coverage'] < low else 'wide'}")
    if faults:
        return Callout(f"The Bayesian forecast fell short on this line: {'; '.join(faults)}.", "warning")
    return Callout(
        "The Bayesian forecast beat no growth, pit-to-pit and 0.4 mm/yr, with a fair interval.", "good"
    )


def _answer(result: Backtest) -> Iterator[Block]:
    yield _verdict(result)
    errors = [
        Tile(METHODS[method], percent(result.score(method)["rmse_frac"], 1), "of the wall, RMSE")
        for method in ("bayesian", "no_growth", "pit_to_pit")
    ]
    yield Tiles(
        [
            *errors,
            Tile("90 % interval holds", percent(result.score("bayesian")["coverage"]), "of the readings"),
        ]
    )
    yield Paragraph(
        f"The depths of {result.dates[-1]} were hidden and forecast from the runs of "
        f"{', '.join(map(str, result.dates[:-1]))}. Of its {result.facts['defects_in_last_run']:,} defects, "
        f"{len(result.table):,} have an earlier reading and are scored. The forecast is of a reading, so its "
        "error and its interval include the hidden tool's own scatter."
    )
    yield _unity_picture(result)


def _unity_picture(result: Backtest) -> Picture:
    table = result.table.iloc[:: 1 + len(result.table) // _MOST_POINTS]
    panels = {"predicted_mm": "Bayesian", "no_growth_mm": "No growth", "pit_to_pit_mm": "Pit-to-pit"}
    percents = 100 * table[["observed_mm", *panels]].div(table["wall_mm"], axis=0)
    inside = table["observed_mm"].between(table["p05_mm"], table["p95_mm"])
    top = 1.05 * percents.to_numpy().max()

    def draw(figure: Figure) -> None:
        row = figure.subplots(1, 3, sharey=True)
        for axes, (column, title) in zip(row, panels.items(), strict=True):
            colours = np.where(inside, BLUE, ORANGE) if column == "predicted_mm" else GREY
            axes.scatter(percents[column], percents["observed_mm"], s=9, c=colours, alpha=0.55, linewidths=0)
            axes.axline((0, 0), slope=1, color=INK, linewidth=0.8)
            axes.set(title=title, xlabel="Forecast (% of wall)", xlim=(0, top), ylim=(0, top))
        row[0].set_ylabel("Hidden reading (% of wall)")

    return picture(
        draw, "Above the line, the reading was deeper than forecast. Orange: outside the 90 % interval."
    )


def _scores(result: Backtest, show: Show) -> Iterator[Block]:
    yield Paragraph(
        "Smaller errors are better. CRPS scores the whole forecast distribution, and a positive mean error "
        "is a forecast that was too deep. The Bayesian forecast pools a defect's readings; the assessment "
        "starts from its last reading, as the second row does. All but the first row take their intervals "
        "from the stated tolerances."
    )
    lengths = [show.length.label(name) for name in ("RMSE", "Mean error", "CRPS")]
    for group, scores in result.scores.groupby("group", sort=False):
        title, caption = GROUPS[group]
        rows = [
            [
                METHODS[row.method],
                percent(row.rmse_frac, 1),
                *(show.length.bare(value, 1) for value in (row.rmse_mm, row.mean_error_mm, row.crps_mm)),
                percent(row.coverage),
                percent(row.above_interval),
            ]
            for row in scores.itertuples()
        ]
        yield Heading(f"{title} ({scores['count'].iloc[0]:,})")
        yield Table(["Method", "RMSE of wall", *lengths, "In 90 % interval", "Above it"], rows, caption)


def _record(result: Backtest, show: Show) -> Iterator[Block]:
    yield Bullets(
        [
            "The hidden run lends its positions, sizes, date and stated tolerance, and none of its depths.",
            "The hidden tool is expected to read like the one before it; the interval allows for a change.",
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
