"""Writing results: whole or not at all, and with users' text kept as text."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from forecast.arrays import chunks
from forecast.errors import InputError
from forecast.files.folders import move_together, scratch_folder
from forecast.output.ownership import foreign_files
from forecast.plain import plain

_ROWS_AT_ONCE = 1 << 16
# What a spreadsheet would run as a formula. A plain signed number is harmless.
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_SIGNED_NUMBER = r"[-+]\d+(\.\d+)?"


@contextmanager
def staged(out: Path, *, outdated: Iterable[str] = (), inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files replace those in `out` once all are written.

    `outdated` names earlier results that must go even if nothing replaces them. `inputs` are never touched,
    and nor is any file that is not an earlier result of the same command.
    """
    with ExitStack() as stack:
        try:
            out.mkdir(parents=True, exist_ok=True)
            scratch = stack.enter_context(scratch_folder(out))
        except OSError as error:
            problem = f"cannot hold results ({error.strerror})"
            raise InputError(problem, "Choose another --out.", file=out) from None
        try:
            (scratch / "new").mkdir()
            yield scratch / "new"
            _swap(scratch, out, set(outdated), {path.resolve() for path in inputs})
        except OSError as error:
            remedy = "Close any result that is open in another program, and check the free space."
            raise InputError(f"the results could not be written ({error})", remedy, file=out) from None


def _swap(scratch: Path, out: Path, outdated: set[str], inputs: set[Path]) -> None:
    fresh = sorted(path.name for path in (scratch / "new").iterdir())
    for name in fresh:
        if (out / name).resolve() in inputs:
            remedy = "Rename that input, or choose another --out."
            raise InputError("is an input, and a result would overwrite it", remedy, file=out / name)
    if foreign := foreign_files(scratch / "new", out, outdated):
        names = ", ".join(path.name for path in foreign)
        problem = f"the results would overwrite {names}, which this command did not write"
        raise InputError(
            problem, "Choose another --out, or move what is there. Nothing was changed.", file=out
        )
    leaving = [out / name for name in sorted({*fresh, *outdated})]
    moves = [
        (path, scratch / path.name) for path in leaving if path.is_file() and path.resolve() not in inputs
    ]
    move_together(moves + [(scratch / "new" / name, out / name) for name in fresh])


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """UTF-8, with ten significant digits. Text that looks like a formula gets a leading apostrophe."""
    options = pyarrow.csv.WriteOptions(include_header=False)
    with path.open("wb") as file:
        file.write(",".join(table.columns).encode() + b"\n")
        for rows in chunks(len(table), _ROWS_AT_ONCE):
            columns = {name: _csv_column(column) for name, column in table.iloc[rows].items()}
            pyarrow.csv.write_csv(pa.table(columns), file, options)


def _csv_column(column: pd.Series) -> pa.Array:
    if pd.api.types.is_float_dtype(column):
        return pa.array(_significant(column.to_numpy(dtype=float)), from_pandas=True)
    if pd.api.types.is_datetime64_any_dtype(column):
        return pa.array(column, from_pandas=True).cast(pa.date32())
    if pd.api.types.is_numeric_dtype(column):
        return pa.array(column, from_pandas=True)
    text = column.astype("str")
    # Most cells start with a letter or digit, which is far quicker to see than the pattern.
    odd = text[~text.str.slice(0, 1).str.isalnum() & (text != "")]
    risky = odd[odd.str.contains(_FORMULA, na=False) & ~odd.str.fullmatch(_SIGNED_NUMBER, na=False)]
    if len(risky):
        text = text.mask(text.isin(risky), "'" + text)
    return pa.array(text.mask(text == ""), from_pandas=True)


def _significant(values: np.ndarray) -> np.ndarray:
    """Drops the noise of unit conversion, such as 8.737599999999999."""
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(9 - np.floor(np.log10(np.abs(values))), 0, 300)
        return np.where(np.isfinite(values), np.round(values * scale) / scale, np.nan)


def write_json(content: Mapping[str, Any], path: Path) -> None:
    path.write_text(json.dumps(plain(content), indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
