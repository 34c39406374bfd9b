"""The project's repairs, each of which takes defects out of the plan."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from forecast.arrays import Ints
from forecast.inputs.checks.dates import saved_on
from forecast.inputs.checks.wording import doubt, shown, some
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.repairs import LONGEST_SLEEVE_M
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.project.sections.schedule import RepairSection
from forecast.units import years_between

_LONGEST_WAIT_YEARS = 10
_FAR_M = 1000.0


def repair_notes(project: Project, inspections: Sequence[Inspection], source: Ints | None) -> Iterator[Note]:
    latest, saved = inspections[-1], None if project.line.simulated else saved_on(project.path)
    for number, repair in enumerate(project.repairs, 1):
        if repair.kind == "recoat":
            continue
        name = f"Repair no. {number} ({repair.kind}, {repair.date})"
        if (saved and repair.date > saved) or years_between(latest.date, repair.date) > _LONGEST_WAIT_YEARS:
            when = "in the future" if saved and repair.date > saved else "long after the latest run"
            text = f"{name} is dated {when}, and its defects may reach their limit before it is made."
            yield doubt(
                "repair_date", text, "Check the date. List only finished repairs.", Effect.MISSING_DIG
            )
        if too_long := _too_long(repair, latest):
            text = f"{name} is {shown(too_long, project.units.distance)} long."
            yield doubt("repair_length", text, 'Check "from" and "to", and their units.', Effect.MISSING_DIG)
        if repair.kind != "replacement" and (stale := _unconfirmed_ids(repair, inspections, source)):
            text = (
                f"{name} is older than the latest run, but is credited to that run's id {some(stale)}. "
                "Vendors number the defects anew in each run."
            )
            yield doubt("repair_ids", text, 'Give the repair by "from" and "to".', Effect.MISSING_DIG)


def _too_long(repair: RepairSection, latest: Inspection) -> float:
    """The length in m, if no such repair is that long. New pipe can be, but not far beyond the line."""
    if repair.from_m is None or repair.to_m is None:
        return 0
    length_m, longest_m = repair.to_m - repair.from_m, LONGEST_SLEEVE_M
    if repair.kind == "replacement":
        listed_m = np.r_[latest.listing.defects["distance_m"], latest.listing.welds["distance_m"]]
        longest_m = max(_FAR_M, np.ptp(listed_m) / 2 if len(listed_m) else 0)
    return length_m if length_m > longest_m else 0


def _unconfirmed_ids(
    repair: RepairSection, inspections: Sequence[Inspection], source: Ints | None
) -> list[str]:
    """Ids that may be those of the run before the repair, and then meant other defects."""
    if not repair.ids or repair.date >= inspections[-1].date:
        return []
    defects = inspections[-1].listing.defects
    names = np.array([name.strip() for name in repair.ids])
    row = pd.Index(defects["id"]).get_indexer(names)
    names, row = names[row >= 0], row[row >= 0]
    doubtful = ~defects["repaired"].to_numpy()[row]
    before = [place for place, run in enumerate(inspections) if run.date <= repair.date]
    if before and source is not None:
        then = pd.Index(inspections[before[-1]].listing.defects["id"]).get_indexer(names)
        doubtful &= (then >= 0) & (then != source[row, before[-1]])
    return names[doubtful].tolist()
