"""The lengths of line that a target is for."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.inputs.defects import JOINT_LENGTH_M, Defects
from forecast.project.file import Project
from forecast.reliability.bulk import failure_curves
from forecast.reliability.due import first_time_over
from forecast.reliability.line import Layout, Tally, first_of_each
from forecast.reliability.population import Population
from forecast.reliability.targets import Target


@dataclass(frozen=True, eq=False)
class Stretches:
    """Each kilometre on land, and the whole line offshore."""

    offshore: bool
    of_row: Ints
    target: Floats

    @classmethod
    def of(cls, layout: Layout, target: Target) -> "Stretches":
        at_row = target.at_defect[layout.rows]
        if target.offshore:
            return cls(True, np.zeros_like(layout.rows), np.array([at_row.min(initial=target.of_line)]))
        return cls(False, layout.kilometre, np.minimum.reduceat(at_row, first_of_each(layout.kilometre)))

    def judged(self, tally: Tally) -> Floats:
        return tally.figures(whole_line=self.offshore)["annual_failure" if self.offshore else "annual_burst"]

    def facts(self, tally: Tally, project: Project) -> dict[str, Any]:
        first = first_time_over(self.judged(tally), self.target).min(initial=np.inf)
        line = tally.figures(whole_line=True)
        return {
            "years_to_target": first if first <= project.assessment.horizon_yr else None,
            **{name: values[0, 0] for name, values in line.items() if "annual" in name},
        }


def sound_pipe(population: Population, defects: Defects, layout: Layout, stretches: Stretches) -> Floats:
    """Each stretch's first-year burst probability with no corrosion, as a sum over joints of 12 m."""
    if not len(layout.rows):
        return np.empty(0)
    joints = first_of_each(layout.joint)
    none, stretch = np.zeros(len(joints)), stretches.of_row[joints]
    cases = replace(population.own.take(layout.rows[joints]), depth_frac=none, depth_std=none)
    floor = failure_curves(cases, population.variables).burst[:, 0]
    span_m = max(np.ptp(defects.distance_m), JOINT_LENGTH_M) if stretches.offshore else 1e3
    return -np.expm1(-np.bincount(stretch, floor) / np.bincount(stretch) * span_m / JOINT_LENGTH_M)
