"""Made-up workbooks for tests."""

import openpyxl


def write_workbook(path, **sheets):
    """Each sheet is a list of rows. A cell given as (value, format) gets that number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, column, value)
                written.number_format = shown or written.number_format
    book.save(path)
    return path
