"""Every file that a run writes, all from the same result."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from forecast.analysis.evidence import Progress, silent
from forecast.analysis.result import Result
from forecast.output.calendar import write_calendar
from forecast.output.files import staged, write_csv, write_json
from forecast.output.headline import SIMULATED, Headline
from forecast.output.html import render_html
from forecast.output.ownership import listed_files
from forecast.output.pdf import write_pdf
from forecast.output.report import line_report
from forecast.output.wording import Show
from forecast.output.workbook import write_workbook


def write_results(result: Result, out: Path | str, progress: Progress = silent) -> None:
    """Writes the tables, summary, reports, workbook and calendar into `out`, whole or not at all."""
    out, project = Path(out), result.project
    with staged(out, outdated=listed_files(out), inputs=[project.path, *project.files.values()]) as folder:
        progress("Writing the tables")
        for name, table in result.tables.items():
            write_csv(table, folder / f"{name}.csv")
        progress("Drawing the report")
        report = line_report(result)
        (folder / "report.html").write_text(render_html(report), encoding="utf-8")
        write_pdf(report, folder / "report.pdf")
        progress("Writing the workbook")
        _write_schedule(result, folder)
        earlier = [out, *([result.previous.folder] if result.previous else [])]
        write_calendar(result, Show(project.units), folder / "schedule.ics", earlier)
        files = sorted(path.name for path in folder.iterdir())
        write_json(result.summary | {"files": files}, folder / "summary.json")


def _write_schedule(result: Result, folder: Path) -> None:
    show, defects = Show(result.project.units), result.defects
    ranked = np.append(result.by_urgency, np.flatnonzero(defects["repaired"]))
    sheets = {
        "Digs": result.digs.drop(columns="site"),
        "Trade-off": result.trade_off,
        "Defects": defects.iloc[ranked],
    }
    if result.study:
        sheets |= {"Scenarios": result.study.table, "Inputs by effect": result.study.ranking}
    facts = list(_facts(result, show))
    write_workbook(facts, sheets, show, result.evidence.latest.date, folder / "schedule.xlsx")


def _facts(result: Result, show: Show) -> Iterator[tuple[str, Any]]:
    schedule = result.schedule
    yield "Line", result.project.name
    if result.project.line.simulated:
        yield "Warning", SIMULATED
    words = Headline(result, show)
    yield "Inspect by", result.plan.inspect_by
    yield "Interval (years)", result.plan.interval_years
    yield "Why", result.plan.why
    yield "Pressure", words.pressure
    yield "Digs", words.digs
    yield "Latest inspection", schedule.run_date
    yield "Defects", len(result.evidence.defects)
    yield "Unacceptable now", schedule.unacceptable_now
    yield "Required digs", schedule.required_digs
    yield "Acceptance", result.assessment.acceptance.method
    yield "Growth", result.evidence.fit.description
    for note in sorted(result.notes, key=lambda note: not note.warning):
        yield "Warning" if note.warning else "Note", str(note)
