"""A file's cells, before anything is known of their meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from forecast.arrays import Floats
from forecast.notes import Note

HEAD_ROWS = 200  # the header is looked for in these
NO_STORED_VALUE = "#FORMULA!"  # stands in the cell of a formula that was never calculated


class Merged(NamedTuple):
    """A cell that reaches down to `last_row`. All count from 0."""

    row: int
    column: int
    last_row: int


@dataclass(frozen=True, eq=False)
class Grid:
    """Trimmed text by column, from the spreadsheet's first row."""

    path: Path
    sheet: str | None
    columns: list[pa.Array]
    stored: Mapping[int, Floats] = field(default_factory=dict)  # a workbook's own numbers, NaN elsewhere
    separator: str | None = None
    short_rows: Mapping[int, int] = field(default_factory=dict)  # in a text file: row number to cell count
    notes: tuple[Note, ...] = ()
    merged: Sequence[Merged] = ()
    hidden: bool = False

    def head(self) -> list[list[str]]:
        return [
            list(row) for row in zip(*(cells[:HEAD_ROWS].to_pylist() for cells in self.columns), strict=True)
        ]
