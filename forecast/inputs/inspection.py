"""One inspection: its listing, date and tool."""

import datetime as dt
from dataclasses import dataclass, replace

from forecast.inputs.listing.model import Listing
from forecast.inputs.listing.read import read_listing
from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.sections.run import RunSection
from forecast.strength.sizing import Sizing

_SAME = 0.01  # as near as rounded figures in two units agree


@dataclass(frozen=True, eq=False)
class Inspection:
    date: dt.date
    sizing: Sizing
    listing: Listing
    threshold_frac: float | None = None  # the reporting threshold, where the project states it


def read_inspections(project: Project) -> tuple[Inspection, ...]:
    """Oldest first."""
    return tuple(
        Inspection(run.date, run.sizing, _listing(project, run), run.threshold_frac) for run in project.runs
    )


def _listing(project: Project, run: RunSection) -> Listing:
    line = project.line
    listing = read_listing(
        run.file, sheet=run.sheet, wall_mm=line.wall_mm, diameter_mm=line.diameter_mm, options=run
    )
    return replace(
        listing, notes=(*listing.notes, *_pressure_notes(project, listing, run is project.runs[-1]))
    )


def _pressure_notes(project: Project, listing: Listing, is_latest: bool) -> list[Note]:
    listed_mpa, stated_mpa, unit = listing.pressure_mpa, project.line.pressure_mpa, project.units.pressure
    if listed_mpa is None or abs(listed_mpa / stated_mpa - 1) <= _SAME:
        return []
    listed, stated = (f"{mpa / unit.scale:,.5g} {unit.symbol}" for mpa in (listed_mpa, stated_mpa))
    text = f"The listing gives a pressure of {listed} and the project {stated}. The project's is used."
    return [Note(text, warning=is_latest and listed_mpa > stated_mpa)]
