"""The lines' stored results, gathered into one ranked schedule."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from forecast.inputs.previous import read_summary, unguard

_LINE_COLUMNS = {
    "line": "str", "folder": "str", "reassess_by": "datetime64[s]", "interval_years": "float",
    "run_date": "datetime64[s]", "defects": "Int64", "unacceptable_now": "Int64", "required_digs": "Int64",
    "governed_by": "str", "warnings": "Int64", "status": "str",
}  # fmt: skip
_DIG_COLUMNS = {
    "dig": "int", "due_date": "datetime64[s]", "required": "bool", "reason": "str", "start_m": "float",
    "end_m": "float", "joint": "str", "weld_offset_m": "float", "clock_deg": "float", "lead_id": "str",
    "max_depth_frac": "float", "status": "str",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Fleet:
    lines: pd.DataFrame
    digs: pd.DataFrame
    by_year: pd.DataFrame
    failures: dict[str, str]  # by folder
    unchanged: set[str]
    as_of: dt.date | None
    us_units: bool  # every line was written in feet


def rank_lines(
    folders: Sequence[Path], failures: dict[str, str], unchanged: set[str], as_of: dt.date | None
) -> Fleet:
    """Lines with something unacceptable now come first, then by date. Lines without a result are unranked."""
    summaries = {folder: read_summary(folder / "summary.json") for folder in folders}
    rows = [_line(folder.name, summary) for folder, summary in summaries.items()]
    rows.sort(key=lambda row: (not row["unacceptable_now"], row["reassess_by"], row["folder"]))
    failed = [{"line": name, "folder": name, "status": f"no result: {why}"} for name, why in failures.items()]
    lines = pd.DataFrame([*rows, *failed], columns=list(_LINE_COLUMNS)).astype(_LINE_COLUMNS)
    lines.insert(0, "rank", pd.Series(range(1, len(rows) + 1), dtype="Int64"))
    columns = {"line": "str", "folder": "str"} | _DIG_COLUMNS
    parts = [
        _digs(folder).assign(line=summary["name"], folder=folder.name)
        for folder, summary in summaries.items()
    ]
    digs = (pd.concat(parts) if parts else pd.DataFrame(columns=list(columns)))[list(columns)].astype(columns)
    digs = digs.sort_values(["due_date", "folder", "dig"], ignore_index=True)
    us_units = bool(summaries) and all(one["report_units"]["distance"] == "ft" for one in summaries.values())
    return Fleet(lines, digs, _by_year(lines, digs), failures, unchanged, as_of, us_units)


def _line(folder: str, summary: dict[str, Any]) -> dict[str, Any]:
    overdue = summary["schedule"]["overdue"] or {}
    marks = {
        "simulated": summary["simulated"],
        "inspection overdue": overdue.get("inspection"),
        "digs overdue": overdue.get("digs"),
    }
    return summary | {
        "line": summary["name"],
        "folder": folder,
        "required_digs": summary["schedule"]["required_digs"],
        "governed_by": summary["governed_by"]["sentence"],
        "warnings": len(summary["warnings"]),
        "status": "; ".join(mark for mark, applies in marks.items() if applies),
    }


def _digs(folder: Path) -> pd.DataFrame:
    kinds = _DIG_COLUMNS | {"due_date": "str"}
    digs = pd.read_csv(
        folder / "digs.csv", usecols=list(kinds), dtype=kinds, keep_default_na=False, na_values=[""]
    )
    return digs.assign(joint=unguard(digs["joint"]), lead_id=unguard(digs["lead_id"]))


def _by_year(lines: pd.DataFrame, digs: pd.DataFrame) -> pd.DataFrame:
    dates = {
        "inspections": lines["reassess_by"].dropna(),
        "required_digs": digs.loc[digs["required"], "due_date"],
        "optional_digs": digs.loc[~digs["required"], "due_date"],
    }
    counts = pd.DataFrame({name: days.dt.year.value_counts() for name, days in dates.items()})
    return counts.fillna(0).astype(int).sort_index().rename_axis("year").reset_index()
