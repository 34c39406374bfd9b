"""What the chain returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.assessment import Assessment
from forecast.analysis.changes import Changes, compare
from forecast.analysis.evidence import Evidence
from forecast.analysis.reconciliation import Step, VendorComparison, compare_with_vendor, reconcile
from forecast.analysis.scenarios.study import Study
from forecast.analysis.summary import summarise
from forecast.analysis.watch import Watch
from forecast.arrays import Bools, Floats, Ints
from forecast.assessment.methods import Method
from forecast.assessment.singles import Singles
from forecast.inputs.checks.acknowledged import acknowledge
from forecast.inputs.previous import Previous
from forecast.notes import Flag, Note, join_flags
from forecast.planning.digs import dates_after
from forecast.planning.plan import Plan
from forecast.planning.rule_notes import condition_flags
from forecast.planning.schedule import Schedule
from forecast.project.file import Project


@dataclass(frozen=True, eq=False)
class Result:
    """A line's forecast. Every table is the caller's own copy, with the columns of its CSV file."""

    evidence: Evidence
    assessment: Assessment
    study: Study | None = None
    previous: Previous | None = None

    @property
    def defects(self) -> pd.DataFrame:
        return self._defects.copy(deep=False)

    @property
    def digs(self) -> pd.DataFrame:
        return self.schedule.digs.copy(deep=False)

    @property
    def trade_off(self) -> pd.DataFrame:
        return self.schedule.trade_off.copy(deep=False)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        evidence, reliability, study = self.evidence, self.assessment.reliability, self.study
        tables = {
            "defects": self._defects,
            "digs": self.schedule.digs,
            "trade_off": self.schedule.trade_off,
            "segments": evidence.uninspected.segments if evidence.uninspected else None,
            "joints": self.watch.table if self.watch else None,
            "left_out": evidence.latest.listing.left_out,
            "matches": evidence.matching.links if evidence.matching else None,
            "vanished": self.assessment.others.vanished,
            "vendor_differences": self.vendor.disagreeing if self.vendor else None,
            "field_matches": evidence.field.table if evidence.field and len(evidence.field.records) else None,
            "scenarios": study.table if study else None,
            "sensitivity": study.ranking if study else None,
            **(reliability.tables if reliability else {}),
        }
        return {name: table.copy(deep=False) for name, table in tables.items() if table is not None}

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        extras = {
            "reconciliation": self.reconciliation,
            "vendor": self.vendor.facts if self.vendor else None,
            "outlook": self.watch.facts if self.watch else None,
            "scenarios": self.study.facts if self.study else None,
            "changes": self.changes,
        }
        return summarise(self.evidence, self.assessment, self.flags, self.notes, **extras)

    @property
    def project(self) -> Project:
        return self.evidence.project

    @property
    def schedule(self) -> Schedule:
        return self.assessment.schedule

    @property
    def plan(self) -> Plan:
        return self.schedule.plan

    @cached_property
    def reconciliation(self) -> tuple[Step, ...]:
        return reconcile(self.evidence, self.assessment)

    @cached_property
    def watch(self) -> Watch | None:
        """The outlook for each joint on the planned date. A line with no inspection has none."""
        if not self.project.runs:
            return None
        return Watch.of(self.evidence, self.plan.inspect_by, self.schedule.planned_digs)

    @cached_property
    def vendor(self) -> VendorComparison | None:
        return compare_with_vendor(self.evidence)

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """Those that at least one defect carries."""
        parts = (self.evidence, self.assessment.acceptance, self.assessment.reliability)
        return tuple(flag for part in parts if part for flag in part.flags if flag.rows.any())

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        assessment = self.assessment
        parts = (
            self.evidence,
            assessment.acceptance,
            assessment.reliability,
            self.schedule,
            self.vendor,
            self.study,
        )
        notes = [note for part in parts if part for note in part.notes]
        notes += assessment.others.notes_on(self.schedule)
        return acknowledge(self.project, tuple(dict.fromkeys(notes)))

    @cached_property
    def changes(self) -> Changes | None:
        if not self.previous:
            return None
        now = summarise(self.evidence, self.assessment, self.flags, self.notes)
        return compare(self.previous, now, self._defects)

    @cached_property
    def by_urgency(self) -> Ints:
        """Positions of the unrepaired defects: the first to cross comes first, then the least margin."""
        defects, acceptance = self.evidence.defects, self.assessment.acceptance
        margin_mpa = acceptance.allowable_mpa - defects.pressure_mpa
        order = np.lexsort((-defects.depth_frac, margin_mpa, acceptance.years_to_limit))
        return order[~defects.repaired[order]]

    @cached_property
    def lead(self) -> int | None:
        """Position of the defect that sets the pressure, or else of the most urgent one."""
        reduction, defects = self.plan.reduction, self.evidence.defects
        setting = np.flatnonzero(defects.ids == reduction.defect_id) if reduction else ()
        return next(map(int, (*setting, *self.by_urgency[:1])), None)

    def governing(self, most: int) -> list[int]:
        """Positions of the lead defect and of the most urgent others."""
        if self.lead is None:
            return []
        return self.one_per_combination(np.append(self.lead, self.by_urgency), most).tolist()

    def one_per_combination(self, rows: Ints, most: int) -> Ints:
        """The first `most` of `rows` that do not repeat an earlier one's result."""
        rows = pd.unique(rows[: 1000 * most])
        names = pd.Series(self.assessment.acceptance.combination[rows])
        return rows[(names == "") | ~names.duplicated()][:most]

    def fails_alone(self, rows: Ints, years: float = 0.0) -> Bools:
        """Which of these defects would be unacceptable after `years` even with no neighbours."""
        singles = Singles.of(self.project, self.evidence.defects, self.evidence.fit.growth).take(rows)
        return ~singles.acceptable(years)

    @cached_property
    def _defects(self) -> pd.DataFrame:
        defects, listed = self.evidence.defects, self.evidence.latest.listing.defects
        acceptance, reliability = self.assessment.acceptance, self.assessment.reliability
        crosses = np.isfinite(acceptance.years_to_limit) & ~defects.repaired
        years = np.where(crosses, acceptance.years_to_limit, np.nan)
        dates, rate, due = self._dates(years), self.evidence.fit.growth.rate(), self.schedule.due
        columns = {
            "id": listed["id"],
            "distance_m": defects.distance_m,
            "wall_mm": defects.wall_mm,
            "depth_frac": defects.depth_frac,
            "length_mm": defects.length_mm,
            "repaired": defects.repaired,
            "allowable_pressure_mpa": acceptance.allowable_mpa,
            "rate_mm_per_yr": rate.mean,
            "rate_std_mm_per_yr": np.sqrt(rate.variance),
            "years_to_limit": years,
            "crossing_year": dates.dt.year.astype("Int64"),
            "limit": np.where(crosses, acceptance.limit, ""),
            "flags": join_flags(self.flags, len(defects)),
            **({"failure_probability": reliability.failure_probability} if reliability else {}),
            "crossing_date": dates,
            "combination": acceptance.combination,
            "pressure_mpa": defects.pressure_mpa,
            "dig": pd.Series(self.schedule.dig_numbers, dtype="Int64").where(self.schedule.dig_numbers > 0),
            **listed[["joint", "weld_offset_m", "clock_deg", "width_mm", "surface", "row"]],
            "verdict_pressure_mpa": acceptance.verdict_mpa,
            "failure_pressure_ratio": _finite(due.check.severity.ratio),
            "erf": _finite(
                _ratio(Method.of(self.project, defects).pipe(defects).pressure_mpa, acceptance.allowable_mpa)
            ),
            "conditions": join_flags(condition_flags(due.check), len(defects)),
            "repair_by": self._dates(due.repair_yr),
            "potential_mv": exposure.potential_mv if (exposure := self.evidence.exposure) else np.nan,
            **(self.evidence.field.columns if self.evidence.field else {}),
        }
        if self.evidence.fit.model == "bayesian":
            columns["rate_p05_mm_per_yr"] = rate.lognormal_quantile(0.05)
            columns["rate_p95_mm_per_yr"] = rate.lognormal_quantile(0.95)
        return pd.DataFrame(columns, copy=False)

    def _dates(self, years: Floats) -> pd.Series:
        known = np.isfinite(years)
        return pd.Series(dates_after(self.evidence.latest.date, np.where(known, years, 0))).where(known)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.inf), where=below > 0)


def _finite(values: Floats) -> Floats:
    """Spreadsheets have no infinity."""
    return np.where(np.isfinite(values), values, np.nan)
