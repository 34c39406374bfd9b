"""Where each feature starts along the line."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Bools, Floats
from forecast.inputs.listing.columns import Column, Columns
from forecast.inputs.tables.numbers import contains, matches
from forecast.notes import Effect

_STATION = r"^(?i:sta\.?|km|kp|pk|k|пк)?\s*(?P<whole>-?\d{1,9})\s*\+\s*(?P<rest>\d{2,3})(?P<part>[.,]\d+)?$"
# How far along the defect each kind of distance lies. The deepest point is taken for the centre.
_SHARE_OF_LENGTH = {"distance": 0.0, "centre_distance": 0.5, "end_distance": 1.0, "deepest_distance": 0.5}
DISTANCE_FIELDS = tuple(_SHARE_OF_LENGTH)
NOMINAL_JOINT_M = 12.2  # 40 ft


def read_distances(columns: Columns, length_mm: Floats, needed: Bools) -> Floats:
    for field, share in _SHARE_OF_LENGTH.items():
        if field in columns:
            column = columns.all(field)[0]
            if share:
                moved = "the length" if share == 1 else "half the length"
                columns.table.note(f'Each upstream edge is taken as "{column.header}" less {moved}.')
            return _metres(columns, column, needed) - share * np.nan_to_num(length_mm) / 1e3
    return np.full(len(length_mm), np.nan)


def _metres(columns: Columns, column: Column, needed: Bools) -> Floats:
    """A station such as 12+34.5 is the number without its plus sign; 12+345 in km counts metres."""
    table, cells = columns.table, columns.table.cells[column.header]
    if not contains(cells, "+") or not (station := matches(cells, _STATION)).any():
        return columns.scaled(column, needed)
    parts = pc.extract_regex(cells.filter(station), _STATION)
    digits = pc.binary_join_element_wise(*parts.flatten(), pa.scalar("", cells.type))
    places = pc.utf8_length(parts.field("rest")).to_numpy()
    scale = column.unit.scale if column.unit else 1.0
    wrong = np.zeros(len(table), dtype=bool)
    wrong[station] = places != (3 if scale > 1 else places[0])
    remedy = "Write every station with two digits after the plus (hundreds), or with three (thousands)."
    table.refuse(wrong, column.header, "the station {} can be read in two ways", remedy)
    metres = columns.scaled(column, needed & ~station)
    metres[station] = pc.cast(pc.replace_substring(digits, ",", "."), pa.float64()).to_numpy() * min(scale, 1)
    return metres


def read_offsets(columns: Columns, assessed: Bools) -> Floats:
    """Downstream of the upstream weld. Some vendors count from the feature back to the weld."""
    offset_m = columns.numbers("weld_offset", assessed)
    return 0 - offset_m if (offset_m < 0).sum() > (offset_m > 0).sum() else offset_m


def distances_from_joints(rows: pd.DataFrame, columns: Columns) -> Floats:
    """Lays the joints end to end. One that is skipped or has no length gets the median length.

    Where none has a length, a nominal one serves, long enough to hold every offset.
    """
    lengths = rows[rows["joint"] != ""].groupby("joint", sort=False)["joint_length_m"].median()
    numbers = pd.to_numeric(lengths.index.str.extract(r"(\d+(?:\.\d+)?)\D*$", expand=False)).to_numpy(float)
    if lengths.empty:
        columns.require(["distance"])
    usual_m, usual = lengths.dropna().median(), "The median length"
    if np.isnan(usual_m):
        reach_m = (rows["weld_offset_m"] + rows["length_mm"].fillna(0) / 1e3).max()
        usual_m = np.fmax(NOMINAL_JOINT_M, np.ceil(reach_m))
        usual = f"A nominal length of {usual_m:g} m"
    skipped = np.zeros(len(lengths))
    if len(lengths) > 1 and not np.isnan(numbers).any():
        lengths, numbers = lengths.iloc[np.argsort(numbers, kind="stable")], np.sort(numbers)
        step = max(np.gcd.reduce(np.diff(numbers.astype(int))), 1) if (numbers % 10 == 0).mean() > 0.9 else 1
        skipped[1:] = np.maximum(np.diff(numbers.astype(int)) // min(step, 10) - 1, 0)
    guessed = int(skipped.sum() + lengths.isna().sum())
    known = lengths.fillna(usual_m)
    starts = known.cumsum() - known + skipped.cumsum() * usual_m
    text = "The listing has no distances, so they are counted from its first joint by adding joint lengths."
    guess = f" {usual} is assumed for {guessed:,} joints."
    if guessed:
        columns.table.warn(
            "made_up_distances", text + guess, "Locate digs by joint and offset.", Effect.LITTLE
        )
    else:
        columns.table.note(text)
    offset_m = rows["weld_offset_m"].where(rows["kind"] != "weld", 0.0)
    return (rows["joint"].map(starts) + offset_m).to_numpy(dtype=float)
