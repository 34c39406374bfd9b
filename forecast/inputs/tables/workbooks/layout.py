"""What a sheet holds besides its values. Rows and columns count from 0."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from forecast.inputs.tables.grid import Merged

ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
BUILT_IN_PERCENT = frozenset({9, 10})
_EMPTY_ROWS, _EMPTY_COLUMNS = 5000, 200  # no table has so wide a gap

Rows = Sequence[Sequence[object]]


@dataclass
class Layout:
    row_widths: dict[int, int] = field(default_factory=dict)  # of each row with a value, to its last one
    columns: set[int] = field(default_factory=set)  # those with a value
    percent_rows: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))  # by column
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # errors, and formulas without a value
    merged: list[Merged] = field(default_factory=list)

    def add(self, row: int, column: int) -> None:
        """A row's cells come from left to right."""
        self.row_widths[row] = column + 1
        self.columns.add(column)

    @property
    def extent(self) -> tuple[int, int]:
        return max(self.row_widths, default=-1) + 1, max(self.columns, default=-1) + 1

    @property
    def table_extent(self) -> tuple[int, int]:
        """Without whatever lies beyond a vast empty area."""
        return _up_to_gap(list(self.row_widths), _EMPTY_ROWS), _up_to_gap(list(self.columns), _EMPTY_COLUMNS)

    def strays(self) -> list[str]:
        """The last cell of each row that reaches beyond the table."""
        height, width = self.table_extent
        return [
            cell_name(row, end - 1) for row, end in self.row_widths.items() if row >= height or end > width
        ]


class Book(Protocol):
    @property
    def visible(self) -> dict[str, bool]:
        """By name, for every worksheet."""

    def is_short(self, sheet: str) -> bool:
        """Known without reading it."""

    def layout(self, sheet: str) -> Layout: ...

    def rows(self, sheet: str, layout: Layout) -> Rows:
        """From the first row and column, and at least to `layout.table_extent`."""


def _up_to_gap(used: list[int], gap: int) -> int:
    places = np.sort(np.array(used, dtype=int))
    gaps = np.flatnonzero(np.diff(places) > gap)
    return int(places[gaps[0] if len(gaps) else -1]) + 1 if len(places) else 0


def cell_name(row: int, column: int) -> str:
    """
    >>> cell_name(0, 0), cell_name(1048575, 94)
    ('A1', 'CQ1048576')
    """
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def is_percent_format(code: str) -> bool:
    """A quoted or escaped % is only a label, and does not multiply by 100.

    >>> [is_percent_format(code) for code in ("0.0%", '0"%"', "0\\\\%")]
    [True, False, False]
    """
    bare = "".join(code.split('"')[::2])
    return any(sign == "%" and last not in "\\_*" for last, sign in zip(" " + bare, bare, strict=False))
