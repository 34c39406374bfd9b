"""Tables as a workbook for people: their units, real numbers and dates, filters and frozen headers."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xlsxwriter

from forecast.output.document import DISCLAIMER
from forecast.output.wording import Show, clock, decimals

# Larger sheets are slow to write and to open, and the CSV files hold every row.
MOST_ROWS = 10_000
_DATE = "yyyy-mm-dd"
_TEXT_ONLY = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
Sheet: TypeAlias = pd.DataFrame | Callable[[Any], None]  # a table, or what adds its own sheet to the book


def write_workbook(
    facts: Sequence[tuple[str, Any]],
    sheets: Mapping[str, Sheet],
    show: Show,
    dated: dt.date,
    path: Path,
) -> None:
    """A first sheet of `facts`, then a sheet per table. Column names carry the unit, as in the CSV files."""
    cut = [
        (name, f"This sheet has the first {MOST_ROWS:,} rows; the CSV file has them all.")
        for name, table in sheets.items()
        if isinstance(table, pd.DataFrame) and len(table) > MOST_ROWS
    ]
    with xlsxwriter.Workbook(path, _TEXT_ONLY | {"constant_memory": True}) as book:
        # The default is the time of writing, which would make every file differ.
        book.set_properties({"created": dt.datetime.combine(dated, dt.time())})
        _write_facts(book, [*facts, *cut, ("Note", DISCLAIMER)])
        for name, table in sheets.items():
            if isinstance(table, pd.DataFrame):
                _write_table(book, name, table.head(MOST_ROWS), show)
            else:
                table(book)


def _write_header(book: Any, sheet: Any, labels: Sequence[str], rows: int, frozen_columns: int) -> None:
    style = {"bold": True, "font_color": "white", "bg_color": "#1C4E72", "text_wrap": True, "valign": "top"}
    style["align"] = "center" if frozen_columns else "left"
    sheet.set_row(0, 48 if frozen_columns else 18)
    sheet.write_row(0, 0, labels, book.add_format(style))
    sheet.freeze_panes(1, frozen_columns)
    sheet.autofilter(0, 0, rows, len(labels) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_facts(book: Any, facts: Sequence[tuple[str, Any]]) -> None:
    sheet, layout = book.add_worksheet("Summary"), {"align": "left", "valign": "top", "text_wrap": True}
    label_style, plain_style = book.add_format(layout | {"bold": True}), book.add_format(layout)
    date_style = book.add_format(layout | {"num_format": _DATE})
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 110)
    _write_header(book, sheet, ["Item", "Value"], len(facts), 0)
    for row, (label, value) in enumerate(facts, 1):
        # A spreadsheet does not always fit a row to its wrapped text on opening.
        sheet.set_row(row, 15 * (1 + len(str(value)) // 100))
        sheet.write_string(row, 0, label, label_style)
        write = sheet.write_string if isinstance(value, str) else sheet.write
        write(row, 1, value, date_style if isinstance(value, dt.date) else plain_style)


def _write_table(book: Any, name: str, table: pd.DataFrame, show: Show) -> None:
    sheet = book.add_worksheet(name)
    labels, writers, columns = [], [], []
    for number, (key, column) in enumerate(table.items()):
        label, values, pattern = _for_people(str(key), column, show)
        longest = values.str.len().max() if pattern == "@" and values.notna().any() else 0
        width = min(max(13, longest + 3, max(map(len, label.split())) + 4), 60)
        side = "left" if pattern == "@" else "right"
        sheet.set_column(
            number, number, width, book.add_format({"num_format": pattern, "align": side, "indent": 1})
        )
        labels.append(label)
        # `write` would run "{=1+1}" as an array formula, whatever the options say.
        writers.append(
            {"@": sheet.write_string, _DATE: sheet.write_datetime}.get(pattern, sheet.write_number)
        )
        columns.append(values.astype(object).where(values.notna() & (values != ""), None).tolist())
    _write_header(book, sheet, labels, len(table), 1)
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for number, cell in enumerate(cells):
            if cell is not None:
                writers[number](row, number, cell)


def _for_people(name: str, column: pd.Series, show: Show) -> tuple[str, pd.Series, str]:
    """The column's heading, its values and its number format."""
    label, shown = show.by_name(name)
    if name == "clock_deg":
        return "Clock", column.map(clock, na_action="ignore").astype("str"), "@"
    if pd.api.types.is_bool_dtype(column):
        return label, column.map({True: "yes", False: "no"}).astype("str"), "@"
    if pd.api.types.is_datetime64_any_dtype(column):
        return label, column, _DATE
    if not pd.api.types.is_numeric_dtype(column):
        return label, column.astype("str"), "@"
    if pd.api.types.is_integer_dtype(column):
        return label, column, "0"
    finite = column.where(column.abs() < float("inf"))
    if shown:
        places = decimals(shown.unit) + (name == "wall_mm")
        return shown.label(label), finite / shown.unit.scale, f"#,##0.{'0' * places}".rstrip(".")
    return label, finite, "0.0E+00" if "probability" in name else "#,##0" if "cost" in name else "0.00"
