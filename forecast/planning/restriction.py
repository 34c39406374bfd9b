"""The pressure at which the line may run until its urgent repairs are done."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.planning.acceptance import Acceptance


@dataclass(frozen=True)
class Restriction:
    pressure_mpa: float  # at the reference height, for the sizes on the day of the run; 0 if none will do
    defect_id: str
    distance_m: float
    method: str
    without_pressure: int  # the defects that are acceptable at no pressure
    then_mpa: float | None  # once those are repaired; None if there are none, or the MAOP will then do
    later: tuple[tuple[dt.date, float], ...] = ()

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
    inspection: Inspection,
    defects: Defects,
    acceptance: Acceptance,
    unacceptable: Bools,
    by_rules_mpa: Floats,
) -> Restriction | None:
    """The lowest pressure that an unacceptable defect, or an immediate repair condition, allows."""
    by_method_mpa = np.where(unacceptable, acceptance.allowable_mpa, np.inf)
    by_method_mpa[unacceptable & (acceptance.limit == "depth")] = 0.0
    local_mpa = np.minimum(by_method_mpa, by_rules_mpa)
    if not np.isfinite(local_mpa).any():
        return None
    # Water outside gives no credit to a defect that has no strength left.
    allowed_mpa = np.where(local_mpa > 0, np.maximum(local_mpa - defects.head_mpa, 0), 0.0)
    tied = np.flatnonzero(allowed_mpa == allowed_mpa.min())
    row = int(tied[defects.depth_frac[tied].argmax()])
    none = int((allowed_mpa == 0).sum())
    rest_mpa = float(allowed_mpa[allowed_mpa > 0].min(initial=np.inf))
    return Restriction(
        pressure_mpa=float(allowed_mpa[row]),
        defect_id=str(inspection.listing.defects["id"].iloc[row]),
        distance_m=float(defects.distance_m[row]),
        method=acceptance.method
        if by_method_mpa[row] <= by_rules_mpa[row]
        else "an immediate repair condition",
        without_pressure=none,
        then_mpa=rest_mpa if none and np.isfinite(rest_mpa) else None,
    )
