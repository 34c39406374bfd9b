"""Completed repairs, which stop their defects from governing."""

import dataclasses
import datetime as dt

import numpy as np
import pandas as pd

from forecast.arrays import Bools
from forecast.errors import InputError
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.project.sections.schedule import DefectChoice

# Distances are typed to the millimetre at best.
_SLACK_M = 0.001
SEALING = ("sleeve", "wrap", "clamp")
_RESTORING = (*SEALING, "replacement", "repaired")
_COLUMNS = {"latest": "int64", "date": "datetime64[s]", "repair": "str"}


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


def restores(kind: pd.Series, date: pd.Series | pd.Timestamp, run_date: dt.date | pd.Series) -> Bools:
    """Whether a repair takes out of the plan what the run of `run_date` reports at its place."""
    new_pipe = (kind == "replacement").to_numpy() & np.asarray(date < pd.to_datetime(run_date))
    return kind.isin(_RESTORING).to_numpy() & ~new_pipe


def stated_repairs(
    project: Project, inspection: Inspection, defects: Defects
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """The `[[repair]]` entries as field records: `latest` (a defect's position), `date` and `repair`."""
    finder = DefectFinder(project, inspection, defects)
    other_ids = pd.Index(inspection.listing.mill_anomalies["id"])
    other_ids = other_ids[~other_ids.isin(inspection.listing.defects["id"])] if len(other_ids) else other_ids
    frames, notes = [pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)], []
    for number, repair in enumerate(project.repairs, 1):
        ids = tuple(name for name in repair.ids if name.strip() not in other_ids)
        if repair.ids and not ids:
            continue
        covered = np.flatnonzero(
            finder.covered(repair.model_copy(update={"ids": ids}), f"[[repair]] no. {number}")
        )
        entry = {"latest": covered, "date": pd.Timestamp(repair.date), "repair": repair.kind}
        frames.append(pd.DataFrame(entry).astype(_COLUMNS))
        name = f"Repair no. {number} ({repair.kind}, {repair.date})"
        notes += _objections(name, repair.kind, frames[-1], inspection.date)
        if repair.kind != "recoat" and (partly := finder.partly_covered(repair)):
            text = f"{name} covers only part of these defects, which still count: {', '.join(partly[:10])}."
            notes.append(Note(text, True, 'Check its "from" and "to".', Effect.LITTLE, "partly-repaired"))
    return pd.concat(frames, ignore_index=True), tuple(notes)


def under_stated_repairs(project: Project, rows: pd.DataFrame, seen_on: dt.date | pd.Series) -> Bools:
    """Which of these rows of metal loss, at the latest run's distances, the `[[repair]]` entries restore."""
    start_m, seen = rows["distance_m"].to_numpy(), pd.to_datetime(seen_on)
    end_m, covered = start_m + rows["length_mm"].to_numpy() / 1e3, np.zeros(len(rows), dtype=bool)
    for repair in project.repairs:
        if repair.from_m is not None and repair.to_m is not None:
            inside = (start_m >= repair.from_m - _SLACK_M) & (end_m <= repair.to_m + _SLACK_M)
        else:
            of_latest_run = seen == pd.Timestamp(project.runs[-1].date)
            inside = rows["id"].isin([name.strip() for name in repair.ids]).to_numpy() & np.asarray(
                of_latest_run
            )
        covered |= inside & restores(pd.Series([repair.kind]), pd.Timestamp(repair.date), seen)
    return covered


def with_repairs(defects: Defects, records: pd.DataFrame, run_date: dt.date) -> tuple[Defects, list[Note]]:
    """The repair of a listed cluster is that of its members, and the other way round."""
    if not (records["repair"] != "").any():
        return defects, []
    repaired = np.zeros(len(defects), dtype=bool)
    repaired[records["latest"][restores(records["repair"], records["date"], run_date)]] = True
    member = (defects.cluster >= 0) & ~defects.stands_for_members
    repaired[member] |= repaired[defects.cluster[member]]
    repaired |= defects.repaired
    open_members = np.bincount(defects.cluster[member & ~repaired], minlength=len(defects))
    repaired |= defects.stands_for_members & (open_members == 0)
    count = int((repaired & ~defects.repaired).sum())
    note = Note(f"The project's repairs restore {count:,} of the defects, which no longer govern.")
    return dataclasses.replace(defects, repaired=repaired), [note]


def mark_repaired(
    project: Project, inspection: Inspection, defects: Defects
) -> tuple[Defects, tuple[Note, ...]]:
    """`defects` with the project's `[[repair]]` entries applied."""
    records, objections = stated_repairs(project, inspection, defects)
    defects, notes = with_repairs(defects, records, inspection.date)
    return defects, (*notes, *objections)


def _objections(name: str, kind: str, records: pd.DataFrame, run_date: dt.date) -> list[Note]:
    """Why a repair earns no credit, if it does not."""
    if records.empty:
        return [Note(f"{name} covers no whole defect of the latest run.")]
    if restores(records["repair"], records["date"], run_date).all():
        return []
    if kind == "recoat":
        return [Note(f"{name} does not restore strength, so its defects still count.")]
    text = (
        f"{name} came before the latest run, so the defects found there are in the new pipe and still count."
    )
    return [Note(text, True, "Check its date and place.", Effect.LITTLE, "defects-in-new-pipe")]
