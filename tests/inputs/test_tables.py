"""Expected values are those written into each made-up file."""

import csv
import datetime as dt
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast.errors import InputError
from forecast.files import limits
from forecast.files.text import read_text
from forecast.inputs.tables import read_table, split_header
from tests.spreadsheets import write_workbook

ROWS = [["site", "depth [mm]", "note"], ["A", 1.5, "café"], ["B", 2.25, "x"]]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("Peña 25 °C", form) for form in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Pérdida de metal, corrosão", "cp1252"),
        ("Нефтепровод Северный, участок третий", "cp1251"),
        ("北部管道检测报告", "gbk"),
    ],
)
def test_text_is_decoded(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(f'name = "{text}"\n'.encode(encoding))
    decoded, notes = read_text(tmp_path / "a")
    assert decoded == f'name = "{text}"\n'
    assert bool(notes) == (not encoding.startswith("utf"))


def test_a_stray_byte_does_not_spoil_utf8(tmp_path):
    (tmp_path / "a").write_bytes("ñandú é ".encode() + b"caf\xe9")
    assert read_text(tmp_path / "a")[0] == "ñandú é café"


@pytest.mark.parametrize(
    "header", ["Depth [m]", "Depth (m)", "depth, m", "Depth.m", "depth_m", "DEPTH\nin m"]
)
def test_units_in_headers(header):
    assert split_header(header) == ("depth", "m")


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Soil report\nby us, 2020\n\nsite,depth [mm],note\nA,1.5,x\n\n,,\nB,2.25, \n", [5, 8]),
        ("sep=;\r\nsite;depth [mm];note\r\nA;1,5;x\r\nB;2,25;y\r\nTotal;3,75;\r\nEnd of report\r\n", [3, 4]),
        ("site\tdepth\tnote\n-\tmm\t-\nA\t1.5\tx\nB\t2.25\ty", [3, 4]),
        ("site,depth [mm],note\nA,1.5,x\nsite,depth [mm],note\nB,2.25,y\n", [2, 4]),
        ('site|depth [mm]|note\rA|1.5|"two\rlines"\rB|2.25|y\r', [2, 3]),
        ("site,depth [mm],b,c\n1,2,3,4\nA,1.5,,\nB,2.25,,\n", [3, 4]),
        ("depth [mm]\n1,5\n2,25\n", [2, 3]),
    ],
)
def test_layouts(table, text, rows):
    read = table(text)
    assert read.numbers(read.require("Depth (mm)")).tolist() == [1.5, 2.25]
    assert read.rows.tolist() == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (" \n,,\n", "is empty"),
        ("1,2\n3,4\n", "no header row"),
        ("a,b\n1,2\n3,4,5\n", "row 3: the row has more cells"),
        ("a,b\n" + "1,2\n" * 300 + "3,4,5\n", "row 302: the row has more cells"),
        ('a,b,c\n1,2,"x\n3,4,y\n5,6,z"\n', "row 2: a quoted cell runs over"),
        ('a,b,c\n1,2,"x\n3,4,y\n', "quot"),
        ("a,b\n1,2\n>80,3\n", 'row 3, column "a": ">80" is not a number'),
        ("a,b\n1,2\ninf,3\n", "not a number"),
        ("a;b\n1,234;2\n", "thousands or decimals"),
        ("a;b\n1.234;2\n950;2\n", "thousands or decimals"),
        ("a;b\n1.5;2\n2,5;2\n", "same decimal mark"),
        ("a,a\n1,2\n", "two columns"),
        ("x,y\n1,2\n", 'no column "a"'),
        (b"PK\x03\x04 cut short", "not a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a workbook"),
    ],
)
def test_doubt_is_named(table, text, message):
    with pytest.raises(InputError, match=message):
        read = table(text)
        read.numbers(read.require("a"))


def test_other_columns_settle_the_decimal_mark(table):
    assert table("a;b\n1.234;2,5\n").numbers("a").tolist() == [1234]
    assert table("a;b\n1,234;2,5\n").numbers("a").tolist() == [1.234]
    assert table('a,b\n"1,234",2.5\n').numbers("a").tolist() == [1234]


def test_limits_and_short_rows_are_noted(table):
    read = table("a,b,c\n<1.0,−2,x\n3,4\n")
    assert (read.numbers("a").tolist(), read.numbers("b").tolist()) == ([1, 3], [-2, 4])
    assert ["fewer cells" in read.notes[0].text, "less than" in read.notes[1].text] == [True, True]


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=8),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("\xa0", ","), ("'", "."), ("", ","), ("", ".")]),
    st.sampled_from([0, 1, 2, 3, 4]),
    st.sampled_from(",;\t"),
)
def test_numbers_in_any_convention(table, digits, marks, places, separator):
    values = [number / 10**places for number in digits]
    cells = [f"{value:,.{places}f}".translate({44: marks[0], 46: marks[1]}) for value in values]
    file = io.StringIO()
    other = f"0{marks[1]}5"
    csv.writer(file, delimiter=separator).writerows([["a", "b"], *([cell, other] for cell in cells)])
    assert table(file.getvalue()).numbers("a").tolist() == values


@given(st.binary(max_size=60) | st.text('ab1.,;"\n\r\t -%<[]', max_size=60).map(str.encode))
def test_any_bytes_give_a_table_or_a_message(table, content):
    try:
        read = table(content)
        assert all(len(read.numbers(header)) == len(read) for header in read.headers)
    except InputError as error:
        assert "table.csv" in str(error)


@given(
    st.lists(st.dates(dt.date(1950, 1, 1), dt.date(2060, 1, 1)), max_size=4),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%B %d %Y", "%Y%m%d"]),
)
def test_dates_in_any_spelling(table, dates, spelling):
    dates = [dt.date(2020, 3, 25), *dates]
    assert table("n,d\n" + "".join(f"1,{date:{spelling}}\n" for date in dates)).dates("d").tolist() == dates


@pytest.mark.parametrize("cells", ["01/02/2024", "25/02/2024\n02/25/2024"])
def test_an_ambiguous_date_is_refused(table, cells):
    with pytest.raises(InputError, match="day or the month"):
        table(f"d\n{cells}\n").dates("d")


def test_workbook_numbers_are_never_ambiguous(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", one=[["a", "b"], [1.234, "2,5"], ["3,5", " "]])
    read = read_table(path)
    assert read.numbers("a").tolist() == [1.234, 3.5]
    np.testing.assert_equal(read.numbers("b"), [2.5, np.nan])


def test_sheets_are_named(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", one=ROWS, two=ROWS, blank=[])
    assert read_table(path, "TWO").sheet == "two"
    with pytest.raises(InputError, match='"one", "two"'):
        read_table(path)
    with pytest.raises(InputError, match="The sheets are: one, two"):
        read_table(path, "three")


@pytest.mark.parametrize(
    ("limit", "what"), [("FILE_BYTES", "bytes"), ("ROWS", "rows"), ("COLUMNS", "columns")]
)
def test_limits_on_text_files(table, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"{what}, and the limit is"):
        table("a,b,c\n" + "1,2,3\n" * 300)


def test_limits_on_workbooks(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["C3"] = "a", 1
    book.save(tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "SHEET_CELLS", 8)
    with pytest.raises(InputError, match="cells, and the limit is"):
        read_table(tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="when unpacked"):
        read_table(tmp_path / "a.xlsx")
