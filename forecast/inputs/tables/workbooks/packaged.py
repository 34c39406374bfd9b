"""What the zipped formats share: the archive, and calamine for the values."""

import io
import zipfile
from functools import cached_property
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from forecast.errors import InputError
from forecast.files import limits
from forecast.inputs.tables.workbooks.layout import Layout, Rows

SHORT_BYTES = 100_000
_AFFORDABLE_CELLS = 5_000_000


class Packaged:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self.data, self.archive = path, data, zipfile.ZipFile(io.BytesIO(data))

    @cached_property
    def values(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self.data))

    @property
    def visible(self) -> dict[str, bool]:
        sheets = (sheet for sheet in self.values.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
        return {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}

    def rows(self, sheet: str, layout: Layout) -> Rows:
        self.refuse_vast(sheet, layout)
        return self.values.get_sheet_by_name(sheet).to_python(skip_empty_area=False)

    def refuse_vast(self, sheet: str, layout: Layout) -> None:
        height, width = layout.extent
        if height * width > _AFFORDABLE_CELLS and (strays := layout.strays()):
            problem = f"cell {strays[-1]} lies far from the table"
            raise InputError(problem, "Delete it, or save the file as xlsx.", file=self.path, sheet=sheet)
        limits.refuse_past(limits.SHEET_CELLS, height * width, "cells", self.path, sheet)

    def elements(self, part: str, pattern: str) -> list[ElementTree.Element]:
        if part not in self.archive.namelist():
            return []
        return ElementTree.fromstring(self.archive.read(part)).findall(pattern)

    def targets(self, part: str) -> dict[str, str]:
        """The parts that the workbook links to, by the link's id."""
        links = (
            (link.get("Id", ""), link.get("Target", "")) for link in self.elements(part, "{*}Relationship")
        )
        return {name: target[1:] if target.startswith("/") else f"xl/{target}" for name, target in links}
