"""The dates of the runs and of the line."""

import datetime as dt
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from forecast.inputs.checks.wording import doubt
from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.sections.run import RunSection
from forecast.units import years_between

_FIRST_TOOL_YEAR = 1965
_FIRST_STEEL_LINE_YEAR = 1890
_LONGEST_GAP_YEARS = 20
_RESET_CLOCK_YEAR = 2000  # archives and installers stamp files with 1970 or 1980
_YEAR = re.compile(r"(?<![\d.])(?:19[89]\d|20[0-5]\d)(?!\d)")


def saved_on(path: Path) -> dt.date | None:
    """A day after the file was last written, to allow for time zones."""
    try:
        saved = dt.date.fromtimestamp(path.stat().st_mtime)
    except (OSError, OverflowError, ValueError):
        return None
    return saved + dt.timedelta(days=1) if saved.year >= _RESET_CLOCK_YEAR else None


def date_notes(project: Project) -> Iterator[Note]:
    for run in project.runs:
        yield from _run_date(project, run)
    for earlier, later in pairwise(project.runs):
        if (years := years_between(earlier.date, later.date)) > _LONGEST_GAP_YEARS:
            text = f"The runs of {earlier.date} and {later.date} are {years:.0f} years apart."
            yield doubt("long_gap", text, "Check both dates: too long a gap makes the growth too slow.")
    if (installed := project.line.installed) and installed.year < _FIRST_STEEL_LINE_YEAR:
        text = f"The line is installed on {installed}, before steel pipelines were laid."
        yield doubt("installed_date", text, f"Did you mean {installed.year + 100}?")


def _run_date(project: Project, run: RunSection) -> Iterator[Note]:
    year, saved = run.date.year, None if project.line.simulated else saved_on(run.file)
    if year < _FIRST_TOOL_YEAR:
        text = f"A run is dated {run.date}, before in-line inspection began."
        yield doubt("run_date", text, _year_meant(year, saved))
    elif saved and run.date > saved:
        text = f"A run is dated {run.date}, after its listing {run.file.name} was written."
        yield doubt("run_date", text, _year_meant(year, saved))
    else:
        # A report may be named for the year after its run, and a line may be named for a number.
        name = run.sheet if run.sheet and _YEAR.search(run.sheet) else run.file.stem
        named = [int(found) for found in _YEAR.findall(name) if found not in project.name]
        if named and not any(0 <= one - year <= 1 for one in named) and max(named) >= year - 40:
            text = f'The run of {run.date} is read from "{name}", which names another year.'
            yield doubt("named_year", text, "Check the date, and that each run has its own file or sheet.")


def _year_meant(year: int, saved: dt.date | None) -> str:
    digits = str(year)
    swaps = (int(digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :]) for at in (2, 1))
    latest = saved.year if saved else year + 100
    meant = next((one for one in (*swaps, year + 100, year - 10) if 1985 <= one <= latest), None)
    return f"Did you mean {meant}?" if meant else "Check the year."
