"""Parquet files. The column names count as row 1, as they would in a spreadsheet."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecast.errors import InputError
from forecast.files import limits
from forecast.files.text import read_bytes
from forecast.inputs.tables.grid import Grid
from forecast.inputs.tables.names import usual_spelling


def is_parquet(path: Path) -> bool:
    return read_bytes(path, 4) == b"PAR1"


def read_parquet(path: Path) -> Grid:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            limits.refuse_past(limits.ROWS, file.metadata.num_rows, "rows", path)
            limits.refuse_past(limits.COLUMNS, file.metadata.num_columns, "columns", path)
            table = file.read(use_threads=False)
    except (pa.ArrowException, OSError):
        raise InputError("is a damaged Parquet file", "Write it again, or as CSV.", file=path) from None
    columns, stored = [], {}
    for place, (name, values) in enumerate(zip(table.column_names, table.columns, strict=True)):
        texts = _texts(values.combine_chunks())
        is_number = pa.types.is_floating(values.type) or pa.types.is_integer(values.type)
        # Through the text, so that a single-precision 9.53 stays 9.53.
        numbers = pc.cast(texts, pa.float64()) if is_number else pa.nulls(len(texts), pa.float64())
        numbers = numbers.to_numpy(zero_copy_only=False)
        stored[place] = np.r_[np.nan, np.where(np.isfinite(numbers), numbers, np.nan)]
        title = pa.array([usual_spelling(name).strip()], pa.large_string())
        columns.append(pa.concat_arrays([title, texts.fill_null("")]))
    return Grid(path, None, columns, stored)


def _texts(values: pa.Array) -> pa.Array:
    """Null for what has no text, such as a geometry."""
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_nan(values), None, values)
    try:
        if pa.types.is_duration(values.type):
            values = values.cast(pa.duration("s"), safe=False).cast(pa.int64()).cast(pa.timestamp("s"))
        return pc.utf8_trim_whitespace(pc.cast(values, pa.large_string()))
    except pa.ArrowException:
        return pa.nulls(len(values), pa.large_string())
