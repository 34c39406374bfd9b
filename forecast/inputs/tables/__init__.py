"""Any CSV file or workbook sheet, as a table of named columns."""

from forecast.inputs.tables.names import split_header
from forecast.inputs.tables.read import read_table
from forecast.inputs.tables.table import Table

__all__ = ["Table", "read_table", "split_header"]
