"""Which column of a listing holds which field, and in which unit."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.inputs.listing.confirm import Sample, contradicts
from forecast.inputs.listing.model import RecognisedColumn
from forecast.inputs.listing.words import Vocabulary
from forecast.inputs.tables import Table, split_header
from forecast.inputs.tables.grid import NO_STORED_VALUE
from forecast.inputs.tables.names import plain_words
from forecast.inputs.tables.numbers import contains
from forecast.project.listing_fields import FIELDS
from forecast.project.sections.run import ColumnChoice
from forecast.units import DISTANCE, FRACTION, LENGTH, Unit

_DEPTH_FIELDS = {"depth", "remaining_wall"}
_ITS_HEADER = "its header"
# Their values say enough to read them though a word of the header is unknown.
_SELF_EVIDENT = {*_DEPTH_FIELDS, "id", "distance", "length", "width", "wall", "clock", "surface", "type"}


@dataclass(frozen=True)
class Column:
    field: str
    header: str
    symbol: str | None
    specific: bool = True
    unit_stated: bool = False  # by the user, in the project
    unknown: tuple[str, ...] = ()  # words of the header that were not understood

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
    return _mapping({field: (header, unit)})


def _mapping(choices: Mapping[str, tuple[str, str | None]]) -> str:
    entries = (
        f"{field} = {{ name = {json.dumps(header, ensure_ascii=False)}"
        + f", unit = {json.dumps(unit, ensure_ascii=False)}" * bool(unit)
        + " }"
        for field, (header, unit) in choices.items()
    )
    return f"columns = {{ {', '.join(entries)} }}"


def usual_unit(field: str) -> str | None:
    units = FIELDS[field].units
    return "%" if "%" in units else next(iter(units), None)


def candidates(
    table: Table, words: Vocabulary, choices: Mapping[str, ColumnChoice]
) -> dict[str, list[Column]]:
    """The columns that could hold each field: the user's choice, else known names, else by their parts."""
    found = defaultdict(list)
    for field, choice in choices.items():
        if choice.name:
            header = choice.name if choice.name in table.cells else _chosen_header(table, choice.name)
            symbol = choice.unit or words.parts(header)[1] or split_header(header.rstrip("*"))[1]
            found[field].append(Column(field, header, symbol and words.unit(symbol), True, bool(choice.unit)))
    taken = {columns[0].header for columns in found.values()}
    settled = {*choices, *_served(found)}
    unnamed = []
    for header in (header for header in table.headers if header not in taken):
        known = words.header(header)
        if (
            known is None
            or _is_better_by_parts(header, known[0], known[2], words)
            or contradicts(table, header, known[0], words)
        ):
            unnamed.append(header)
        elif known[0] not in settled:
            field, specific, symbol = known
            found[field].append(Column(field, header, _symbol(table, header, field, symbol), specific))
    sound = (one for columns in found.values() for one in columns if one.is_usable and not one.is_coarse)
    settled |= _served({one.field for one in sound if _is_filled(table, one.header)})
    for column in _by_parts(table, words, unnamed, settled):
        found[column.field].append(column)
    return dict(found)


def _is_better_by_parts(header: str, field: str, symbol: str | None, words: Vocabulary) -> bool:
    """As in "Depth (peak, %)", where what stands in the unit's place is more than a unit."""
    return (
        bool(symbol)
        and not FIELDS[field].takes(symbol)
        and any(one.unit for one in words.suggestions(header))
    )


def _symbol(table: Table, header: str, field: str, symbol: str | None) -> str | None:
    return (
        "%" if symbol is None and field in ("depth", "tolerance") and _all_percent(table, header) else symbol
    )


def _by_parts(table: Table, words: Vocabulary, headers: list[str], settled: set[str]) -> list[Column]:
    """Each header's first suggestion that its values confirm. Of rivals, the best understood are kept."""
    found = []
    for header in headers:
        sample, says_clock = cache(lambda header=header: Sample(table, header)), _says_clock(header, words)
        for field, symbol, unknown in words.suggestions(header):
            column = Column(field, header, _symbol(table, header, field, symbol), False, unknown=unknown)
            if not column.is_usable or (unknown and (field not in _SELF_EVIDENT or column.is_coarse)):
                continue
            is_plain = not unknown and FIELDS[field].vital and not column.is_coarse  # a bad value is an error
            if is_plain or sample().confirms(
                field, column.unit.scale if column.unit else 1, words, says_clock
            ):
                found += [column] * (field not in settled)
                break

    def doubts(column: Column) -> tuple[bool, bool, int]:
        return not _is_filled(table, column.header), column.is_coarse, len(column.unknown)

    return [
        column
        for column in found
        if doubts(column) == min(doubts(other) for other in found if other.field in _served([column.field]))
    ]


def _says_clock(header: str, words: Vocabulary) -> bool:
    parts, unit = words.parts(header)
    return bool(unit or parts.meanings & {"clock", "around", "seam"})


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
        self.table, self.words, self._choices = table, words, choices
        self.explained: set[str] = set()  # unread headers that need no further word
        self._problems: dict[
            str, tuple[InputError, str, str | None]
        ] = {}  # with the header and unit to state
        self._found = {
            field: chosen
            for field, columns in candidates(table, words, choices).items()
            if (chosen := self._choose(field, columns))
        }
        self._adopt_surface()
        for column in (one for columns in self._found.values() for one in columns if one.unknown):
            text = (
                f'"{column.header}" is read as the {column.field.replace("_", " ")}, judging by its values.'
            )
            if column.field in ("wall", *_DEPTH_FIELDS):
                remedy = f"Confirm it under [[run]] with {mapping_hint(column.field, column.header)}."
                table.warn("guessed_column", text, remedy)
            else:
                table.note(text)

    def _adopt_surface(self) -> None:
        if not any(map(self.settles, ("surface", "internal", "external"))):
            for header in self.unused():
                sample = Sample(self.table, header)
                if sample.are_surfaces(self.words, shortest=3) and max(map(len, sample.texts)) <= 12:
                    self.adopt("surface", header)
                    self.table.note(f'"{header}" is read as the surface, judging by its words.')
                    return

    def settles(self, field: str) -> bool:
        """It is read, or the user says that there is no such column."""
        return field in self._found or field in self._choices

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
        cells = self.table.cells[self.header(field)]
        if self.table.sheet and contains(cells, NO_STORED_VALUE):
            cells = pc.replace_substring(cells, NO_STORED_VALUE, "")
        return pd.Series(cells, dtype="str")

    def constant(self, text: str) -> pd.Series:
        return pd.Series(pa.repeat(pa.scalar(text, pa.large_string()), len(self.table)), dtype="str")

    def numbers(self, field: str, needed: Bools) -> Floats:
        """In the unit used inside."""
        return (
            self.scaled(self._found[field][0], needed) if field in self else np.full(len(self.table), np.nan)
        )

    def scaled(self, column: Column, needed: Bools) -> Floats:
        return self.table.numbers(column.header, needed) * (column.unit.scale if column.unit else 1)

    def require(self, fields: Collection[str]) -> None:
        """Raises one error for these missing fields and for every other doubt, with one key to settle all."""
        for field in fields:
            if not _served([field]) & set(self._problems):
                self._note_missing(field)
        if not self._problems:
            return
        errors = [error for error, _, _ in self._problems.values()]
        stated = {field: (choice.name, choice.unit) for field, choice in self._choices.items()}
        key = _mapping(
            stated | {field: (header, unit) for field, (_, header, unit) in self._problems.items()}
        )
        remedy = f"Put this under [[run]], and correct its names and units: {key}."
        unnamed = any(header == _ITS_HEADER for _, header, _ in self._problems.values())
        raise InputError.together(errors, remedy + f" {self.table.list_headers()}" * unnamed)

    def _note_missing(self, field: str) -> None:
        for header in self.unused():
            for suggested, unit, unknown in self.words.suggestions(header):
                if suggested == field and not unit and len(unknown) <= 1:
                    is_last = unknown and plain_words(header).endswith(unknown[0])
                    self._doubt(Column(field, header, unknown[0] if is_last else None))
                    return
        error = self.table.error(None, None, f"no column was recognised as the {field}")
        self._problems[field] = error, _ITS_HEADER, usual_unit(field)

    def _choose(self, field: str, columns: list[Column]) -> list[Column]:
        self.explained |= {column.header for column in columns if column.is_usable}
        filled = [one for one in columns if _is_filled(self.table, one.header)]
        usable = [column for column in filled or columns if column.is_usable]
        if not all(column.is_coarse for column in usable):
            usable = [column for column in usable if not column.is_coarse]
        best = [column for column in filled if column.specific] or filled
        if best and not any(column.is_usable for column in best):
            self._doubt(best[0])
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
                self._problems[field] = self.table.error(None, None, problem), first.header, None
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

    def _doubt(self, column: Column) -> None:
        """About its unit. It stops the reading if the field is vital."""
        field, header, unit = column.field, column.header, usual_unit(column.field)
        problem = (
            f'unknown unit "{column.symbol}" for the {field}' if column.symbol else f"the {field} has no unit"
        )
        error = self.table.error(None, header, f"{problem} (it takes {', '.join(FIELDS[field].units)})")
        if FIELDS[field].vital:
            self._problems[field] = error, header, unit
        else:
            error.remedy = f"State the unit under [[run]], like {mapping_hint(field, header, unit)}."
            self.leave_unread(error)

    def leave_unread(self, error: InputError) -> None:
        self.explained.add(error.column or "")
        self.table.warn("unread_column", f'"{error.column}" is not read: {error.problem}.', error.remedy)
