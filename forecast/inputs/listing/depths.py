"""Depths as a share of the wall, from percentages, fractions, lengths or the remaining wall."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Bools, Floats
from forecast.inputs.listing.columns import Column, Columns, mapping_hint
from forecast.inputs.tables.names import squash
from forecast.inputs.tables.numbers import EMPTY, matches
from forecast.notes import Effect

_DISAGREEMENT_FRAC = 0.03  # beyond what rounding explains


def _sources(columns: Columns) -> list[Column]:
    return [*columns.all("depth"), *columns.all("remaining_wall")]


def has_depth(columns: Columns, among: Bools) -> Bools:
    """Which of these rows have anything but a blank or a zero for a depth."""
    given = np.zeros(len(columns.table), dtype=bool)
    for column in columns.all("depth") or columns.all("remaining_wall"):
        given[among] |= ~matches(columns.table.cells[column.header].filter(among), rf"{EMPTY}|^[0.,]+\s*%?$")
    return given


def read_depths(columns: Columns, wall_mm: Floats, assessed: Bools) -> Floats:
    """The first column with a value gives the depth, unless another makes it clearly deeper."""
    table, depth_frac = columns.table, np.full(len(wall_mm), np.nan)
    lengths = {one: columns.scaled(one, assessed) / wall_mm for one in _sources(columns) if not one.is_share}
    for column in _sources(columns):
        share = _share(columns, column, lengths, assessed) if column.is_share else lengths[column]
        _check_range(columns, column, share, assessed)
        share = _as_depth(column, share).clip(0, 1)
        if (differs := assessed & (np.abs(share - depth_frac) > _DISAGREEMENT_FRAC)).any():
            table.warn(
                "depths_disagree",
                f'"{column.header}" disagrees with "{_sources(columns)[0].header}" for '
                f"{differs.sum():,} of the defects, first in row {table.rows[differs.argmax()]}. "
                "The deeper reading is used.",
                "Check both columns, and the wall.",
                Effect.LITTLE,
            )
        depth_frac = np.where(differs | np.isnan(depth_frac), np.fmax(depth_frac, share), depth_frac)
    return depth_frac


def read_tolerances(columns: Columns, wall_mm: Floats) -> Floats:
    tolerance = columns.numbers("tolerance", np.zeros(len(wall_mm), dtype=bool))
    return tolerance if all(one.is_share for one in columns.all("tolerance")[:1]) else tolerance / wall_mm


def _as_depth(column: Column, share: Floats) -> Floats:
    return 1 - share if column.field == "remaining_wall" else share


def _share(columns: Columns, column: Column, lengths: dict[Column, Floats], assessed: Bools) -> Floats:
    """A percent column may hold 0.10 for 10 %, which must never pass as a tenth of a percent."""
    table, header = columns.table, column.header
    values = table.numbers(header, assessed)
    marked = _shown_as_percent(table.cells[header], values)
    as_percent, as_fraction = values / 100, np.where(marked, values / 100, values)
    if column.unit and column.unit.symbol == "fraction":
        return as_fraction
    bare = assessed & ~marked & (values > 0)
    small = bare & (values <= 1)
    if column.unit_stated or not small.any():
        return as_percent
    for other, share in lengths.items():
        if (both := small & ~np.isnan(share)).any():
            misfit = [
                np.abs(_as_depth(column, reading) - _as_depth(other, share))[both].mean()
                for reading in (as_percent, as_fraction)
            ]
            if misfit[0] <= misfit[1]:
                return as_percent
            if (small == bare).all():
                table.note(f'"{header}" holds fractions (0.10 for 10 %), as "{other.header}" confirms.')
                return as_fraction
    remedy = f'Say which under [[run]]: {mapping_hint(column.field, header, "fraction")}, or unit = "%".'
    if (small == bare).all() and squash(header) != "depthpct":
        if (values[small] == 1).any():
            raise table.error(None, header, "no value is above 1, so 1 could mean 100 % or 1 %", remedy)
        text = f'No value in "{header}" reaches 1, so they are read as fractions (0.10 for 10 %).'
        table.warn("percent_or_fraction", text, remedy, Effect.WHOLE_PLAN)
        return as_fraction
    if count := int((small & (values < 1)).sum()):
        problem = f'"{header}" is read as percent, though {count:,} of its values are below 1'
        table.warn(
            "percent_or_fraction",
            f"{problem}; 0.10 might have been meant as 10 %.",
            remedy,
            Effect.MISSING_DIG,
        )
    return as_percent


def _shown_as_percent(cells: pa.Array, values: Floats) -> Bools:
    """`10%`, and `<10`, which stays text when a spreadsheet turns the cells around it into fractions."""
    marked, limit = (
        found.to_numpy(zero_copy_only=False)
        for found in (pc.ends_with(cells, "%"), pc.starts_with(cells, "<"))
    )
    return marked | (limit & (values > 1))


def _check_range(columns: Columns, column: Column, share: Floats, assessed: Bools) -> None:
    name, table = column.field.replace("_", " "), columns.table
    table.refuse(
        assessed & (share < 0), column.header, f"the {name} {{}} is negative", "Give it without a sign."
    )
    problem = f"the {name} {{}} is over 100 % of the wall"
    remedy = "Check the value, the column's unit and the wall thickness."
    # A wrong wall would make a right depth seem too deep.
    assessed = assessed if column.is_share else assessed & ~table.refused
    table.refuse(assessed & (share > 1 + 1e-9), column.header, problem, remedy)
