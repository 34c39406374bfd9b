"""What a project with no inspection must say, and what is assumed where it is silent."""

import datetime as dt

from forecast.errors import InputError
from forecast.inputs.soil.rows import Span
from forecast.inputs.soil.segments import LineSoil
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.project.sections.soil import SoilSection

USUAL_LENGTH_M = 1000.0


def checked(project: Project, as_of: dt.date | None) -> tuple[Project, SoilSection, dt.date, float]:
    """The project as it is assessed, its `[soil]`, the day that the forecast counts from, and the wall."""

    def lacking(key: str, problem: str, remedy: str) -> InputError:
        return InputError(f"a line with no [[run]] {problem}", remedy, file=project.path, key=key)

    if (soil := project.soil) is None:
        raise lacking("[[run]]", "is forecast from its soil", "Add a [[run]], or a [soil] section.")
    needs_a_run = {
        "[growth] model": project.growth.model not in (None, "soil"),
        "[assessment] reliability": project.assessment.reliability,
        "[assessment] detailed_sizing": project.assessment.detailed_sizing,
        "[[profile]]": project.profiles,
        "[[repair]]": project.repairs,
    }
    if key := next(filter(needs_a_run.get, needs_a_run), None):
        raise lacking(key, "cannot use this", "Remove it, or add the [[run]]. Digs go under [field].")
    if (wall_mm := project.line.wall_mm) is None:
        raise lacking("[line] wall", "needs its wall", 'Add it, like wall = "9.5 mm".')
    if (date := soil.date or as_of) is None:
        remedy = "Add it under [soil], like date = 2026-05-10, or give --as-of."
        raise lacking("[soil] date", "needs a day to count from", remedy)
    if project.line.installed and project.line.installed >= date:
        raise lacking("[line] installed", f"must be installed before {date}", "Check both dates.")
    apart = project.assessment.model_copy(update={"interaction": False})  # a predicted pit has no neighbours
    return project.model_copy(update={"assessment": apart}), soil, date, wall_mm


def line_span_m(project: Project, line: LineSoil) -> tuple[Span, list[Note]]:
    if project.line.length_m:
        return (0.0, project.line.length_m), []
    first_m, last_m = line.span_m or (0.0, 0.0)
    span_m = (first_m, last_m) if last_m - first_m > 1 else (first_m, first_m + USUAL_LENGTH_M)
    text = (
        f"The line's length is not given, so it is taken to run from {span_m[0]:,.0f} to {span_m[1]:,.0f} m. "
        "A longer line has a deeper worst pit."
    )
    return span_m, [
        Note(text, True, 'Add it under [line], like length = "2 km".', Effect.WHOLE_PLAN, "no_length")
    ]
