"""`forecast run`."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from forecast.cli.terminal import Out, progress, say
from forecast.errors import InputError

if TYPE_CHECKING:
    from forecast.analysis.result import Result


def run(
    projects: Annotated[
        list[Path], typer.Argument(metavar="PROJECT...", help="Project files, or their folders.")
    ],
    out: Out = Path("results"),
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Show what is overdue: 2027-01-31, or today.")
    ] = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Earlier results to compare with.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Lines at a time; by default, one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Forecast each defect, and plan the digs and the next inspection."""
    day = _day(as_of)
    if len(projects) == 1 and not scheduler:
        run_line(projects[0], out, day, previous)
    else:
        _run_fleet(projects, out, day, previous, workers, scheduler)


def _day(written: str | None) -> dt.date | None:
    if written is None:
        return None
    try:
        return dt.date.today() if written == "today" else dt.date.fromisoformat(written)
    except ValueError:
        raise InputError(f'"{written}" is not a date', "Write it like 2027-01-31.", key="--as-of") from None


def run_line(project: Path, out: Path, as_of: dt.date | None = None, previous: Path | None = None) -> None:
    with progress() as step:
        from forecast.analysis import chain

        result = chain.run(project, as_of=as_of, previous=previous, progress=step)
        from forecast.output.results import write_results

        write_results(result, out, step)
    _say_answer(result)
    say(f"Report: {out / 'report.html'}")


def _say_answer(result: "Result") -> None:
    from forecast.output.chapters.changes import moved_sentence
    from forecast.output.headline import SIMULATED, Headline
    from forecast.output.wording import Show

    words = Headline(result, Show(result.project.units))
    say(f"{result.project.name}: {words.assessed} at {result.schedule.run_date}", "bold")
    lines = [
        (SIMULATED * result.project.line.simulated, "yellow"),
        (words.overdue, "red"),
        (words.pressure, "red" if result.plan.reduction else ""),
        (f"{words.digs} {words.difference}".strip(), "red" if result.plan.immediate_digs else ""),
        (words.inspection, "bold"),
        (words.alternatives, ""),
        (moved_sentence(result.changes) if result.changes else "", ""),
        *((f"Warning: {note}", "yellow") for note in (*words.warnings, *words.more_warnings)),
    ]
    for sentence, style in lines:
        if sentence:
            say(sentence, style)


def _run_fleet(
    projects: list[Path],
    out: Path,
    as_of: dt.date | None,
    previous: Path | None,
    workers: int | None,
    scheduler: str | None,
) -> None:
    with progress() as step:
        from forecast.fleet.run import run_fleet

        fleet = run_fleet(
            projects, out, as_of=as_of, previous=previous, workers=workers, scheduler=scheduler, progress=step
        )
    for line in fleet.lines.dropna(subset="rank").itertuples():
        kept = " (unchanged)" if line.folder in fleet.unchanged else ""
        digs = f"digs: {line.immediate_digs:,} immediate, {line.scheduled_digs:,} scheduled"
        status = f"; {line.status}" if line.status else ""
        say(f"{line.rank}. {line.line}: inspect by {line.inspect_by.date()}; {digs}{status}{kept}")
    say(f"Report: {out / 'report.html'}")
    if fleet.failures:
        problems = "".join(f"\n  {problem}" for problem in fleet.failures.values())
        raise InputError(f"{len(fleet.failures)} of {len(fleet.lines)} lines have no result:{problems}")
