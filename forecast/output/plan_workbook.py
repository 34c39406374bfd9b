"""schedule.xlsx: the one plan, its digs, the sheet that the crew fills in, and the tables behind them."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.field.progress import dig_progress
from forecast.analysis.result import Result
from forecast.inputs.field_records import SHEET
from forecast.notes import gravest_first
from forecast.output.field_sheet import field_rows, write_field_sheet
from forecast.output.headline import SIMULATED, Headline
from forecast.output.wording import Show
from forecast.output.workbook import MOST_ROWS, Sheet, write_workbook

_DIG_COLUMNS = (
    "name", "priority", "repair_by", "status", "in_plan", "reason", "rule", "failure_pressure_ratio",
    "max_depth_frac", "start_m", "end_m", "joint", "weld_offset_m", "clock_deg", "lead_id", "defects",
    "verdict_pressure_mpa", "kind", "dig",
)  # fmt: skip


def write_plan_workbook(result: Result, path: Path) -> None:
    show, defects = Show(result.project.units), result.defects
    ranked = np.append(result.by_urgency, np.flatnonzero(defects["repaired"]))[: MOST_ROWS + 1]
    sheets: dict[str, Sheet] = {"Digs": _digs(result)}
    if result.evidence.field:
        sheets[SHEET] = partial(write_field_sheet, rows=field_rows(result, MOST_ROWS), show=show)
    sheets |= {"Trade-off": result.trade_off, "Defects": defects.iloc[ranked]}
    if predicted := result.evidence.uninspected:
        sheets["Segments"] = predicted.segments
    if result.study:
        sheets |= {"Scenarios": result.study.table, "Inputs by effect": result.study.ranking}
    facts = [(label, value) for label, value in _facts(result, show) if value != ""]
    write_workbook(facts, sheets, show, result.schedule.run_date, path)


def _digs(result: Result) -> pd.DataFrame:
    """The plan's digs, then the options. `repair_by` is the only date: digs.csv has those for programs."""
    digs = result.digs.sort_values("in_plan", ascending=False, kind="stable")[list(_DIG_COLUMNS)]
    return digs if result.schedule.as_of else digs.drop(columns="status")


def _facts(result: Result, show: Show) -> Iterator[tuple[str, Any]]:
    yield "Line", result.project.name
    if result.project.line.simulated:
        yield "Warning", SIMULATED
    yield from _plan_facts(result, Headline(result, show))
    yield from _field_facts(result)
    yield "Predicted for" if result.evidence.uninspected else "Latest inspection", result.schedule.run_date
    yield "Defects", len(result.evidence.defects)
    yield "Unacceptable now", result.schedule.unacceptable_now
    yield "Acceptance", result.assessment.acceptance.method
    yield "Growth", result.evidence.fit.description
    yield from (("Warning", str(note)) for note in gravest_first(result.notes))
    yield from (("Note", str(note)) for note in result.notes if not note.warning)


def _plan_facts(result: Result, words: Headline) -> Iterator[tuple[str, Any]]:
    plan = result.plan
    yield "Pressure", words.pressure
    yield "Digs", words.digs
    yield "Overdue", words.overdue
    yield "Inspect by", plan.inspect_by
    yield "Interval (years)", round(plan.interval_years, 2)
    yield "Why", plan.why
    yield "Immediate digs", plan.immediate_digs
    yield "Scheduled digs", plan.scheduled_digs
    yield "Digs by year", "; ".join(f"{year}: {digs:,}" for year, digs in plan.digs_by_year.items())
    yield "Other intervals", words.alternatives


def _field_facts(result: Result) -> Iterator[tuple[str, Any]]:
    if not (findings := result.evidence.field) or not (len(findings.records) or len(findings.visits)):
        return
    yield "Digs done", dig_progress(findings, result.schedule).done
    for one in findings.validations:
        within = f"{one.deciding.within} of {len(one.pairs)} digs within tolerance"
        yield f"Tool of {one.run_date}", f"{one.deciding.outcome.capitalize()}: {within}"
