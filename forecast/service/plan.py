"""A stored run's plan, and what another interval would take. Only its dig list is read, so that is quick."""

import datetime as dt

import pandas as pd
from pydantic import BaseModel, Field

from forecast.errors import InputError
from forecast.planning.plan import mark_plan, workload
from forecast.project.sections.schedule import Period
from forecast.service.archive import StoredRun
from forecast.service.problems import Conflict

STEP_YR = 0.25


class Plan(BaseModel):
    """Do each dig by its `repair_by`, keep to any reduced pressure meanwhile, and inspect by `inspect_by`."""

    inspect_by: dt.date
    interval_years: float
    chosen_by: str = Field(description="stated, cheapest, rule or default.")
    why: str
    immediate_digs: int
    scheduled_digs: int
    digs_by_year: dict[int, int] = Field(description="The immediate ones too.")
    pressure_mpa: float | None = Field(description="Null where no reduction is needed.")
    cost: float | None = Field(description="Of the digs and the inspection, where costs are given.")
    listed_until: dt.date = Field(description="No later inspection can be planned from this run.")

    @property
    def digs(self) -> int:
        return self.immediate_digs + self.scheduled_digs


def plan_of(run: StoredRun) -> Plan:
    if "plan" not in run.summary:
        raise Conflict("an earlier version made this run, and it has no plan", "Run the project again.")
    return Plan(**run.summary["plan"])


def replan(run: StoredRun, digs: pd.DataFrame, interval: str) -> tuple[Plan, pd.DataFrame]:
    """The plan and the digs that the project would get if it stated that interval."""
    stored, period = plan_of(run), _period(interval)
    inspect_by = period.after(_run_date(run))
    if inspect_by > stored.listed_until:
        problem = f"{period.text} ends after {stored.listed_until}, the limit of this run's plan"
        remedy = "A rule or max_interval sets that limit; with neither, state the interval under Setup."
        raise InputError(problem, remedy, key="interval")
    costs = (run.summary["schedule"][name] for name in ("dig_cost", "inspection_cost"))
    chosen = {"chosen_by": "stated", "why": f"An interval of {period.text} was asked for."}
    plan = stored.model_copy(update=vars(workload(digs, inspect_by, period.years, *costs)) | chosen)
    return plan, mark_plan(digs, inspect_by)


def longest_interval_yr(run: StoredRun) -> float:
    """In whole steps; 0 where not even one is allowed."""
    run_date, until = _run_date(run), plan_of(run).listed_until
    steps = round((until - run_date).days / 365 / STEP_YR) + 1
    while steps and Period.parse(f"{min(steps * STEP_YR, 200)} yr").after(run_date) > until:
        steps -= 1
    return steps * STEP_YR


def _run_date(run: StoredRun) -> dt.date:
    return dt.date.fromisoformat(run.summary["run_date"])


def _period(interval: str) -> Period:
    try:
        period = Period.parse(interval)
    except InputError as error:
        raise InputError(error.problem, error.remedy, key="interval") from None
    if not period.years:
        raise InputError("an interval must be a day or more", 'Write it like "5 yr".', key="interval")
    return period
