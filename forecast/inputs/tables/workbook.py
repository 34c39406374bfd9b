"""Sheets of xlsx, xlsm, xlsb, xls and ods workbooks."""

import datetime as dt
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from forecast.errors import InputError
from forecast.files import limits
from forecast.files.text import read_bytes
from forecast.inputs.tables.grid import Grid
from forecast.inputs.tables.names import usual_spelling
from forecast.inputs.tables.xlsx import Layout, sheet_layout

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    KeyError,
    EOFError,
    OSError,
    RuntimeError,
)


def is_workbook(path: Path) -> bool:
    """By content, since exports often carry the wrong extension."""
    return read_bytes(path, 4) in (_ZIP, _OLE)


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as workbook:
        return [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def read_sheet(path: Path, sheet: str) -> Grid:
    with _opened(path) as workbook:
        layout = _layout(path, sheet)
        limits.refuse_past(limits.SHEET_CELLS, layout.height * layout.width, "cells", path, sheet)
        limits.refuse_past(limits.COLUMNS, layout.width, "columns", path, sheet)
        rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    columns, stored = [], {}
    for place, cells in enumerate(zip(*rows, strict=True)):
        texts, stored[place] = _column(cells, layout.percent_rows.get(place, ()))
        columns.append(pa.array(texts, pa.large_string()))
    return Grid(path, sheet, columns, stored)


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    try:
        if read_bytes(path, 4) == _ZIP:
            with zipfile.ZipFile(path) as archive:
                unpacked = sum(part.file_size for part in archive.infolist())
            limits.refuse_past(limits.UNPACKED_BYTES, unpacked, "bytes when unpacked", path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            yield workbook
    except BaseException as error:
        # The library reports some damage by a panic, whose class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        remedy = "Open it in a spreadsheet program, remove any password, and save it again as xlsx or CSV."
        raise InputError("is not a workbook that can be read", remedy, file=path) from None


def _layout(path: Path, sheet: str) -> Layout:
    if read_bytes(path, 4) != _ZIP:
        return Layout()
    with zipfile.ZipFile(path) as archive:
        return sheet_layout(archive, sheet)


def _column(cells: Sequence[object], percent_rows: Sequence[int]) -> tuple[list[str], np.ndarray]:
    """A cell that shows as 10% reads as 10%, though it holds 0.1."""
    texts = [_text(cell) for cell in cells]
    numbers = np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], dtype=float)
    for row in percent_rows:
        if row < len(numbers) and not np.isnan(numbers[row]):
            numbers[row] = round(100 * numbers[row], 12)
            texts[row] = f"{numbers[row]:.15g}%"
    return texts, numbers


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return usual_spelling(cell).strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
