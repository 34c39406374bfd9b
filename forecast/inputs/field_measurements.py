"""Depths measured in the ditch, which show how far each inspection tool is off."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from forecast import units
from forecast.arrays import Columns, Floats, Ints
from forecast.errors import InputError
from forecast.inputs.corrections import NO_DEFECT, named_defects, named_runs
from forecast.inputs.inspection import Inspection
from forecast.inputs.tables import Table, read_table, split_header
from forecast.notes import Note

_DEPTH_NAMES = ("depth", "field depth", "measured depth", "max depth", "pit depth")


@dataclass(frozen=True, eq=False)
class FieldMeasurements(Columns):
    """One entry per measurement. Runs count from the oldest, and a defect is a position in its run."""

    run: Ints
    defect: Ints
    day: Ints  # the date's ordinal
    depth_mm: Floats
    std_mm: Floats

    def __len__(self) -> int:
        return len(self.run)


_NOTHING = np.empty(0, dtype=np.int64)
NO_MEASUREMENTS = FieldMeasurements(_NOTHING, _NOTHING, _NOTHING, np.empty(0), np.empty(0))


def read_field_measurements(
    path: Path, sheet: str | None, inspections: Sequence[Inspection]
) -> tuple[FieldMeasurements, tuple[Note, ...]]:
    """The columns are `id`, `date` and a depth with its unit. `run_date` says whose id it is."""
    table = read_table(path, sheet, recognise=_is_depth)
    run = np.full(len(table), len(inspections) - 1)
    if header := table.find("run_date", "run"):
        run = named_runs(table, header, [inspection.date for inspection in inspections])
    id_header = table.require("id", "defect id", "feature id", "defect")
    defect = named_defects(table, id_header, run, inspections)
    if (defect == NO_DEFECT).any():
        raise table.error(int(defect.argmin()), id_header, "the id is missing", "Give the listing's id.")
    wall_mm = np.empty(len(table))
    for number, inspection in enumerate(inspections):
        wall_mm[run == number] = inspection.listing.defects["wall_mm"].to_numpy()[defect[run == number]]
    measured = FieldMeasurements(
        run, defect, _days(table), _depths_mm(table, wall_mm), np.full(len(run), 0.25)
    )
    return measured, tuple(Note(f"{path.name}: {note.text}", note.warning) for note in table.notes)


def _is_depth(header: str) -> bool:
    return split_header(header)[0] in _DEPTH_NAMES


def _days(table: Table) -> Ints:
    header = table.require("date", "dig date", "field date")
    dates = np.asarray(table.dates(header), dtype="datetime64[D]")
    if (missing := np.isnat(dates)).any():
        raise table.error(int(missing.argmax()), header, "the date is missing", "Give the day of the dig.")
    return dates.astype(np.int64) + dt.date(1970, 1, 1).toordinal()


def _depths_mm(table: Table, wall_mm: Floats) -> Floats:
    headers = [header for header in table.headers if _is_depth(header)]
    remedy = 'Keep one depth column, with its unit: "depth_mm", "depth_pct" or "Depth (in)".'
    if len(headers) != 1:
        raise InputError(f"has {len(headers)} depth columns", remedy, file=table.path, sheet=table.sheet)
    header = headers[0]
    symbol = split_header(header)[1] or ""
    if length := units.LENGTH.find(symbol):
        depth_mm = table.numbers(header) * length.scale
    elif share := units.FRACTION.find(symbol):
        depth_mm = table.numbers(header) * share.scale * wall_mm
    else:
        raise InputError("the depth has no known unit", remedy, file=table.path, column=header)
    if (wrong := ~((depth_mm >= 0) & (depth_mm <= wall_mm))).any():
        problem = "the depth is missing, negative or deeper than the wall"
        raise table.error(int(wrong.argmax()), header, problem, "Check the value and the column's unit.")
    if len(depth_mm) and (depth_mm < 0.01 * wall_mm).all():
        problem = "every depth is under 1 % of the wall"
        raise table.error(0, header, problem, "Check the column's unit; write 25 for 25 %.")
    return depth_mm
