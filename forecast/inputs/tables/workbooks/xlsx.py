"""xlsx and xlsm workbooks."""

import io
import warnings
from functools import cache, cached_property, reduce
from xml.parsers import expat

from forecast.inputs.tables.grid import NO_STORED_VALUE, Merged
from forecast.inputs.tables.workbooks.layout import BUILT_IN_PERCENT, Layout, Rows, is_percent_format
from forecast.inputs.tables.workbooks.packaged import SHORT_BYTES, Packaged

_DIGITS = "0123456789"


class Xlsx(Packaged):
    @cached_property
    def _parts(self) -> dict[str, str]:
        targets = self.targets("xl/_rels/workbook.xml.rels")
        return {
            sheet.get("name", ""): targets.get(link, "")
            for sheet in self.elements("xl/workbook.xml", "{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }

    @cached_property
    def _percent_styles(self) -> set[str]:
        own = self.elements("xl/styles.xml", "{*}numFmts/{*}numFmt")
        formats = {one.get("numFmtId") for one in own if is_percent_format(one.get("formatCode", ""))}
        formats |= set(map(str, BUILT_IN_PERCENT))
        styles = self.elements("xl/styles.xml", "{*}cellXfs/{*}xf")
        return {str(place) for place, style in enumerate(styles) if style.get("numFmtId") in formats}

    def is_short(self, sheet: str) -> bool:
        return self.archive.getinfo(self._parts[sheet]).file_size < SHORT_BYTES

    def layout(self, sheet: str) -> Layout:
        scan = _Scan(self._percent_styles)
        with self.archive.open(self._parts[sheet]) as file:
            scan.parser.ParseFile(file)
        return scan.layout

    def rows(self, sheet: str, layout: Layout) -> Rows:
        """openpyxl is slow, but can stop short of a stray cell."""
        if layout.extent == layout.table_extent:
            return super().rows(sheet, layout)
        import openpyxl

        height, width = layout.table_extent
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it does not keep
            book = openpyxl.load_workbook(io.BytesIO(self.data), read_only=True, data_only=True)
            rows = book[sheet].iter_rows(
                min_row=1, min_col=1, max_row=height, max_col=width, values_only=True
            )
            return [["" if cell is None else cell for cell in row] for row in rows]


@cache
def _column(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters.upper(), 0) - 1


def _place(name: str) -> tuple[int, int]:
    letters = name.rstrip(_DIGITS)
    return int(name[len(letters) :]) - 1, _column(letters)


class _Scan:
    """One pass over a sheet's XML. Text is listened to only inside formulas and errors, which are few."""

    def __init__(self, percent_styles: set[str]) -> None:
        self.layout, self._percent_styles = Layout(), percent_styles
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._watching = False
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._watching:
            self._watching, self.parser.CharacterDataHandler = False, None
        if tag == "c":
            self._cell, name = attributes, attributes.get("r")
            self._column = _column(name.rstrip(_DIGITS)) if name else self._column + 1
        elif tag in ("v", "is"):
            self._value(tag)
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "f" and self._cell:
            self.layout.add(self._row, self._column)
            self.layout.faults[self._row, self._column] = NO_STORED_VALUE
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.layout.merged.append(Merged(*_place(first), _place(last or first)[0]))
        elif ":" in tag:
            self._start(tag.rpartition(":")[2], attributes)
        elif tag == "extLst":
            self._cell = {}  # rules of formatting have formulas too

    def _value(self, tag: str) -> None:
        layout, row, column, kind = self.layout, self._row, self._column, self._cell.get("t")
        layout.add(row, column)
        if self._cell.get("s") in self._percent_styles:
            layout.percent_rows[column].append(row)
        if kind == "e" or (layout.faults and (row, column) in layout.faults):
            if kind == "str" or tag == "is":  # a formula's text, which may be empty
                layout.faults.pop((row, column), None)
            else:
                self._watching, self.parser.CharacterDataHandler = True, self._text

    def _text(self, text: str) -> None:
        if not text.strip():
            return
        if self._cell.get("t") == "e":
            self.layout.faults[self._row, self._column] = text.strip()
        else:
            self.layout.faults.pop((self._row, self._column), None)
