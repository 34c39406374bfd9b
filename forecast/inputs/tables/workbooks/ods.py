"""OpenDocument spreadsheets."""

from collections.abc import Iterator
from functools import cached_property
from xml.etree import ElementTree

from forecast.files import limits
from forecast.inputs.tables.grid import NO_STORED_VALUE, Merged
from forecast.inputs.tables.workbooks.layout import Layout
from forecast.inputs.tables.workbooks.packaged import Packaged

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHORT_ROWS = 100


class Ods(Packaged):
    @cached_property
    def _layouts(self) -> dict[str, Layout]:
        layouts, layout, row = {}, Layout(), 0
        with self.archive.open("content.xml") as file:
            for _, element in ElementTree.iterparse(file):
                if element.tag == f"{_TABLE}table-row":
                    row = self._add_rows(layout, row, element)
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    layouts[element.get(f"{_TABLE}name", "")], layout, row = layout, Layout(), 0
        return layouts

    @property
    def visible(self) -> dict[str, bool]:
        for sheet, layout in self._layouts.items():  # calamine reads every sheet on opening
            self.refuse_vast(sheet, layout)
        return super().visible

    def is_short(self, sheet: str) -> bool:
        return self._layouts[sheet].extent[0] < _SHORT_ROWS

    def layout(self, sheet: str) -> Layout:
        return self._layouts[sheet]

    def _add_rows(self, layout: Layout, first: int, element: ElementTree.Element) -> int:
        """One element stands for any number of equal rows. Returns the row after them."""
        end, cells = first + int(element.get(f"{_TABLE}number-rows-repeated", 1)), list(self._filled(element))
        limits.refuse_past(limits.SHEET_CELLS, end * len(cells), "cells", self.path)
        for row in range(first, end) if cells else ():
            for column, cell in cells:
                layout.add(row, column)
                if cell.get(_TYPE) == "percentage":
                    layout.percent_rows[column].append(row)
                if fault := _fault(cell):
                    layout.faults[row, column] = fault
                if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    layout.merged.append(Merged(row, column, row + spanned - 1))
        return end

    def _filled(self, row: ElementTree.Element) -> Iterator[tuple[int, ElementTree.Element]]:
        column = 0
        for cell in row:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.get(_TYPE) or cell.get(f"{_TABLE}formula"):
                limits.refuse_past(limits.COLUMNS, repeats, "columns", self.path)
                yield from ((place, cell) for place in range(column, column + repeats))
            column += repeats


def _fault(cell: ElementTree.Element) -> str:
    text = "".join(cell.itertext()).strip()
    if cell.get(_CALC_TYPE) == "error" or cell.get(_TYPE) == "error":
        return text if text.startswith("#") else "#VALUE!"
    # A formula that gives an empty text has no type either, but it has a paragraph.
    return NO_STORED_VALUE if cell.get(f"{_TABLE}formula") and not cell.get(_TYPE) and not len(cell) else ""
