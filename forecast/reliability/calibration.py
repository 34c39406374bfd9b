"""What RP-F101 Part A implies along its acceptance line, and the γm for a target (ISO 16708, A.10)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.reliability.bulk import failure_curves
from forecast.reliability.cases import Cases
from forecast.reliability.variables import Variables
from forecast.strength.part_a import Factors, acceptable_depth_frac

_LENGTHS = np.geomspace(0.25, 16, 19)  # in units of sqrt(D t)
GAMMA_M_RANGE = (0.3, 1.3)
_HALVINGS = 14


@dataclass(frozen=True, eq=False)
class Calibration:
    """`table` is empty where the pipe has no acceptance line at its pressure."""

    target: float
    gamma_m: float  # the RP's
    table: pd.DataFrame  # length_mm, depth_frac, failure_probability, gamma_m_for_target

    @property
    def gamma_m_for_target(self) -> float:
        """The largest that meets the target at every length where any does; NaN if there is none."""
        return float(self.table["gamma_m_for_target"].min())


def calibrate(pipe: Cases, factors: Factors, variables: Variables, target: float) -> Calibration:
    """For the pipe and pressure of the one case in `pipe`, with no credit for a test.

    Each defect on the line is loaded to its allowable pressure, which is in proportion to γm.
    """
    diameter_mm, wall_mm, gamma_m = pipe.diameter_mm, pipe.wall_mm, float(np.squeeze(factors.gamma_m))
    lengths_mm, pressure_mpa = _LENGTHS * np.sqrt(diameter_mm * wall_mm), pipe.maop_mpa + pipe.head_mpa
    depths = acceptable_depth_frac(diameter_mm, wall_mm, pipe.fu_mpa, pressure_mpa, lengths_mm, factors)
    on_line = np.isfinite(depths) & (pressure_mpa > 0)
    lengths_mm, depths = lengths_mm[on_line], depths[on_line]
    cases = Cases.of(
        diameter_mm, wall_mm, pipe.fu_mpa, pipe.maop_mpa, lengths_mm, depths, factors.depth_std,
        head_mpa=pipe.head_mpa,
    )  # fmt: skip

    def probability(trial: float | Floats) -> Floats:
        scale = trial / gamma_m
        loaded = replace(cases, maop_mpa=cases.maop_mpa * scale, head_mpa=cases.head_mpa * scale)
        return failure_curves(loaded, variables).failure[:, 0]

    least, most = GAMMA_M_RANGE
    found = np.full(len(cases), least)
    for stride in (most - least) * 0.5 ** np.arange(1, _HALVINGS + 1):
        found += stride * (probability(found + stride) <= target)
    columns = {
        "length_mm": lengths_mm,
        "depth_frac": depths,
        "failure_probability": probability(gamma_m),
        "gamma_m_for_target": np.where(probability(found) <= target, found, np.nan),
    }
    return Calibration(target, gamma_m, pd.DataFrame(columns))
