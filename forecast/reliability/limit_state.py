"""The burst limit state of one defect (DNV-RP-F101 §2.8). It knows nothing of its solvers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecast.arrays import Floats
from forecast.growth.base import Moments
from forecast.reliability.cases import Cases
from forecast.reliability.variables import Variables
from forecast.strength.capacity import intact_pressure_mpa, length_factor, remaining_strength

NAMES = ("pressure", "model", "strength", "wall", "length", "sizing", "growth")
# A pit has two ways to fail, weak pipe and great depth, so a search starts from the origin and towards each.
STARTS = np.array([[0, 0, 0, 0, 0, 0, 0], [1, -4, -2, -1, 0, 0, 0], [0, 0, 0, 0, 0, 4, 4]], dtype=float)


class Outcome(NamedTuple):
    """The variables in their own units."""

    pressure_mpa: Floats
    model_factor: Floats
    strength_mpa: Floats
    wall_mm: Floats
    length_mm: Floats
    depth_at_run_frac: Floats
    growth_frac: Floats


@dataclass(frozen=True, eq=False)
class LimitState:
    """g = XM · 2 t σu / (D − t) · R(d/t) − P, for the one defect in `case`.

    `u` holds independent standard normals along its last axis, in the order of NAMES.
    """

    case: Cases
    variables: Variables
    years: float = 0.0

    def outcome(self, u: Floats) -> Outcome:
        case, variables, (mean, std) = self.case, self.variables, self.case.grown(self.years)
        pressure, model, strength, wall, length, sizing, growth = np.moveaxis(u, -1, 0)
        return Outcome(
            case.maop_mpa * variables.pressure.at(pressure) + case.head_mpa,
            variables.model.at(model),
            case.fu_mpa * variables.strength.at(strength),
            case.wall_mm * variables.wall.at(wall),
            np.maximum(case.length_mm + variables.length_std_mm * length, 0),
            case.depth_frac + case.depth_std * sizing,
            Moments(mean, np.square(std)).at_score(growth, case.growth.skewed),
        )

    def capacity_mpa(self, outcome: Outcome, depth_frac: Floats) -> Floats:
        intact_mpa, q = self._pipe(outcome)
        return intact_mpa * remaining_strength(np.maximum(depth_frac, 0), q)

    def margin(self, u: Floats) -> Floats:
        """g times (1 − x/Q) / MAOP. It has the sign of g, and keeps a slope once the wall is gone."""
        outcome = self.outcome(u)
        intact_mpa, q = self._pipe(outcome)
        x = np.maximum(outcome.depth_at_run_frac + outcome.growth_frac, 0)
        return (intact_mpa * (1 - x) - outcome.pressure_mpa * (1 - np.minimum(x, 1) / q)) / self.case.maop_mpa

    def _pipe(self, outcome: Outcome) -> tuple[Floats, Floats]:
        diameter_mm = self.case.diameter_mm
        intact_mpa = intact_pressure_mpa(diameter_mm, outcome.wall_mm, outcome.strength_mpa)
        return outcome.model_factor * intact_mpa, length_factor(
            outcome.length_mm, diameter_mm, outcome.wall_mm
        )
