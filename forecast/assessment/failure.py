"""Predicted failure pressures, as a regulation's repair conditions ask for them."""

from dataclasses import replace
from typing import Literal

import numpy as np

from forecast.arrays import Floats, Values
from forecast.assessment.crossing import Timeline
from forecast.assessment.singles import Singles
from forecast.assessment.verdicts import Verdicts, least_pressure_mpa
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.project.file import Project


class FailurePressures:
    """Each defect's failure pressure: its cluster's or its profile's, with no design factor.

    Depths grow at the mean rate, and have `allowance_frac` of the wall added. Past 80 % of the wall the
    pressure is still the equation's value, so test the depth as well. Neighbours interact by the rule of
    `method`, whatever the project's own method, unless the project states a spacing or turns interaction off.
    """

    def __init__(
        self,
        project: Project,
        defects: Defects,
        growth: Growth,
        method: Literal["b31g", "modified-b31g"] = "modified-b31g",
        allowance_frac: Values = 0.0,
    ) -> None:
        bare = replace(
            defects, depth_frac=defects.depth_frac + allowance_frac, design_factor=np.ones(len(defects))
        )
        singles = Singles.of(project, bare, growth)
        self._singles = singles.by(replace(singles.method.named(method).as_reported, limits_depth=False))
        self._timeline = Timeline(project.assessment.horizon_yr)

    def at(self, years: Values = 0.0) -> Floats:
        """As a local pressure in MPa. `years` is one time for all, or one per defect."""
        return least_pressure_mpa(self._singles, years, self._timeline.horizon_yr)

    def depth_frac(self, years: Values = 0.0) -> Floats:
        """Each defect's own d/t, with the allowance."""
        return self._singles.size(years).depth_frac

    def years_until(self, threshold_mpa: Values) -> Floats:
        """The last 0.01 year before the pressure falls below the threshold: 0 if it has, infinite if never.

        A cluster is one flaw, so the highest of its members' thresholds holds for them all.
        """
        defects = self._singles.defects
        tested = replace(defects, maop_mpa=threshold_mpa - defects.head_mpa)
        return self._timeline.years_to_limit(
            Verdicts(replace(self._singles, defects=tested), self._timeline).step
        )
