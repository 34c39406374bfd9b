"""The user's corrections to the links between runs: a file in the form of matches.csv."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from forecast.arrays import Columns, Floats, Ints
from forecast.inputs.inspection import Inspection
from forecast.inputs.previous import unguard
from forecast.inputs.tables import Table, read_table
from forecast.inputs.tables.dates import date_readings
from forecast.notes import Effect, Note
from forecast.project.sections.matching import LinkSection

NO_DEFECT = -1
_SIDES = ("earlier", "later")


@dataclass(frozen=True, eq=False)
class Corrections(Columns):
    """One entry per row. Runs count from the oldest, and defects are positions in their run."""

    earlier_run: Ints
    later_run: Ints
    earlier: Ints  # NO_DEFECT says that the other defect has no link
    later: Ints
    confidence: Floats  # 0 forbids the link

    def between(self, earlier_run: int, later_run: int) -> "Corrections":
        return self.take((self.earlier_run == earlier_run) & (self.later_run == later_run))


_NOTHING = np.empty(0, dtype=np.int64)
NO_CORRECTIONS = Corrections(_NOTHING, _NOTHING, _NOTHING, _NOTHING, np.empty(0))


def read_corrections(path: Path, inspections: Sequence[Inspection]) -> tuple[Corrections, tuple[Note, ...]]:
    table = read_table(path, recognise=lambda header: bool(re.match(r"\W*(earlier|later)", header, re.I)))
    runs = _runs(table, [inspection.date for inspection in inspections])
    earlier, later = (
        named_defects(table, table.require(f"{side}_id"), run, inspections)
        for side, run in zip(_SIDES, runs, strict=True)
    )
    corrections = Corrections(runs[0], runs[1], earlier, later, _confidence(table))
    _check_agreement(table, corrections)
    notes = tuple(replace(note, text=f"{path.name}: {note.text}") for note in table.notes)
    return corrections, notes


def stated_links(
    links: Sequence[LinkSection], inspections: Sequence[Inspection]
) -> tuple[Corrections, tuple[Note, ...]]:
    """The project's `[[matching.link]]` entries. One that a new listing has outdated is reported."""
    dates, rows, lost = [inspection.date for inspection in inspections], {}, []
    ids = [pd.Index(inspection.listing.defects["id"]) for inspection in inspections]
    for link in links:
        ends = (link.earlier_date, link.earlier_id), (link.later_date, link.later_id)
        runs = [dates.index(date) for date, name in ends if date in dates and name in ids[dates.index(date)]]
        if len(runs) == 2 and runs[1] in (runs[0] + 1, len(dates) - 1):
            key = (*runs, ids[runs[0]].get_loc(link.earlier_id), ids[runs[1]].get_loc(link.later_id))
            rows[key] = float(link.matched)
        else:
            lost.append(" with ".join(f"{name} of {date}" for date, name in ends))
    earlier_run, later_run, earlier, later = np.array(list(rows), dtype=np.int64).reshape(-1, 4).T
    stated = Corrections(earlier_run, later_run, earlier, later, np.array(list(rows.values())))
    text = f"Choices of a match that fit no two defects, and are not used: {len(lost):,}."
    remedy = "A [[matching.link]] joins a listed defect to one of the next inspection, or of the latest."
    notes = [
        Note(f"{text} The first: {one}.", True, remedy, Effect.LATER_DATES, "lost_links") for one in lost
    ]
    return stated, tuple(notes[:1])


def _runs(table: Table, dates: list[dt.date]) -> tuple[Ints, Ints]:
    earlier, later = (named_runs(table, table.require(f"{side}_date"), dates) for side in _SIDES)
    usable = (later == earlier + 1) | ((later == len(dates) - 1) & (earlier < later))
    if not usable.all():
        remedy = "A link goes from a run to the next one, or to the latest."
        position = int(usable.argmin())
        problem = f"the run of {dates[earlier[position]]} is not linked to that of {dates[later[position]]}"
        raise table.error(position, table.require("later_date"), problem, remedy)
    return earlier, later


def named_runs(table: Table, header: str, dates: list[dt.date]) -> Ints:
    """A spreadsheet rewrites dates in its own way, but each can only be one of a few."""
    codes, written = table.distinct(header)
    runs = []
    for code, text in enumerate(written):
        meant = [dates.index(date) for date in _readings(text) if date in dates]
        if not meant:
            problem = f'"{text}" is not the date of a run' if text else "the date is missing"
            remedy = f"The runs are of {', '.join(map(str, dates))}."
            raise table.error(int((codes == code).argmax()), header, problem, remedy)
        runs.append(meant[0])
    return np.array(runs, dtype=np.int64)[codes]


def _readings(text: str) -> list[dt.date]:
    """The dates that the text could mean, with either century for a year of two digits."""
    spellings = (re.sub(r"(?<=[-/. ])(\d\d)$", rf"{century}\g<1>", text) for century in ("", "20", "19"))
    return [date for spelling in spellings for date in date_readings(spelling).values()]


def named_defects(table: Table, header: str, run: Ints, inspections: Sequence[Inspection]) -> Ints:
    """Each row's position among the defects of its `run`; NO_DEFECT for an empty id."""
    written = unguard(pd.Series(table.text(header), dtype="str")).reset_index(drop=True)
    positions = np.full(len(written), NO_DEFECT)
    for number in np.unique(run):
        rows = np.flatnonzero((run == number) & (written != "").to_numpy())
        positions[rows] = _find(inspections[number].listing.defects["id"], written[rows])
        if (unknown := rows[positions[rows] < 0]).size:
            problem = f'the run of {inspections[number].date} has no corrosion defect "{written[unknown[0]]}"'
            remedy = "Use the ids of that run's listing, and keep the column as text in a spreadsheet."
            raise table.error(int(unknown[0]), header, problem, remedy)
    return positions


def _find(ids: pd.Series, written: pd.Series) -> Ints:
    """A spreadsheet turns the id 007 into 7, so a number also finds the only id of that value."""
    positions = pd.Index(ids).get_indexer(written)
    if (lost := positions < 0).any():
        values = pd.to_numeric(ids, errors="coerce").astype(float).dropna().drop_duplicates(keep=False)
        wanted = pd.to_numeric(written[lost].str.replace(",", "."), errors="coerce").astype(float)
        positions[lost] = np.r_[values.index.to_numpy(dtype=int), NO_DEFECT][
            pd.Index(values).get_indexer(wanted)
        ]
    return positions


def _confidence(table: Table) -> Floats:
    header = table.find("confidence")
    if header is None:
        return np.ones(len(table))
    confidence = np.nan_to_num(np.asarray(table.numbers(header), dtype=float), nan=1.0)
    if (wrong := (confidence < 0) | (confidence > 1)).any():
        position = int(wrong.argmax())
        problem = f"{confidence[position]:g} is not between 0 and 1"
        raise table.error(position, header, problem, "Write 1 to force the link, or 0 to forbid it.")
    return confidence


def _check_agreement(table: Table, corrections: Corrections) -> None:
    """Rows that the user wrote overrule copied ones, but must not contradict each other."""
    rows = pd.DataFrame(vars(corrections))
    forced = (rows["confidence"] == 1) & (rows[list(_SIDES)] != NO_DEFECT).all(axis=1)
    unlinked = (rows["earlier"] == NO_DEFECT) != (rows["later"] == NO_DEFECT)
    for denies, keys in ((rows["confidence"] == 0, _SIDES), (unlinked, _SIDES[:1]), (unlinked, _SIDES[1:])):
        denied = denies.groupby([rows[key] for key in ("earlier_run", "later_run", *keys)]).transform("any")
        if (clash := (forced & denied).to_numpy()).any():
            problem = "this row makes a link that another row rules out"
            raise table.error(
                int(clash.argmax()), table.require("later_id"), problem, "Delete one of the two."
            )
