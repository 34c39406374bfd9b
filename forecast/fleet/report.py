"""The fleet's schedule as tables, a report, a workbook and a calendar."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

from icalendar import Calendar
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.fleet.ranking import Fleet
from forecast.output.document import Block, Callout, Chapter, Document, Paragraph, Picture, Table, Tile, Tiles
from forecast.output.files import write_csv
from forecast.output.html import render_html
from forecast.output.pdf import write_pdf
from forecast.output.plotting import BLUE, GREY, RED, picture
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
    for name in fleet.lines.dropna(subset="rank")["folder"]:
        calendar.subcomponents += Calendar.from_ical((out / name / "schedule.ics").read_bytes()).walk(
            "VEVENT"
        )
    (folder / "schedule.ics").write_bytes(calendar.to_ical())


def _tiles(fleet: Fleet) -> Iterator[Tile]:
    ranked = fleet.lines.dropna(subset="rank")
    if len(ranked):
        first = ranked.loc[ranked["reassess_by"].idxmin()]
        yield Tile("First inspection due", str(first["reassess_by"].date()), first["line"])
    urgent, digs = int((ranked["unacceptable_now"] > 0).sum()), int(ranked["required_digs"].sum())
    yield Tile(
        "Lines with unacceptable defects",
        f"{urgent:,}",
        f"of {len(ranked):,}",
        "danger" if urgent else "plain",
    )
    yield Tile("Required digs", f"{digs:,}", "on all lines", "danger" if digs else "plain")
    if fleet.failures:
        yield Tile("Lines with no result", f"{len(fleet.failures):,}", "not in any total", "danger")


def _chapters(fleet: Fleet) -> Iterator[Chapter]:
    ranked = fleet.lines.dropna(subset="rank")
    header = ["Rank", "Line", "Reassess by", "Unacceptable now", "Required digs", "Warnings", "Status", "Why"]
    rows = [
        [str(line.rank), line.line, str(line.reassess_by.date()), f"{line.unacceptable_now:,}",
         f"{line.required_digs:,}", str(line.warnings), line.status, line.governed_by]
        for line in ranked.itertuples()
    ]  # fmt: skip
    caption = (
        "Each date assumes the repair of what is unacceptable now. Each line's own report has its warnings."
    )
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
        counts = [
            [str(year), *(f"{n:,}" for n in rest)] for year, *rest in fleet.by_year.itertuples(index=False)
        ]
        meaning = Paragraph(
            "An optional dig is needed by its due date unless its line has been inspected again by then."
        )
        table = Table(["Year", "Inspections", "Required digs", "Optional digs"], counts)
        yield Chapter("Digs and inspections by year", [meaning, _by_year_picture(fleet), table])


def _by_year_picture(fleet: Fleet) -> Picture:
    counts = fleet.by_year

    def draw(figure: Figure) -> None:
        digs, inspections = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        digs.bar(counts["year"], counts["required_digs"], color=RED, label="Required")
        digs.bar(
            counts["year"],
            counts["optional_digs"],
            bottom=counts["required_digs"],
            color=GREY,
            label="Optional",
        )
        digs.set(
            ylabel="Digs", ylim=(0, 1.1 * max((counts["required_digs"] + counts["optional_digs"]).max(), 1))
        )
        digs.legend()
        inspections.bar(counts["year"], counts["inspections"], color=BLUE)
        inspections.set(ylabel="Inspections", xlabel="Year")
        for axis in (digs.yaxis, inspections.yaxis, inspections.xaxis):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

    return picture(draw, "Work falling due in each year.", height_in=3.8)
