"""When each defect falls due, and why."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats, Ints
from forecast.assessment.acceptance import Acceptance
from forecast.assessment.methods import Method
from forecast.planning.rules import RuleCheck

UNACCEPTABLE, OVER_TARGET = "unacceptable now", "over the reliability target now"
UNINSPECTED_LIFE_FRACTION = 0.5  # NACE SP0502
TRIAL_DIG_YR = 1.0


@dataclass(frozen=True, eq=False)
class Due:
    """Years from the inspection, for each defect. Infinite where it never comes or the defect is repaired."""

    acceptance: Acceptance
    check: RuleCheck
    crossing_yr: Floats  # already times the life fraction
    target_yr: Floats
    life_fraction: float

    @classmethod
    def of(cls, acceptance: Acceptance, check: RuleCheck, target_years: Floats | None) -> "Due":
        severity = check.severity
        shares = [severity.project.schedule.life_fraction, *(rule.life_fraction for rule in severity.rules)]
        shares += [] if severity.project.runs else [UNINSPECTED_LIFE_FRACTION]
        crossing_yr = np.where(severity.defects.repaired, np.inf, min(shares) * acceptance.years_to_limit)
        target_yr = np.where(
            severity.defects.repaired, np.inf, np.inf if target_years is None else target_years
        )
        return cls(acceptance, check, crossing_yr, target_yr, min(shares))

    @cached_property
    def years(self) -> Floats:
        """To the first limit of any kind."""
        return np.minimum.reduce([self.crossing_yr, self.target_yr, self.check.years, self.trial_yr])

    @cached_property
    def trial_yr(self) -> Floats:
        """With no inspection, one dig in the worst segment tests the forecast."""
        severity = self.check.severity
        examine = severity.inspection.listing.defects.get("examine", False)
        return np.where(examine & ~severity.defects.repaired, TRIAL_DIG_YR, np.inf)

    @property
    def defers_to_rules(self) -> bool:
        """A rule's response period is there to spend B31G's margin. It knows nothing of RP-F101's."""
        return Method.of(self.check.severity.project, self.check.severity.defects).is_b31g

    @cached_property
    def method_yr(self) -> Floats:
        """The time that the method leaves."""
        return np.maximum(self.crossing_yr, self.check.shortest_period_yr * self.defers_to_rules)

    @cached_property
    def repair_yr(self) -> Floats:
        return np.minimum.reduce([self.method_yr, self.target_yr, self.check.years, self.trial_yr])

    @cached_property
    def immediate(self) -> Bools:
        return self.check.immediate | (self.repair_yr == 0)

    @cached_property
    def required(self) -> Bools:
        """To be repaired, however soon the line is inspected again."""
        now = (self.crossing_yr == 0) | (self.target_yr == 0)
        return now | self.check.required | np.isfinite(self.trial_yr)

    def table(self, rows: Ints) -> pd.DataFrame:
        """What a dig list needs to know of these defects."""
        severity, acceptance = self.check.severity, self.acceptance
        defects, listed = severity.defects, severity.inspection.listing.defects
        columns = {
            "distance_m": defects.distance_m[rows],
            "end_m": defects.distance_m[rows] + defects.length_mm[rows] / 1e3,
            "clock_deg": defects.clock_deg[rows],
            "depth_frac": defects.depth_frac[rows],
            "margin_mpa": acceptance.allowable_mpa[rows] - defects.pressure_mpa[rows],
            "allowable_mpa": acceptance.allowable_mpa[rows],
            "verdict_mpa": acceptance.verdict_mpa[rows],
            "ratio": severity.ratio[rows],
            "due_yr": self.years[rows],
            "repair_yr": self.repair_yr[rows],
            "required": self.required[rows],
            "immediate": self.immediate[rows],
            "reason": self._reasons(rows),
            "rule": pd.Series(self.check.clauses, dtype="str").array[self.check.cause[rows]],
        }
        named = listed[["id", "joint", "weld_offset_m"]].iloc[rows].reset_index(drop=True)
        return named.assign(kind="corrosion", **columns)

    def _reasons(self, rows: Ints) -> pd.api.extensions.ExtensionArray:
        """Why each of these defects is to be repaired when it is."""
        crossing_yr, method_yr, target_yr = self.crossing_yr[rows], self.method_yr[rows], self.target_yr[rows]
        limit, limits = pd.factorize(self.acceptance.limit[rows])
        verb = "reaches" if self.life_fraction == 1 else f"{100 * self.life_fraction:g} % of its time to"
        forms = (f"{UNACCEPTABLE} ({{}} limit)", "past the {} limit by the end of the rule's shortest period")
        by_method = [form.format(name) for name in limits for form in (*forms, f"{verb} the {{}} limit")]
        texts = [OVER_TARGET, "reaches the reliability target", *by_method, *self.check.reasons]
        code = np.select(
            [self.check.years[rows] <= np.minimum(method_yr, target_yr), target_yr < method_yr],
            [2 + len(by_method) + self.check.cause[rows] % len(self.check.reasons), target_yr > 0],
            2 + 3 * limit + np.select([method_yr == 0, method_yr > crossing_yr], [0, 1], 2),
        )
        code[(self.trial_yr[rows] == self.repair_yr[rows]) & np.isfinite(self.trial_yr[rows])] = len(texts)
        return pd.Series([*texts, "the worst segment, to test the forecast"], dtype="str").array[code]
