"""Sheets of xlsx, xlsm, xlsb, xls and ods workbooks, as their cells show."""

import datetime as dt
import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError

from forecast.errors import InputError
from forecast.files import limits
from forecast.files.kinds import TABLE_FORMATS, archive_kind
from forecast.files.text import read_bytes
from forecast.inputs.tables.grid import Grid
from forecast.inputs.tables.names import usual_spelling
from forecast.inputs.tables.workbooks.layout import Book, Layout
from forecast.inputs.tables.workbooks.ods import Ods
from forecast.inputs.tables.workbooks.xlsb import Xlsb
from forecast.inputs.tables.workbooks.xlsx import Xlsx
from forecast.notes import Note

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BY_PART: dict[str, Callable[[Path, bytes], Book]] = {
    "xl/workbook.xml": Xlsx,
    "xl/workbook.bin": Xlsb,
    "content.xml": Ods,
}
_DAMAGE = (
    CalamineError, zipfile.BadZipFile, zlib.error, struct.error, ParseError, ExpatError, LookupError,
    EOFError, OSError, RuntimeError, ValueError,
)  # fmt: skip
_FEW_STRAYS = 3
_shared: ContextVar[dict[Path, Book] | None] = ContextVar("shared", default=None)


def is_workbook(path: Path) -> bool:
    """By content, since exports often carry the wrong extension."""
    return read_bytes(path, 4) in (_ZIP, _OLE)


@contextmanager
def opened_once() -> Iterator[None]:
    """Within this, a workbook that several runs name is opened only once."""
    token = _shared.set({} if _shared.get() is None else _shared.get())
    try:
        yield
    finally:
        _shared.reset(token)


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return list(book.visible)


def short_sheets(path: Path) -> list[str]:
    """The visible ones that could be a cover or a summary."""
    with _opened(path) as book:
        return [sheet for sheet, visible in book.visible.items() if visible and book.is_short(sheet)]


def read_sheet(path: Path, sheet: str) -> Grid:
    with _opened(path) as book:
        layout, hidden = book.layout(sheet), not book.visible[sheet]
        (height, width), notes = layout.table_extent, _stray_notes(layout)
        limits.refuse_past(limits.SHEET_CELLS, height * width, "cells", path, sheet)
        limits.refuse_past(limits.COLUMNS, width, "columns", path, sheet)
        rows = _padded(book.rows(sheet, layout)[:height], layout)
    faults: dict[int, dict[int, str]] = {}
    for (row, column), text in layout.faults.items():
        faults.setdefault(column, {})[row] = text
    columns, stored = [], {}
    for place, cells in enumerate(islice(zip(*rows, strict=True), width)):
        texts, stored[place] = _column(cells, layout.percent_rows.get(place, ()), faults.get(place, {}))
        columns.append(pa.array(texts, pa.large_string()))
    return Grid(path, sheet, columns, stored, notes=notes, merged=layout.merged, hidden=hidden)


def _padded(rows: Sequence[Sequence[object]], layout: Layout) -> Sequence[Sequence[object]]:
    """To calamine a fault is no value, so those at the sheet's edge lie outside its rows."""
    if not layout.faults:
        return rows
    height, width = layout.table_extent
    return [[*row, *[""] * (width - len(row))] for row in (*rows, *[()] * (height - len(rows)))]


def _stray_notes(layout: Layout) -> tuple[Note, ...]:
    if not (strays := layout.strays()):
        return ()
    text = f"Cells far from the table are not read: {', '.join(strays[:_FEW_STRAYS])}"
    if len(strays) <= _FEW_STRAYS:
        return (Note(f"{text}."),)
    remedy = "If they belong to the table, delete the empty rows or columns before them."
    return (Note(f"{text}, in {len(strays):,} rows in all.", True, remedy, name="stray_cells"),)


@contextmanager
def _opened(path: Path) -> Iterator[Book]:
    books = {} if (shared := _shared.get()) is None else shared
    try:
        if path not in books:
            books[path] = _open(path)
        yield books[path]
    except BaseException as error:
        # calamine reports some damage by a panic, whose class cannot be imported.
        damaged = isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException"
        if isinstance(error, InputError) or not damaged:
            raise
        remedy = "Open it in a spreadsheet program, remove any password, and save it again as xlsx or CSV."
        raise InputError("is not a workbook that can be read", remedy, file=path) from None


def _open(path: Path) -> Book:
    data = read_bytes(path)
    if data.startswith(_OLE):
        from forecast.inputs.tables.workbooks.xls import Xls

        return Xls(path, data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names, unpacked = archive.namelist(), sum(part.file_size for part in archive.infolist())
    limits.refuse_past(limits.UNPACKED_BYTES, unpacked, "bytes when unpacked", path)
    for part, reader in _BY_PART.items():
        if part in names:
            return reader(path, data)
    raise InputError(f"is {archive_kind(names)}, not a workbook", TABLE_FORMATS, file=path)


def _column(
    cells: Sequence[object], percent_rows: Sequence[int], faults: Mapping[int, str]
) -> tuple[list[str], np.ndarray]:
    """A cell that shows as 10% reads as 10%, though it holds 0.1."""
    texts = ["" if cell == "" else _text(cell) for cell in cells]
    numbers = np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], dtype=float)
    for row in percent_rows:
        if row < len(numbers) and not np.isnan(numbers[row]):
            numbers[row] = round(100 * numbers[row], 12)
            texts[row] = f"{numbers[row]:.15g}%"
    for row, text in faults.items():
        if row < len(numbers):
            texts[row], numbers[row] = text, np.nan
    return texts, numbers


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return usual_spelling(cell).strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return str(cell.date())
    return str(cell)
