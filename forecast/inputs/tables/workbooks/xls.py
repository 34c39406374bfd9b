"""Excel 97 to 2003 workbooks, through xlrd."""

import io
from pathlib import Path

import xlrd

from forecast.inputs.tables.grid import Merged
from forecast.inputs.tables.workbooks.layout import ERRORS, Layout, Rows, is_percent_format

_SHORT_ROWS = 100
_BLANK = (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK)


class Xls:
    def __init__(self, path: Path, data: bytes) -> None:
        try:
            self._book = xlrd.open_workbook(
                file_contents=data,
                formatting_info=True,
                ragged_rows=True,
                ignore_workbook_corruption=True,
                logfile=io.StringIO(),
            )
        except Exception as error:  # it raises all kinds on a damaged file
            raise OSError(path) from error
        codes = {key: shown.format_str or "" for key, shown in self._book.format_map.items()}
        self._percent_styles = {
            place
            for place, xf in enumerate(self._book.xf_list)
            if is_percent_format(codes.get(xf.format_key, ""))
        }

    @property
    def visible(self) -> dict[str, bool]:
        return {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def is_short(self, sheet: str) -> bool:
        return self._book.sheet_by_name(sheet).nrows < _SHORT_ROWS

    def layout(self, sheet: str) -> Layout:
        cells = self._book.sheet_by_name(sheet)
        layout = Layout(merged=[Merged(top, left, end - 1) for top, end, left, _ in cells.merged_cells])
        for row in range(cells.nrows):
            for column, cell in enumerate(cells.row(row)):
                if cell.ctype in _BLANK:
                    continue
                layout.add(row, column)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    layout.faults[row, column] = ERRORS.get(cell.value, "#VALUE!")
                elif cell.xf_index in self._percent_styles:
                    layout.percent_rows[column].append(row)
        return layout

    def rows(self, sheet: str, layout: Layout) -> Rows:
        cells, (height, width) = self._book.sheet_by_name(sheet), layout.table_extent
        rows = ([self._value(cell) for cell in cells.row(row)[:width]] for row in range(height))
        return [row + [""] * (width - len(row)) for row in rows]

    def _value(self, cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2e6:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment.time() if cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
