"""xlsb workbooks, whose parts are rows of binary records (Microsoft's MS-XLSB)."""

import struct
from collections.abc import Iterator
from functools import cached_property

from forecast.inputs.tables.grid import Merged
from forecast.inputs.tables.workbooks.layout import BUILT_IN_PERCENT, ERRORS, Layout, is_percent_format
from forecast.inputs.tables.workbooks.packaged import SHORT_BYTES, Packaged

_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_VALUES, _ERROR_VALUES = range(2, 12), (3, 11)


class Xlsb(Packaged):
    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        data, at = self.archive.read(part) if part in self.archive.namelist() else b"", 0
        while at < len(data):
            kind, at = _number(data, at)
            size, at = _number(data, at)
            yield kind, data[at : at + size]
            at += size

    @cached_property
    def _parts(self) -> dict[str, str]:
        targets, parts = self.targets("xl/_rels/workbook.bin.rels"), {}
        for kind, body in self._records("xl/workbook.bin"):
            if kind == _SHEET:
                link, end = _text(body, 8)
                parts[_text(body, end)[0]] = targets.get(link, "")
        return parts

    @cached_property
    def _percent_styles(self) -> set[int]:
        formats = set(BUILT_IN_PERCENT)
        styles: list[int] = []
        for kind, body in self._records("xl/styles.bin"):
            if kind == _FORMAT and is_percent_format(_text(body, 2)[0]):
                formats.add(struct.unpack_from("<H", body)[0])
            elif kind == _CELL_STYLES:
                styles.clear()  # those so far were the named styles
            elif kind == _STYLE:
                styles.append(struct.unpack_from("<H", body, 2)[0])
        return {place for place, number in enumerate(styles) if number in formats}

    def is_short(self, sheet: str) -> bool:
        return self.archive.getinfo(self._parts[sheet]).file_size < SHORT_BYTES / 2

    def layout(self, sheet: str) -> Layout:
        layout, row = Layout(), 0
        for kind, body in self._records(self._parts[sheet]):
            if kind in _VALUES:
                column, style = struct.unpack_from("<2I", body)
                layout.add(row, column)
                if kind in _ERROR_VALUES:
                    layout.faults[row, column] = ERRORS.get(body[8], "#VALUE!")
                elif style & 0xFFFFFF in self._percent_styles:
                    layout.percent_rows[column].append(row)
            elif kind == _ROW:
                (row,) = struct.unpack_from("<I", body)
            elif kind == _MERGED:
                top, bottom, column = struct.unpack_from("<3I", body)
                layout.merged.append(Merged(top, column, bottom))
        return layout


def _number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, and the place after them."""
    number = 0
    for shift in (0, 7, 14, 21):
        number, at = number | (data[at] & 0x7F) << shift, at + 1
        if data[at - 1] < 0x80:
            break
    return number, at


def _text(body: bytes, at: int) -> tuple[str, int]:
    (letters,) = struct.unpack_from("<i", body, at)
    end = at + 4 + 2 * max(letters, 0)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
