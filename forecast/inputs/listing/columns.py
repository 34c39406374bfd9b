"""Which column of a listing holds which field, and in which unit."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.inputs.listing.model import RecognisedColumn
from forecast.inputs.listing.words import Vocabulary
from forecast.inputs.tables import Table, split_header
from forecast.inputs.tables.names import plain_words
from forecast.project.listing_fields import FIELDS
from forecast.project.sections.run import ColumnChoice
from forecast.units import DISTANCE, FRACTION, LENGTH, Unit

_DEPTH_FIELDS = {"depth", "remaining_wall"}


@dataclass(frozen=True)
class Column:
    field: str
    header: str
    symbol: str | None
    specific: bool = True
    unit_stated: bool = False  # by the user, in the project

    @property
    def unit(self) -> Unit | None:
        dimension = FIELDS[self.field].dimension
        return dimension.find(self.symbol) if dimension and self.symbol else None

    @property
    def recognised(self) -> RecognisedColumn:
        return RecognisedColumn(self.header, self.unit.symbol if self.unit else None)

    @property
    def is_share(self) -> bool:
        return self.unit in FRACTION.units

    @property
    def is_coarse(self) -> bool:
        """A size in metres or feet, as of a joint or of the cover."""
        return self.unit is not None and self.unit in LENGTH.units and self.unit.scale > 100

    @property
    def is_usable(self) -> bool:
        return FIELDS[self.field].takes(None) or self.unit is not None


def mapping_hint(field: str, header: str, unit: str | None = None) -> str:
    """The key of [[run]] that settles a doubt."""
    name = json.dumps(header, ensure_ascii=False)
    return f"columns = {{ {field} = {{ name = {name}" + f', unit = "{unit}"' * bool(unit) + " } }"


def usual_unit(field: str) -> str | None:
    return next(iter(FIELDS[field].units), None) if field != "depth" else "%"


def candidates(
    table: Table, words: Vocabulary, choices: Mapping[str, ColumnChoice]
) -> dict[str, list[Column]]:
    """The columns that could hold each field. The user's choice is the only one for its field."""
    found = defaultdict(list)
    for field, choice in choices.items():
        if choice.name:
            header = choice.name if choice.name in table.cells else _chosen_header(table, choice.name)
            symbol = choice.unit or split_header(header.rstrip("*"))[1]
            found[field].append(Column(field, header, symbol and words.unit(symbol), True, bool(choice.unit)))
    taken = {columns[0].header for columns in found.values()}
    settled = {*choices, *_served(found)}
    for header in table.headers:
        if header not in taken and (known := words.header(header)) and known[0] not in settled:
            field, specific, symbol = known
            if symbol is None and field in ("depth", "tolerance") and _all_percent(table, header):
                symbol = "%"
            found[field].append(Column(field, header, symbol, specific))
    sound = (one for columns in found.values() for one in columns if one.is_usable and not one.is_coarse)
    settled |= _served({one.field for one in sound if _is_filled(table, one.header)})
    for header in table.headers:
        loose = header not in taken and not words.header(header) and words.loose_header(header)
        if loose and loose[0] not in settled:
            found[loose[0]].append(Column(loose[0], header, loose[1], specific=False))
    return dict(found)


def _served(fields: Collection[str]) -> set[str]:
    """These fields, and those that would only say the same again."""
    return {*fields, *(_DEPTH_FIELDS if _DEPTH_FIELDS.intersection(fields) else ())}


def _chosen_header(table: Table, name: str) -> str:
    """The user may leave out the unit, where that leaves no doubt."""
    stems = [header for header in table.headers if split_header(header)[0] == plain_words(name)]
    return stems[0] if len(stems) == 1 else table.require(name)


def _is_filled(table: Table, header: str) -> bool:
    return bool(pc.not_equal(table.cells[header], "").true_count)


def _all_percent(table: Table, header: str) -> bool:
    filled = table.cells[header].filter(pc.not_equal(table.cells[header], ""))
    return bool(pc.all(pc.ends_with(filled, "%")).as_py())


class Columns:
    """A listing's columns by field. A field that is absent reads as empty."""

    def __init__(self, table: Table, words: Vocabulary, choices: Mapping[str, ColumnChoice]) -> None:
        self.table, self.words = table, words
        self._found = {
            field: chosen
            for field, columns in candidates(table, words, choices).items()
            if (chosen := self._choose(field, columns))
        }

    def __contains__(self, field: str) -> bool:
        return field in self._found

    def all(self, field: str) -> list[Column]:
        return self._found.get(field, [])

    def header(self, field: str) -> str:
        return self._found[field][0].header

    def adopt(self, field: str, header: str) -> None:
        self._found[field] = [*self.all(field), Column(field, header, None)]

    def recognised(self) -> dict[str, RecognisedColumn]:
        return {field: self._found[field][0].recognised for field in FIELDS if field in self}

    def unused(self) -> list[str]:
        used = {column.header for columns in self._found.values() for column in columns}
        return [header for header in self.table.headers if header not in used]

    def text(self, field: str) -> pd.Series:
        if field not in self:
            return self.constant("")
        return pd.Series(self.table.cells[self.header(field)], dtype="str")

    def constant(self, text: str) -> pd.Series:
        return pd.Series(pa.repeat(pa.scalar(text, pa.large_string()), len(self.table)), dtype="str")

    def numbers(self, field: str, needed: Bools) -> Floats:
        """In the unit used inside."""
        return (
            self.scaled(self._found[field][0], needed) if field in self else np.full(len(self.table), np.nan)
        )

    def scaled(self, column: Column, needed: Bools) -> Floats:
        return self.table.numbers(column.header, needed) * (column.unit.scale if column.unit else 1)

    def missing(self, field: str) -> InputError:
        for header in self.unused():
            stem, _, last = plain_words(header).rpartition(" ")
            if "_" in header and (self.words.header(stem) or ("",))[0] == field:
                return self._unit_error(Column(field, header, last))
        hint = mapping_hint(field, "its header", usual_unit(field))
        remedy = f"Add one, or name it under [[run]]: {hint}. {self.table.list_headers()}"
        return self.table.error(None, None, f"no column was recognised as the {field}", remedy)

    def _choose(self, field: str, columns: list[Column]) -> list[Column]:
        filled = [one for one in columns if _is_filled(self.table, one.header)]
        usable = [column for column in filled or columns if column.is_usable]
        if not all(column.is_coarse for column in usable):
            usable = [column for column in usable if not column.is_coarse]
        best = [column for column in filled if column.specific] or filled
        if best and not any(column.is_usable for column in best):
            self._doubt(field, self._unit_error(best[0]))
        if field == "type":
            return [column for column in usable if column.specific] or usable
        if field == "wall" and usable:  # the nominal wall fills the gaps in the local one
            first = self._best(field, usable)
            return [first, *(column for column in usable if column is not first)]
        # A depth may stand once as a share of the wall and once as a length.
        groups = ([one for one in usable if one.is_share == share] for share in (True, False))
        return [self._best(field, group) for group in groups if group]

    def _best(self, field: str, columns: list[Column]) -> Column:
        first, *rivals = [column for column in columns if column.specific] or columns
        for rival in rivals:
            if FIELDS[field].vital and not self._agree(first, rival):
                problem = f'both "{first.header}" and "{rival.header}" could be the {field}'
                remedy = f"Choose under [[run]], like {mapping_hint(field, first.header)}."
                raise self.table.error(None, None, problem, remedy)
        if others := [f'"{column.header}"' for column in columns if column is not first]:
            self.table.note(f'The {field} is read from "{first.header}", before {" and ".join(others)}.')
        return first

    def _agree(self, one: Column, other: Column) -> bool:
        """The same values in two units, give or take their rounding."""
        nowhere = np.zeros(len(self.table), dtype=bool)
        first, second = self.scaled(one, nowhere), self.scaled(other, nowhere)
        rounding = 0.001 if one.is_share else 0.2
        relative = 0.0 if FIELDS[one.field].dimension is DISTANCE else 0.02
        return np.allclose(first, second, rtol=relative, atol=rounding, equal_nan=True)

    def _doubt(self, field: str, error: InputError) -> None:
        if FIELDS[field].vital:
            raise error
        self.leave_unread(error)

    def leave_unread(self, error: InputError) -> None:
        self.table.note(f'"{error.column}" is not read: {error.problem}. {error.remedy}', warning=True)

    def _unit_error(self, column: Column) -> InputError:
        field = column.field
        problem = (
            f'unknown unit "{column.symbol}" for the {field}' if column.symbol else f"the {field} has no unit"
        )
        remedy = (
            f"Put one of {', '.join(FIELDS[field].units)} in the header, or state it under [[run]], like "
            f"{mapping_hint(field, column.header, usual_unit(field))}."
        )
        return self.table.error(None, column.header, problem, remedy)
