"""How far the digging has come: done, open and overdue."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast.analysis.field.findings import Findings
from forecast.inputs.repairs import restores
from forecast.planning.schedule import Schedule


@dataclass(frozen=True)
class DigProgress:
    """Since the latest run. An overdue dig is open too."""

    as_of: dt.date | None  # the day asked for, or else that of the last record
    done: int
    defects_examined: int
    defects_repaired: int
    open: int
    overdue: int


def dig_progress(findings: Findings, schedule: Schedule) -> DigProgress:
    """A dig that left a defect in the plan is not done."""
    defects, digs = findings.tool_defects, schedule.planned_digs
    visits = findings.visits[findings.visits["date"] >= pd.Timestamp(schedule.run_date)]
    rows = np.unique(visits["latest"])
    closed_m = np.sort(defects.distance_m[rows[~np.isin(schedule.dig_numbers[rows], digs["dig"])]])
    records = findings.records.table
    recent = records[records["date"] >= pd.Timestamp(schedule.run_date)]
    elsewhere = recent[(recent["latest"] < 0) & (recent["problem"] == "")].drop_duplicates(
        ["run", "id", "joint"]
    )
    restored = restores(elsewhere["repair"], elsewhere["date"], schedule.run_date)
    last_day = pd.concat([visits["date"], recent["date"]]).max()
    as_of = schedule.as_of or (None if pd.isna(last_day) else last_day.date())
    return DigProgress(
        as_of=as_of,
        done=int((np.diff(closed_m, prepend=-np.inf) > schedule.settings.dig_gap_m).sum()) + len(elsewhere),
        defects_examined=len(rows) + len(elsewhere),
        defects_repaired=int(defects.repaired[rows].sum()) + int(restored.sum()),
        open=len(digs),
        overdue=int((digs["repair_by"] < pd.Timestamp(as_of)).sum()),
    )
