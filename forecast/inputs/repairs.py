"""Completed repairs, which stop their defects from governing."""

import dataclasses
import datetime as dt

import numpy as np
import pandas as pd

from forecast.arrays import Bools
from forecast.errors import InputError
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.sections.schedule import DefectChoice, RepairSection

# Distances are typed to the millimetre at best.
_SLACK_M = 0.001


class DefectFinder:
    """Finds the defects that a repair or a what-if names."""

    def __init__(self, project: Project, inspection: Inspection, defects: Defects) -> None:
        self._file, self._run_date = project.path, inspection.date
        self._ids = pd.Index(inspection.listing.defects["id"])
        self._start_m, self._end_m = defects.distance_m, defects.distance_m + defects.length_mm / 1e3

    def covered(self, choice: DefectChoice, key: str) -> Bools:
        """Those named, or wholly inside the range. `key` places an error in the project file."""
        if choice.from_m is not None and choice.to_m is not None:
            return (self._start_m >= choice.from_m - _SLACK_M) & (self._end_m <= choice.to_m + _SLACK_M)
        positions = self._ids.get_indexer([name.strip() for name in choice.ids])
        if (positions < 0).any():
            raise InputError(
                f'the run of {self._run_date} has no corrosion defect "{choice.ids[positions.argmin()]}"',
                'Use the ids of its defects.csv, or give the repair by "from" and "to", which outlast a run.',
                file=self._file,
                key=f"{key} ids",
            )
        chosen = np.zeros(len(self._ids), dtype=bool)
        chosen[positions] = True
        return chosen

    def partly_covered(self, choice: DefectChoice) -> list[str]:
        """Ids of the defects that reach out of the range."""
        if choice.from_m is None or choice.to_m is None:
            return []
        touched = (self._end_m > choice.from_m + _SLACK_M) & (self._start_m < choice.to_m - _SLACK_M)
        return list(self._ids[touched & ~self.covered(choice, "")])


def mark_repaired(
    project: Project, inspection: Inspection, defects: Defects
) -> tuple[Defects, tuple[Note, ...]]:
    """`defects` with the project's `[[repair]]` entries applied."""
    if not project.repairs:
        return defects, ()
    finder = DefectFinder(project, inspection, defects)
    repaired, notes = defects.repaired.copy(), []
    for number, repair in enumerate(project.repairs, 1):
        covered = finder.covered(repair, f"[[repair]] no. {number}")
        name = f"Repair no. {number} ({repair.kind}, {repair.date})"
        if objection := _objection(repair, inspection.date, int(covered.sum())):
            notes.append(
                Note(f"{name} {objection}.", warning=repair.kind != "recoat" and bool(covered.any()))
            )
        else:
            repaired |= covered
        if repair.kind != "recoat" and (partly := finder.partly_covered(repair)):
            text = f"{name} covers only part of these defects, which still count: {', '.join(partly[:10])}."
            notes.append(Note(text, warning=True))
    count = int((repaired & ~defects.repaired).sum())
    notes.insert(0, Note(f"The project's repairs restore {count:,} of the defects, which no longer govern."))
    return dataclasses.replace(defects, repaired=repaired), tuple(notes)


def _objection(repair: RepairSection, run_date: dt.date, count: int) -> str:
    """Why a repair earns no credit, if it does not."""
    if not count:
        return "covers no whole defect of the latest run"
    if repair.kind == "recoat":
        return "does not restore strength, so its defects still count"
    if repair.kind == "replacement" and repair.date < run_date:
        return "came before the latest run, so the defects found there are in the new pipe and still count"
    return ""
