"""What the workbook library does not tell of an xlsx sheet: its extent, and which cells show as percent."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from xml.etree import ElementTree

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c ([^>]*?)\br="([A-Z]+)(\d+)"([^>]*)(?<!/)>')
_STYLE = re.compile(rb'\bs="(\d+)"')
_BUILT_IN_PERCENT = {"9", "10"}


@dataclass
class Layout:
    """`percent_rows` maps a column to its rows, both counted from 0."""

    height: int = 0
    width: int = 0
    percent_rows: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))


def sheet_layout(archive: zipfile.ZipFile, sheet: str) -> Layout:
    layout = Layout()
    if (part := _sheet_part(archive, sheet)) is None:
        return layout
    styles = _percent_styles(archive)
    for cells in map(_FILLED_CELL.findall, _pieces(archive, part)):
        places = {letters: _column_number(letters) for letters in {cell[1] for cell in cells}}
        layout.width = max([layout.width, *places.values()])
        layout.height = max(layout.height, int(cells[-1][2]) if cells else 0)
        for before, letters, row, after in cells if styles else ():
            if (style := _STYLE.search(before + after)) and int(style[1]) in styles:
                layout.percent_rows[places[letters] - 1].append(int(row) - 1)
    return layout


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """The XML in pieces that end between tags."""
    with archive.open(part) as file:
        rest = b""
        while block := file.read(2**22):
            whole, end, rest = (rest + block).rpartition(b">")
            yield whole + end


def _elements(archive: zipfile.ZipFile, part: str, pattern: str) -> list[ElementTree.Element]:
    return ElementTree.fromstring(archive.read(part)).findall(pattern) if part in archive.namelist() else []


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str | None:
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for element in _elements(archive, "xl/workbook.xml", "{*}sheets/{*}sheet"):
        if element.get("name") == sheet:
            target = next(targets[value] for key, value in element.items() if key.endswith("}id"))
            return target[1:] if target.startswith("/") else f"xl/{target}"
    return None


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    """A quoted or escaped % is only a label, and does not multiply by 100."""
    formats = _BUILT_IN_PERCENT | {
        element.get("numFmtId")
        for element in _elements(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", element.get("formatCode", ""))
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    return {place for place, style in enumerate(styles) if style.get("numFmtId") in formats}
