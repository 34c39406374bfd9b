"""The pressure at which the line may run until its urgent repairs are done."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats
from forecast.assessment.acceptance import Acceptance, tolerated_mpa
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.project.file import Project
from forecast.project.sections.schedule import Period
from forecast.units import years_between

_LATER = (Period.parse("6 months"), Period.parse("12 months"))


@dataclass(frozen=True)
class Restriction:
    pressure_mpa: float  # at the reference height, for the sizes on the day of the run; 0 if none will do
    defect_id: str
    distance_m: float
    method: str
    without_pressure: int  # the defects that are acceptable at no pressure
    then_mpa: float | None  # once those are repaired; None if there are none, or the MAOP will then do
    later: tuple[tuple[dt.date, float], ...]  # what is left of the pressure on later days, with no repair

    @property
    def sentence(self) -> str:
        if not self.without_pressure:
            return f"Defect {self.defect_id} sets it, by {self.method}."
        others = f" and {self.without_pressure - 1:,} more" if self.without_pressure > 1 else ""
        return (
            f"No pressure is acceptable for defect {self.defect_id}{others} by {self.method}, "
            "so lowering the pressure is no substitute for repair."
        )


def restrict_pressure(
    project: Project,
    inspection: Inspection,
    defects: Defects,
    growth: Growth,
    acceptance: Acceptance,
    by_rules_mpa: Floats,
    as_of: dt.date | None,
) -> Restriction | None:
    """The lowest pressure that an unacceptable defect, or an immediate repair condition, allows."""

    def by_method_mpa(day: dt.date) -> Floats:
        years = years_between(inspection.date, day)
        failing = (acceptance.years_to_limit <= years) & ~defects.repaired
        return np.where(
            failing, tolerated_mpa(project, defects, growth, years) if failing.any() else 0, np.inf
        )

    def at_reference_mpa(method_mpa: Floats) -> Floats:
        local_mpa = np.minimum(method_mpa, by_rules_mpa)
        # Water outside gives no credit to a defect that has no strength left.
        allowed_mpa = np.where(local_mpa > 0, np.clip(local_mpa - defects.head_mpa, 0, defects.maop_mpa), 0.0)
        return np.where(np.isinf(local_mpa), np.inf, allowed_mpa)

    now_mpa = by_method_mpa(inspection.date)
    allowed_mpa = at_reference_mpa(now_mpa)
    if not np.isfinite(allowed_mpa).any():
        return None
    tied = np.flatnonzero(allowed_mpa == allowed_mpa.min())
    row = int(tied[defects.depth_frac[tied].argmax()])
    none = int((allowed_mpa == 0).sum())
    rest_mpa = float(allowed_mpa[allowed_mpa > 0].min(initial=np.inf))
    days = [] if none else _later_days(inspection.date, as_of)
    return Restriction(
        pressure_mpa=float(allowed_mpa[row]),
        defect_id=str(inspection.listing.defects["id"].iloc[row]),
        distance_m=float(defects.distance_m[row]),
        method=acceptance.method if now_mpa[row] <= by_rules_mpa[row] else "an immediate repair condition",
        without_pressure=none,
        then_mpa=rest_mpa if none and np.isfinite(rest_mpa) else None,
        later=tuple((day, float(at_reference_mpa(by_method_mpa(day)).min())) for day in days),
    )


def _later_days(run_date: dt.date, as_of: dt.date | None) -> list[dt.date]:
    days = {period.after(run_date) for period in _LATER} | {as_of or run_date}
    return sorted(day for day in days if day > run_date)
