"""One made-up sheet in every format, with percent, merged and error cells, and a hidden older copy."""

import datetime as dt
import struct
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from forecast.errors import InputError
from forecast.inputs.listing.read import read_listing
from forecast.inputs.tables import read_table
from tests.spreadsheets import write_workbook

HEADER = ["site", "depth [%]", "wall [mm]", "length [mm]"]
ROWS = [HEADER, ["A", 0.15, 7.1, 20.0], ["B", 0.005, None, "#REF!"]]  # the wall is merged over both rows
SHEETS = {"old": True, "new": False}  # whether it is hidden
REF_ERROR = 0x17


def xlsx(path):
    rows = [HEADER, *([site, (depth, "0.0%"), *rest] for site, depth, *rest in ROWS[1:])]
    book = openpyxl.load_workbook(write_workbook(path, old=rows, new=rows))
    book["old"].sheet_state, book.active = "hidden", 1
    book["new"].merge_cells("C2:C3")
    book.save(path)


def xls(path):
    book, styles = xlwt.Workbook(), {1: xlwt.easyxf(num_format_str="0.0%")}
    for name, hidden in SHEETS.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(hidden)
        for number, row in enumerate(ROWS):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, styles.get(column, xlwt.Style.default_style))
        sheet.write_merge(1, 2, 2, 2, 7.1)
        sheet.row(2).set_cell_error(3, REF_ERROR)
    book.save(path)


def ods(path):
    def cell(column, value):
        if value is None:
            return "<table:covered-table-cell/>"
        if isinstance(value, str):
            kind = 'office:value-type="string"' + ' calcext:value-type="error"' * (value == "#REF!")
        else:
            kind = f'office:value-type="{"percentage" if column == 1 else "float"}" office:value="{value}"'
            kind += ' table:number-rows-spanned="2"' * (column == 2)
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, range(4), row))}</table:table-row>" for row in ROWS)
    styles = sheets = ""
    for name, hidden in SHEETS.items():
        shown = f'<style:table-properties table:display="{str(not hidden).lower()}"/>'
        styles += f'<style:style style:name="{name}" style:family="table">{shown}</style:style>'
        sheets += f'<table:table table:name="{name}" table:style-name="{name}">{rows}</table:table>'
    spaces = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    for name in ("office", "table", "text", "style"):
        spaces += f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


def xlsb(path):
    """No free program writes xlsb, so this is the least set of its binary records."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<2I", column, column == 1)
        if value is None or value == "#REF!":
            return record(3, place + bytes([REF_ERROR])) if value else b""
        return (
            record(6, place + wide(value))
            if isinstance(value, str)
            else record(5, place + struct.pack("<d", value))
        )

    sheet = record(0x81) + record(0x94, struct.pack("<4I", 0, 2, 0, 3)) + record(0x91)
    for number, row in enumerate(ROWS):
        sheet += record(0, struct.pack("<I", number) + bytes(13)) + b"".join(map(cell, range(4), row))
    sheet += record(0x92) + record(176, struct.pack("<4I", 1, 2, 2, 2)) + record(0x82)
    styles = record(617, struct.pack("<I", 2))
    styles += b"".join(record(47, struct.pack("<2H", 0, shown) + bytes(12)) for shown in (0, 10))
    entries, links = b"", ""
    with zipfile.ZipFile(path, "w") as archive:
        for name, hidden in SHEETS.items():
            entries += record(0x9C, struct.pack("<2I", hidden, 1) + wide(name) + wide(name))
            links += f'<Relationship Id="{name}" Target="worksheets/{name}.bin"/>'
            archive.writestr(f"xl/worksheets/{name}.bin", sheet)
        archive.writestr("xl/workbook.bin", entries + record(0x90) + record(0x84))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/styles.bin", styles)


@pytest.mark.parametrize("write", [xlsx, xls, ods, xlsb])
def test_the_cells_read_as_they_show(tmp_path, write):
    write(path := tmp_path / f"a.{write.__name__}")
    table = read_table(path)
    assert table.sheet == "new"
    assert table.numbers("depth [%]").tolist() == [15, 0.5]
    assert table.numbers("wall [mm]").tolist() == [7.1, 7.1]
    with pytest.raises(InputError, match=r'row 3, column "length \[mm\]": the cell holds the error'):
        table.numbers("length [mm]")


@pytest.mark.parametrize("clock", [dt.time(4, 30), dt.timedelta(hours=4.5), "4:30"], ids=repr)
def test_parquets_own_types(tmp_path, clock):
    rows = pd.DataFrame({"distance_m": [5], "depth_pct": [25.5], "length_mm": [40], "clock": [clock]})
    rows.assign(wall_mm=9.53, type=pd.Categorical(["corrosion"])).astype({"wall_mm": "float32"}).to_parquet(
        tmp_path / "a"
    )
    defects = read_listing(tmp_path / "a").defects
    assert defects[["depth_frac", "clock_deg", "wall_mm"]].to_numpy().tolist() == [[0.255, 135, 9.53]]
