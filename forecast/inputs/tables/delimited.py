"""Text files with commas, semicolons, tabs or bars between their cells."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from forecast.errors import InputError
from forecast.files import limits
from forecast.files.kinds import TABLE_FORMATS, markup_kind
from forecast.files.text import read_text
from forecast.inputs.tables.grid import HEAD_ROWS, Grid
from forecast.inputs.tables.names import usual_spelling

_SEPARATORS = "\t;|,"  # commas last: they also stand inside numbers and headers
_BLANKS = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_TITLE_ROWS = 30
_QUOTE_REMEDY = 'Close the quotation mark ("), or remove it.'


def read_delimited(path: Path, recognise: Callable[[str], bool], encoding: str | None) -> Grid:
    def familiarity(trial: str) -> int:
        cells = set(re.split(r'[\n\t;|,"]', trial)[:500])
        return sum(recognise(cell) for cell in cells if not cell.isascii())

    text, notes = read_text(path, encoding, familiarity, remedy=TABLE_FORMATS)
    if kind := markup_kind(text):
        raise InputError(f"is {kind}, not a table", TABLE_FORMATS, file=path)
    if len(text) > limits.ROWS:
        lines = text.count("\n" if "\n" in text else "\r")
        if lines > limits.ROWS + HEAD_ROWS:  # a title and the header do not count
            limits.refuse_past(limits.ROWS, lines, "rows", path)
    text = usual_spelling(text)
    if text.startswith("```"):  # copied with its code fence
        text = re.sub(r"(?m)^```\w*", "", text)
    start = text[: 2**20]
    if declared := re.match(r'(?i)"?sep=([\t;|, ])"?(?=[\r\n])', start):
        text, start, separator = text[declared.end() :], start[declared.end() :], declared[1]
    else:
        separator = _separator(start, recognise, path)
    widths = tuple(len(record) for record in _records(start, separator, path))
    if not any(widths):
        return Grid(path, None, [])
    limits.refuse_past(limits.COLUMNS, max(widths), "columns", path)
    if sum(width > 0 for width in widths) > 1 and _is_one_column_with_commas(start, separator):
        separator, widths = ";", (1,) * len(widths)
    has_quotes, data = '"' in text, (text + "\n" * (text[-1] not in "\r\n")).encode()
    del text
    columns, short_rows = _parse(data, separator, max(widths), path)
    if has_quotes:
        _check_quotes(columns, separator, path)
    return Grid(path, None, columns, separator=separator, short_rows=short_rows, notes=notes)


def _records(text: str, separator: str, path: Path) -> list[list[str]]:
    try:
        return list(
            itertools.islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), HEAD_ROWS)
        )
    except csv.Error:
        raise InputError("has a cell that never ends", _QUOTE_REMEDY, file=path) from None


def _separator(start: str, recognise: Callable[[str], bool], path: Path) -> str:
    """The one that gives the most known headers, and then the most regular rows."""
    trials = {trial: _records(start, trial, path) for trial in _SEPARATORS if trial in start}
    if len(trials) < 2:
        return next(iter(trials), ",")

    def merit(trial: str) -> tuple[int, float]:
        split = (record for record in trials[trial][:_TITLE_ROWS] if len(record) > 1)
        known = max((sum(recognise(cell.strip()) for cell in record) for record in split), default=0)
        return known, _fitness(trials[trial], trial)

    return max(trials, key=merit)


def _fitness(records: list[list[str]], separator: str) -> float:
    """How many rows split into one same number of cells."""
    widths = Counter(len(record) for record in records if len(record) > 1)
    if separator != ",":
        return sum(widths.values()) if max(widths, default=0) > 2 else max(widths.values(), default=0)
    return 0.1 + 0.75 * max(widths.values(), default=0)


def _is_one_column_with_commas(start: str, separator: str) -> bool:
    header, *lines = start.strip().splitlines()[:HEAD_ROWS]
    numbers = all(re.fullmatch(r"\s*(-?\d+(,\d+)?)?\s*", line) for line in lines)
    return separator == "," and "," not in header and numbers


def _parse(data: bytes, separator: str, width: int, path: Path) -> tuple[list[pa.Array], dict[int, int]]:
    ragged: dict[int, str] = {}
    short_rows: dict[int, int] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        ragged[row.number] = row.text
        if row.actual_columns < width:
            short_rows[row.number] = row.actual_columns
        return "skip"

    names = [str(place) for place in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**21),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        raise InputError("has a cell that never ends", _QUOTE_REMEDY, file=path) from None
    columns = _with_ragged(table, ragged, separator, path) if ragged else table.columns
    del table
    return [_trimmed(columns.pop(0).combine_chunks()) for _ in names], short_rows


def _trimmed(cells: pa.Array) -> pa.Array:
    """Most columns hold only printable ASCII without spaces, and a look at the bytes is quick."""
    signed_bytes = np.frombuffer(cells.buffers()[2] or b"", np.int8)
    return cells if signed_bytes.min(initial=127) > ord(" ") else pc.utf8_trim(cells, _BLANKS)


def _with_ragged(
    table: pa.Table, ragged: dict[int, str], separator: str, path: Path
) -> list[pa.ChunkedArray]:
    """Puts back, padded, the rows that have another number of cells."""
    width, records = table.num_columns, []
    for row, text in ragged.items():
        record = next(iter(_records(text, separator, path)), [])
        if any(cell.strip() for cell in record[width:]):
            raise surplus_cells(path, row)
        records.append(record[:width] + [""] * (width - len(record)))
    is_ragged = np.zeros(len(table) + len(ragged), dtype=bool)
    is_ragged[np.fromiter(ragged, int) - 1] = True
    order = np.where(is_ragged, len(table) + is_ragged.cumsum(), (~is_ragged).cumsum()) - 1
    return [
        pa.chunked_array([*column.chunks, pa.array(cells, pa.large_string())]).take(order)
        for column, cells in zip(table.columns, zip(*records, strict=True), strict=True)
    ]


def surplus_cells(path: Path, row: int) -> InputError:
    remedy = "Put quotes round any cell that holds the separator, such as a decimal comma or a comment."
    return InputError("the row has more cells than the header", remedy, file=path, row=row)


def _check_quotes(columns: list[pa.Array], separator: str, path: Path) -> None:
    """A stray quotation mark would swallow the rows below it into one cell."""
    whole_row = rf"[\r\n]([^\r\n]*[{separator}]){{{min(max(len(columns) - 1, 1), 3)}}}"
    for cells in columns:
        if (row := pc.index(pc.match_substring_regex(cells, whole_row), True).as_py()) >= 0:
            lines = cells[row].as_py().splitlines()[1:]
            if max(line.count(separator) for line in lines) >= len(columns) - 1:
                raise InputError(
                    "a quoted cell runs over the next rows", _QUOTE_REMEDY, file=path, row=row + 1
                )
