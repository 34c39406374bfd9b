"""How severe each defect is by a rule's measure: its depth and failure pressure, with any allowance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecast.arrays import Bools, Floats, Values
from forecast.assessment.crossing import Timeline
from forecast.assessment.failure import FailurePressures
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.project.file import Project
from forecast.project.rules import Condition, Rule


@dataclass(frozen=True, eq=False)
class Severity:
    """By Modified B31G, with interaction. Years count from the inspection, at the mean growth."""

    project: Project
    inspection: Inspection
    defects: Defects
    growth: Growth
    rules: Sequence[Rule]

    @property
    def adds_tolerance(self) -> bool:
        stated = self.project.schedule.rule_allowance_frac
        return stated is None and any(rule.includes_tolerance for rule in self.rules)

    @cached_property
    def allowance_frac(self) -> Values:
        """The tool's tolerance, in proportion for a defect that is known better or worse than by the tool."""
        sizing, defects = self.inspection.sizing, self.defects
        if not self.adds_tolerance or not sizing.tolerance:
            return self.project.schedule.rule_allowance_frac or 0.0
        tolerance_frac = sizing.tolerance / defects.wall_mm if sizing.absolute else sizing.tolerance
        return tolerance_frac * defects.depth_std / sizing.depth_std(defects.wall_mm)

    @property
    def typical_allowance_frac(self) -> float:
        return float(np.median(self.allowance_frac)) if np.size(self.allowance_frac) else 0.0

    @cached_property
    def failure(self) -> FailurePressures:
        return FailurePressures(self.project, self.defects, self.growth, allowance_frac=self.allowance_frac)

    @cached_property
    def burst_mpa(self) -> Floats:
        return self.failure.at(0.0)

    @cached_property
    def ratio(self) -> Floats:
        """The failure pressure ratio. It is infinite where the water outside bears the whole pressure."""
        pressure_mpa = self.defects.pressure_mpa
        return np.divide(
            self.burst_mpa, pressure_mpa, out=np.full(len(pressure_mpa), np.inf), where=pressure_mpa > 0
        )

    def depth_frac(self, years: Values = 0.0) -> Floats:
        grown_frac = self.growth.after(years).mean / self.defects.wall_mm
        return np.round(self._deepest_known_frac + self.allowance_frac + grown_frac, 9)

    def meets(self, condition: Condition) -> Bools:
        """The condition's tests of size, on the day of the inspection."""
        met = self.burst_mpa < self.threshold_mpa(condition)
        if condition.deeper_than_frac is not None:
            met &= self._depth_today_frac > round(condition.deeper_than_frac, 9)
        return met

    def threshold_mpa(self, condition: Condition) -> Floats:
        """The failure pressure below which a defect passes the condition's tests of pressure."""
        ratio: Values = np.inf
        if condition.burst_at_most:
            ratio = condition.burst_at_most * (1 + 1e-12)
        if condition.burst_below:
            ratio = min(ratio, condition.burst_below)
        if condition.safe_below:
            ratio = np.minimum(ratio, condition.safe_below / self.defects.design_factor)
        return np.where(np.isinf(ratio), np.inf, np.nan_to_num(ratio, posinf=0) * self.defects.pressure_mpa)

    def years_until(self, condition: Condition, rows: Bools) -> Floats:
        """When each of `rows` comes to meet the tests of size; infinite for others and past the horizon."""
        years, threshold_mpa = np.where(rows, 0.0, np.inf), self.threshold_mpa(condition)
        if (falling := rows & (self.burst_mpa >= threshold_mpa)).any():
            years = np.where(falling, self.failure.years_until(np.where(falling, threshold_mpa, 0.0)), years)
        if condition.deeper_than_frac is not None:
            years = np.maximum(years, self._years_to_depth(condition.deeper_than_frac))
        return years

    def _years_to_depth(self, limit_frac: float) -> Floats:
        timeline, years = Timeline(self.project.assessment.horizon_yr), np.full(len(self.defects), np.inf)
        rows = np.flatnonzero(self.depth_frac(timeline.horizon_yr) > limit_frac)
        growth = self.growth.take(rows)
        room_mm = (round(limit_frac, 9) - self._depth_today_frac[rows]) * self.defects.wall_mm[rows]
        step = timeline.failing_step(lambda after_yr: growth.after(after_yr).mean <= room_mm, len(rows))
        years[rows] = timeline.years_to_limit(step)
        return years

    @cached_property
    def _depth_today_frac(self) -> Floats:
        return self.depth_frac()

    @cached_property
    def _deepest_known_frac(self) -> Floats:
        """A profile may have missed the deepest point that the tool saw."""
        depth_frac, listed_frac = self.defects.depth_frac, self.inspection.listing.defects["depth_frac"]
        return np.where(self.defects.profile >= 0, np.maximum(depth_frac, listed_frac), depth_frac)
