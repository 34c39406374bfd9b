"""The fleet's schedule as tables, a report, a workbook and a calendar."""

import datetime as dt
import uuid
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from icalendar import Calendar
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.fleet.ranking import Fleet
from forecast.output.document import Block, Callout, Chapter, Document, Picture, Table, Tile, Tiles
from forecast.output.files import write_csv
from forecast.output.html import render_html
from forecast.output.pdf import write_pdf
from forecast.output.plotting import BLUE, RED, picture
from forecast.output.wording import Show, counted
from forecast.output.workbook import write_workbook
from forecast.units import US_UNITS, DisplayUnits

FIRST_LINES, MOST_FAILURES = 12, 5


def write_fleet(fleet: Fleet, folder: Path, out: Path) -> None:
    """Writes into `folder`. The lines' own results are read from `out`."""
    for name, table in (("fleet", fleet.lines), ("fleet_digs", fleet.digs), ("fleet_by_year", fleet.by_year)):
        write_csv(table, folder / f"{name}.csv")
    subtitle = counted(len(fleet.lines), "line") + (f", as of {fleet.as_of}" if fleet.as_of else "")
    report = Document("Fleet schedule", subtitle, list(_chapters(fleet)))
    (folder / "report.html").write_text(render_html(report), encoding="utf-8")
    write_pdf(report, folder / "report.pdf")
    facts = [(tile.label, tile.value) for tile in _tiles(fleet)]
    facts += [("No result", problem) for problem in fleet.failures.values()]
    sheets = {"Lines": fleet.lines, "Digs": fleet.digs, "By year": fleet.by_year}
    dated = max(fleet.lines["run_date"].dropna().dt.date, default=dt.date(2000, 1, 1))
    write_workbook(
        facts, sheets, Show(US_UNITS if fleet.us_units else DisplayUnits()), dated, folder / "schedule.xlsx"
    )
    calendar = Calendar({"prodid": "-//corrosion-forecast//fleet//EN", "version": "2.0"})
    taken = set()
    for name in fleet.lines.dropna(subset="rank")["folder"]:
        for event in Calendar.from_ical((out / name / "schedule.ics").read_bytes()).walk("VEVENT"):
            # Two projects on one listing, under one name, differ only in their folders.
            if event["uid"] in taken:
                event["uid"] = str(uuid.uuid5(uuid.NAMESPACE_OID, f"{event['uid']}\n{name}"))
            taken.add(event["uid"])
            calendar.add_component(event)
    (folder / "schedule.ics").write_bytes(calendar.to_ical())


def _tiles(fleet: Fleet) -> Iterator[Tile]:
    ranked = fleet.lines.dropna(subset="rank")
    if len(ranked):
        first = ranked.loc[ranked["inspect_by"].idxmin()]
        yield Tile("First inspection due", str(first["inspect_by"].date()), first["line"])
    urgent, digs = int((ranked["immediate_digs"] > 0).sum()), int(ranked["immediate_digs"].sum())
    on = f"on {urgent:,} of {counted(len(ranked), 'line')}"
    yield Tile("Immediate digs", f"{digs:,}", on, "danger" if digs else "plain")
    yield Tile("Scheduled digs", f"{int(ranked['scheduled_digs'].sum()):,}", "before each line's inspection")
    if fleet.failures:
        yield Tile("Lines with no result", f"{len(fleet.failures):,}", "not in any total", "danger")


def _chapters(fleet: Fleet) -> Iterator[Chapter]:
    ranked = fleet.lines.dropna(subset="rank")
    header = [
        "Rank",
        "Line",
        "Inspect by",
        "Immediate digs",
        "Scheduled digs",
        "Warnings",
        "Status",
        "Why then",
    ]
    rows = [
        [str(line.rank), line.line, str(line.inspect_by.date()), f"{line.immediate_digs:,}",
         f"{line.scheduled_digs:,}", str(line.warnings), line.status, line.why]
        for line in ranked.itertuples()
    ]  # fmt: skip
    caption = "Each date assumes that the line's digs are done in time. Its own report has its warnings."
    problems: list[Block] = [
        Callout(f"No result. {problem}", "danger") for problem in fleet.failures.values()
    ]
    front = [
        Tiles(list(_tiles(fleet))),
        *problems[:MOST_FAILURES],
        Table(header, rows[:FIRST_LINES], caption),
    ]
    yield Chapter("The answer", front)
    if rest := problems[MOST_FAILURES:] + ([Table(header, rows[FIRST_LINES:])] if rows[FIRST_LINES:] else []):
        yield Chapter("The other lines", rest)
    if len(ranked):
        counts = _planned_by_year(fleet)
        table = Table(["Year", "Inspections", "Digs"], [list(map(str, row)) for row in counts.to_numpy()])
        yield Chapter("Digs and inspections by year", [_by_year_picture(counts), table])


def _planned_by_year(fleet: Fleet) -> pd.DataFrame:
    return fleet.by_year[["year", "planned_inspections", "planned_digs"]].query(
        "planned_inspections + planned_digs > 0"
    )


def _by_year_picture(counts: pd.DataFrame) -> Picture:
    def draw(figure: Figure) -> None:
        digs, inspections = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        digs.bar(counts["year"], counts["planned_digs"], color=RED)
        digs.set(ylabel="Digs", ylim=(0, 1.1 * max(counts["planned_digs"].max(), 1)))
        inspections.bar(counts["year"], counts["planned_inspections"], color=BLUE)
        inspections.set(ylabel="Inspections", xlabel="Year")
        for axis in (digs.yaxis, inspections.yaxis, inspections.xaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    return picture(draw, "The work of the lines' plans in each year.", height_in=3.8)
