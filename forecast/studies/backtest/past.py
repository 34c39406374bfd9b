"""What the product would have said before the last inspection. Of that one, it is told only the date."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecast.analysis.assessment import assess
from forecast.analysis.carried import carry_forward
from forecast.analysis.evidence import Evidence, Progress, evidence_from
from forecast.analysis.watch import Watch
from forecast.errors import InputError
from forecast.growth.base import Growth, GrowthFit, LinearGrowth
from forecast.inputs.field_records import read_field_records
from forecast.inputs.inspection import Inspection
from forecast.planning.schedule import Schedule
from forecast.project.file import Project
from forecast.project.sections.schedule import Period


@dataclass(frozen=True, eq=False)
class Past:
    evidence: Evidence
    bayesian: GrowthFit  # the same as `evidence.fit`, unless the project names another model
    schedule: Schedule
    still_schedule: Schedule  # if nothing grew
    watch: Watch


def forecast_until(
    date: dt.date, project: Project, earlier: Sequence[Inspection], depth_frac: float, progress: Progress
) -> Past:
    """The ordinary chain on the `earlier` inspections, with a plan and an outlook that reach to `date`."""
    if earlier[-1].listing.defects.empty:
        problem = f"the inspection of {earlier[-1].date} lists no corrosion, so it gives no forecast to test"
        raise InputError(problem, "Leave that [[run]] out.", file=project.path)
    then = _project_then(project, earlier, date, depth_frac)
    inspections, records = carry_forward(then, tuple(earlier)), _records_then(project, date)
    evidence = bayesian = evidence_from(then, inspections, progress, records)
    if evidence.fit.model != "bayesian":
        named = then.model_copy(update={"growth": then.growth.model_copy(update={"model": "bayesian"})})
        bayesian = evidence_from(named, inspections, progress, records)
    schedule = assess(evidence, progress=progress).schedule
    still = replace(evidence, fit=replace(evidence.fit, growth=steady(len(evidence.defects), 0.0)))
    watch = Watch.of(evidence, date, schedule.planned_digs)
    return Past(evidence, bayesian.fit, schedule, assess(still).schedule, watch)


def steady(count: int, rate_mm_per_yr: float) -> Growth:
    return LinearGrowth(np.full(count, rate_mm_per_yr), np.zeros(count))


def _project_then(
    project: Project, earlier: Sequence[Inspection], date: dt.date, depth_frac: float
) -> Project:
    """Without the entries that go by the hidden inspection's ids or distances."""
    interval = Period.parse(f"{(date - earlier[-1].date).days} days")
    planned = {"interval": interval, "outlook_depth_frac": depth_frac, "discovered": None}
    return project.model_copy(
        update={
            "runs": project.runs[:-1] or project.runs,
            "repairs": (),
            "profiles": (),
            "matching": project.matching.model_copy(update={"corrections": None, "links": ()}),
            "schedule": project.schedule.model_copy(update=planned),
        }
    )


def _records_then(project: Project, date: dt.date) -> pd.DataFrame:
    """Digs made before the hidden inspection, that name an earlier one."""
    records, hidden = read_field_records(project)[0], pd.Timestamp(date)
    return records[(records["date"] < hidden) & (records["run_date"] < hidden)].reset_index(drop=True)
