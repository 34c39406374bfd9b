"""From the vendor's verdict to ours, one step at a time, and our pressures beside the vendor's."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.assessment import Assessment
from forecast.analysis.evidence import Evidence
from forecast.arrays import Bools, Floats, Values
from forecast.assessment.failure import FailurePressures
from forecast.inputs.defects import Defects
from forecast.notes import Effect, Note, some_named
from forecast.strength import b31g

# Vendors round their sizes and pressures; on real listings that accounts for under 1 %.
AGREES_WITHIN = 0.02
_FAR_HIGHER = 1.1


@dataclass(frozen=True)
class Step:
    step: str
    defects: int
    joints: int


@dataclass(frozen=True, eq=False)
class VendorComparison:
    """For the rows that give `quantity`. Ours is by Modified B31G, each row alone, with no tolerance."""

    quantity: str  # "burst pressure", "safe pressure" or "ERF"
    table: pd.DataFrame  # id, row, distance_m, vendor, ours, and stronger_by: our strength over the vendor's

    @property
    def disagreeing(self) -> pd.DataFrame:
        """The greatest difference first."""
        apart = np.abs(np.log(self.table["stronger_by"]))
        return self.table.loc[apart[apart > np.log1p(AGREES_WITHIN)].sort_values(ascending=False).index]

    @property
    def notes(self) -> tuple[Note, ...]:
        higher = self.disagreeing.loc[lambda rows: rows["stronger_by"] > _FAR_HIGHER]
        if higher.empty:
            return ()
        text = (
            f"By the vendor's {self.quantity}, {some_named(higher['id'].to_numpy(), 'defect')} "
            "would be over 10 % weaker than we find with Modified B31G."
        )
        remedy = "Check the grade, wall and diameter, and ask which method the vendor used."
        return (Note(text, True, remedy, Effect.LATER_DATES, "vendor_pressure"),)

    @property
    def facts(self) -> dict[str, Any]:
        return {"quantity": self.quantity, "rows": len(self.table), "disagreeing": len(self.disagreeing)}


def reconcile(evidence: Evidence, assessment: Assessment) -> tuple[Step, ...]:
    """The unrepaired defects that fail at each step."""
    defects, schedule, project = evidence.defects, assessment.schedule, evidence.project
    listed_frac = evidence.latest.listing.defects["depth_frac"].to_numpy()

    def failing(burst_mpa: Floats, depth_frac: Floats) -> Bools:
        too_deep = np.round(depth_frac, 9) > b31g.DEPTH_LIMIT
        return (burst_mpa * defects.design_factor < defects.pressure_mpa) | too_deep

    def in_clusters(allowance_frac: Values) -> Bools:
        failure = FailurePressures(project, defects, evidence.fit.growth, allowance_frac=allowance_frac)
        return failing(failure.at(0.0), defects.depth_frac + allowance_frac)

    after_digs = {}
    if evidence.field and len(evidence.field.records):
        alone_mpa = _alone_mpa(defects, defects.depth_frac, defects.length_mm)
        after_digs["field_records"] = failing(alone_mpa, defects.depth_frac)
    days = (schedule.plan.inspect_by - schedule.run_date).days
    steps = {
        "as_listed": failing(_listed_burst_mpa(evidence), listed_frac),
        **after_digs,
        "interaction": in_clusters(0.0),
        "tool_tolerance": in_clusters(project.assessment.allowance_stds * defects.depth_std),
        "method": assessment.acceptance.years_to_limit == 0,
        "growth": schedule.due.required | (schedule.due.repair_yr * 365.25 + 1e-6 < days),
    }
    unrepaired = {name: rows & ~defects.repaired for name, rows in steps.items()}
    return tuple(
        Step(name, int(rows.sum()), len(pd.unique(defects.joint[rows]))) for name, rows in unrepaired.items()
    )


def compare_with_vendor(evidence: Evidence) -> VendorComparison | None:
    """By the first that the listing gives of burst pressure, safe pressure and ERF."""
    listed, defects = evidence.latest.listing.defects, evidence.defects
    columns = {"vendor_burst_mpa": "burst pressure", "vendor_safe_mpa": "safe pressure", "vendor_erf": "ERF"}
    if not (column := next((name for name in columns if (listed[name] > 0).any()), None)):
        return None
    burst_mpa = _listed_burst_mpa(evidence)
    safe_mpa = burst_mpa * defects.design_factor
    pressure_mpa = evidence.latest.listing.pressure_mpa or defects.maop_mpa
    ours = dict(zip(columns, (burst_mpa, safe_mpa, pressure_mpa / safe_mpa), strict=True))[column]
    table = listed[["id", "row", "distance_m"]].assign(vendor=listed[column], ours=ours)
    table = table[(table["vendor"] > 0) & (listed["depth_frac"] <= b31g.DEPTH_LIMIT)]
    stronger_by = (table["ours"] / table["vendor"]) ** (-1 if column == "vendor_erf" else 1)
    return VendorComparison(columns[column], table.assign(stronger_by=stronger_by))


def _listed_burst_mpa(evidence: Evidence) -> Floats:
    listed = evidence.latest.listing.defects
    return _alone_mpa(evidence.defects, listed["depth_frac"].to_numpy(), listed["length_mm"].to_numpy())


def _alone_mpa(defects: Defects, *size: Floats) -> Floats:
    return b31g.burst_pressure_mpa(defects.diameter_mm, defects.wall_mm, defects.fy_mpa, *size, modified=True)
