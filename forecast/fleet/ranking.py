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
    "governed_by": "str", "warnings": "Int64", "status": "str", "inspect_by": "datetime64[s]",
    "immediate_digs": "Int64", "scheduled_digs": "Int64", "pressure_mpa": "float", "why": "str",
}  # fmt: skip
_DIG_COLUMNS = {
    "dig": "int", "due_date": "datetime64[s]", "required": "bool", "reason": "str", "start_m": "float",
    "end_m": "float", "joint": "str", "weld_offset_m": "float", "clock_deg": "float", "lead_id": "str",
    "max_depth_frac": "float", "status": "str", "name": "str", "priority": "str", "in_plan": "bool",
    "repair_by": "datetime64[s]", "rule": "str", "failure_pressure_ratio": "float",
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
    """Lines with immediate digs come first, then by date. Lines without a result are unranked."""
    summaries = {folder: read_summary(folder / "summary.json") for folder in folders}
    rows = [_line(folder.name, summary) for folder, summary in summaries.items()]
    rows.sort(key=lambda row: (not row["immediate_digs"], row["inspect_by"], row["folder"]))
    failed = [{"line": name, "folder": name, "status": f"no result: {why}"} for name, why in failures.items()]
    lines = pd.DataFrame([*rows, *failed], columns=list(_LINE_COLUMNS)).astype(_LINE_COLUMNS)
    lines.insert(0, "rank", pd.Series(range(1, len(rows) + 1), dtype="Int64"))
    columns = {"line": "str", "folder": "str"} | _DIG_COLUMNS
    parts = [
        _digs(folder).assign(line=summary["name"], folder=folder.name)
        for folder, summary in summaries.items()
    ]
    digs = (pd.concat(parts) if parts else pd.DataFrame(columns=list(columns)))[list(columns)].astype(columns)
    digs = digs.sort_values(["repair_by", "folder", "dig"], ignore_index=True)
    us_units = bool(summaries) and all(one["report_units"]["distance"] == "ft" for one in summaries.values())
    return Fleet(lines, digs, _by_year(lines, digs), failures, unchanged, as_of, us_units)


def _line(folder: str, summary: dict[str, Any]) -> dict[str, Any]:
    overdue = summary["schedule"]["overdue"] or {}
    plan = summary.get("plan") or _implied_plan(summary)
    marks = {
        "reduce the pressure": plan["pressure_mpa"] is not None,
        "simulated": summary["simulated"],
        "inspection overdue": overdue.get("inspection"),
        "digs overdue": overdue.get("digs"),
    }
    return summary | {
        **{
            name: plan[name]
            for name in ("inspect_by", "immediate_digs", "scheduled_digs", "pressure_mpa", "why")
        },
        "line": summary["name"],
        "folder": folder,
        "required_digs": summary["schedule"]["required_digs"],
        "governed_by": summary["governed_by"]["sentence"],
        "warnings": len(summary["warnings"]),
        "status": "; ".join(mark for mark, applies in marks.items() if applies),
    }


def _implied_plan(summary: dict[str, Any]) -> dict[str, Any]:
    """Results stored without a plan stand for this one: their required digs, and then their first limit."""
    schedule = summary["schedule"]
    immediate = schedule["required_digs"] if summary["unacceptable_now"] else 0
    return {
        "inspect_by": summary["reassess_by"],
        "immediate_digs": immediate,
        "scheduled_digs": schedule["required_digs"] - immediate,
        "pressure_mpa": schedule["restricted_pressure_mpa"],
        "why": summary["governed_by"]["sentence"],
    }


def _digs(folder: Path) -> pd.DataFrame:
    kinds = _DIG_COLUMNS | {"due_date": "str", "repair_by": "str"}
    digs = pd.read_csv(
        folder / "digs.csv", usecols=kinds.__contains__, dtype=kinds, keep_default_na=False, na_values=[""]
    )
    if "in_plan" not in digs:
        priority = digs["required"].map({True: "scheduled", False: "option"})
        digs = digs.reindex(columns=list(kinds)).assign(
            priority=priority, in_plan=digs["required"], repair_by=digs["due_date"]
        )
    return digs.assign(joint=unguard(digs["joint"]), lead_id=unguard(digs["lead_id"]))


def _by_year(lines: pd.DataFrame, digs: pd.DataFrame) -> pd.DataFrame:
    dates = {
        "inspections": lines["reassess_by"].dropna(),
        "required_digs": digs.loc[digs["required"], "due_date"],
        "optional_digs": digs.loc[~digs["required"], "due_date"],
        "planned_inspections": lines["inspect_by"].dropna(),
        "planned_digs": digs.loc[digs["in_plan"], "repair_by"],
    }
    counts = pd.DataFrame({name: days.dt.year.value_counts() for name, days in dates.items()})
    return counts.fillna(0).astype(int).sort_index().rename_axis("year").reset_index()
