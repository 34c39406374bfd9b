"""The results of an earlier run of the chain, read back for comparison."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from forecast.errors import InputError

RESULTS_VERSION = 1
_REMEDY = "Name a folder that `forecast run` wrote, with its files as they were written."
_NEEDED = (
    "run_date",
    "reassess_by",
    "interval_years",
    "unacceptable_now",
    "settings",
    "input_hashes",
    "schedule",
)


@dataclass(frozen=True, eq=False)
class Previous:
    summary: dict[str, Any]
    defects: pd.DataFrame  # id, repaired and years_to_limit
    folder: Path


def read_previous(path: Path) -> Previous:
    """`path` is a results folder, or its summary.json."""
    folder = path.parent if path.is_file() else path
    summary = read_summary(folder / "summary.json")
    kinds = {"id": "str", "repaired": "bool", "years_to_limit": "float"}
    try:
        defects = pd.read_csv(
            folder / "defects.csv",
            usecols=list(kinds),
            dtype=kinds,
            keep_default_na=False,
            na_values={"years_to_limit": [""]},
        )
    except (OSError, ValueError):
        raise InputError("cannot be read as earlier results", _REMEDY, file=folder / "defects.csv") from None
    return Previous(summary, defects.assign(id=unguard(defects["id"])).drop_duplicates("id"), folder)


def unguard(text: pd.Series) -> pd.Series:
    """Takes off the apostrophe that keeps a spreadsheet from running text in our CSV files."""
    return text.str.replace(r"^'(\s*[=+\-@])", r"\1", regex=True)


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
        newer = summary["format_version"] > RESULTS_VERSION
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError("cannot be read as earlier results", _REMEDY, file=path) from None
    if newer:
        raise InputError("was written by a newer program", "Upgrade corrosion-forecast.", file=path)
    if missing := [name for name in _NEEDED if name not in summary]:
        raise InputError(f'has no "{missing[0]}"', _REMEDY, file=path)
    return summary
