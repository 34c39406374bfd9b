"""Every file that a run writes, all from the same result."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from forecast.analysis.evidence import Progress, silent
from forecast.analysis.result import Result
from forecast.output.calendar import write_calendar
from forecast.output.digs.files import write_dig_files
from forecast.output.files import staged, write_csv, write_json
from forecast.output.html import render_html
from forecast.output.ownership import listed_files
from forecast.output.pdf import write_pdf
from forecast.output.plan_workbook import write_plan_workbook
from forecast.output.report import line_report
from forecast.output.wording import Show


def write_results(result: Result, out: Path | str, progress: Progress = silent) -> None:
    """Writes the tables, summary, reports, workbook and calendar into `out`, whole or not at all."""
    out, project = Path(out), result.project
    with staged(out, outdated=listed_files(out), inputs=[project.path, *project.files.values()]) as folder:
        tables = {folder / f"{name}.csv": table for name, table in result.tables.items()}
        # Arrow writes the tables without the interpreter, which the reports keep busy.
        with ThreadPoolExecutor(1) as beside:
            written = beside.map(write_csv, tables.values(), tables)
            _write_for_people(result, folder, out, progress)
            progress("Writing the tables")
            list(written)
        files = sorted(path.name for path in folder.iterdir())
        write_json(result.summary | {"files": files}, folder / "summary.json")


def _write_for_people(result: Result, folder: Path, out: Path, progress: Progress) -> None:
    progress("Drawing the report")
    report = line_report(result)
    (folder / "report.html").write_text(render_html(report), encoding="utf-8")
    write_pdf(report, folder / "report.pdf")
    progress("Drawing the dig sheets")
    write_dig_files(result, folder)
    progress("Writing the workbook")
    write_plan_workbook(result, folder / "schedule.xlsx")
    earlier = [out, *([result.previous.folder] if result.previous else [])]
    write_calendar(result, Show(result.project.units), folder / "schedule.ics", earlier)
