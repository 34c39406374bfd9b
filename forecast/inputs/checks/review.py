"""Every question that an experienced engineer would ask of a project's inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from forecast.arrays import Ints
from forecast.inputs.checks.dates import date_notes
from forecast.inputs.checks.pipe import pipe_notes
from forecast.inputs.checks.rates import rate_notes
from forecast.inputs.checks.repairs import repair_notes
from forecast.inputs.checks.runs import run_notes
from forecast.inputs.checks.sizes import size_notes
from forecast.inputs.checks.stated import pressure_agrees, stated_notes
from forecast.inputs.checks.tolerance import sizing_notes, tolerance_notes
from forecast.inputs.checks.walls import wall_notes
from forecast.inputs.inspection import Inspection
from forecast.notes import Note
from forecast.project.file import Project


def check_inputs(
    project: Project, inspections: Sequence[Inspection], source: Ints | None = None
) -> tuple[Note, ...]:
    """A named warning for each unlikely input. `source` is `History.source`, where runs were matched."""
    latest = inspections[-1] if inspections else None
    confirmed = latest is not None and pressure_agrees(project, latest)
    notes = [
        *pipe_notes(project, latest.listing if latest else None, confirmed),
        *date_notes(project),
        *rate_notes(project, latest),
    ]
    for inspection in inspections:
        run = f"Run of {inspection.date}: " * (len(inspections) > 1)
        of_run = _of_one_run(project, inspection, inspection is latest)
        notes += [replace(note, text=run + note.text) for note in of_run]
    if source is not None:
        notes += run_notes(inspections, source)
    if inspections:
        notes += repair_notes(project, inspections, source)
    return tuple(notes)


def _of_one_run(project: Project, inspection: Inspection, is_latest: bool) -> Iterator[Note]:
    yield from stated_notes(project, inspection, is_latest)
    yield from size_notes(project, inspection)
    yield from sizing_notes(inspection)
    yield from wall_notes(project, inspection.listing)
    if is_latest:
        yield from tolerance_notes(inspection)
