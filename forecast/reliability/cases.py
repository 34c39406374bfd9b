"""What the solvers are given: defects of one size each, with their pipe, load and growth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from forecast.arrays import Columns, Floats, Values
from forecast.errors import AnalysisError
from forecast.growth.base import Growth, LinearGrowth

# A defect that holds the pressure at this depth can only go on to a small leak.
PINHOLE_DEPTH = 0.95


@dataclass(frozen=True, eq=False)
class Cases(Columns):
    diameter_mm: Floats
    wall_mm: Floats
    fu_mpa: Floats
    maop_mpa: Floats
    head_mpa: Floats
    length_mm: Floats
    depth_frac: Floats
    depth_std: Floats
    test_mpa: Floats  # a pressure test that was survived, or 0
    since_test_frac: Floats  # growth in d/t from that test to the run
    growth: Growth

    @classmethod
    def of(
        cls,
        diameter_mm: Values,
        wall_mm: Values,
        fu_mpa: Values,
        maop_mpa: Values,
        length_mm: Values,
        depth_frac: Values,
        depth_std: Values,
        *,
        rate_mm_per_yr: Values = 0.0,
        rate_std_mm_per_yr: Values = 0.0,
        head_mpa: Values = 0.0,
        test_mpa: Values = 0.0,
    ) -> "Cases":
        """Defects with steady, normal growth, from numbers or arrays.

        Args:
            diameter_mm, wall_mm, fu_mpa: the outside diameter, the nominal wall and the SMTS.
            maop_mpa, head_mpa: the pressure, and the static head that adds to it.
            length_mm, depth_frac, depth_std: the measured length and d/t, and StD[d/t].
            rate_mm_per_yr, rate_std_mm_per_yr: the mean and standard deviation of the rate.
            test_mpa: a pressure test survived on the day of the inspection, or 0.
        """
        pipe = (diameter_mm, wall_mm, fu_mpa, maop_mpa, head_mpa)
        given = (*pipe, length_mm, depth_frac, depth_std, test_mpa, 0.0, rate_mm_per_yr, rate_std_mm_per_yr)
        *columns, rate, std = (np.array(one, dtype=float).ravel() for one in np.broadcast_arrays(*given))
        values: list[Any] = [*columns, LinearGrowth(rate, std)]
        return cls(*values)

    def __len__(self) -> int:
        return len(self.wall_mm)

    def grown(self, years: float) -> tuple[Floats, Floats]:
        """Mean and standard deviation of the growth in d/t."""
        mean_mm, variance_mm2 = self.growth.after(years)
        if not np.isfinite(mean_mm + variance_mm2).all():
            raise AnalysisError("The growth model gave no finite size, so there is no failure probability.")
        return mean_mm / self.wall_mm, np.sqrt(variance_mm2) / self.wall_mm
