"""Single defects under internal pressure: DNV-RP-F101 Part A, October 2004, §4.2."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Ints, Values
from forecast.strength import factors
from forecast.strength.capacity import DEPTH_LIMIT, intact_pressure_mpa, length_factor, remaining_strength


@dataclass(frozen=True, eq=False)
class Factors:
    """γm, γd and εd, with the StD[d/t] that they belong to."""

    gamma_m: Values
    gamma_d: Values
    epsilon_d: Values
    depth_std: Values

    @classmethod
    def of(
        cls,
        safety_class: int | Ints,
        depth_std: Values,
        *,
        absolute: bool = False,
        supplementary: bool = False,
        edition: factors.Edition = "2004",
    ) -> "Factors":
        """The factors of a safety class, for a tool whose depths have the standard deviation `depth_std`.

        Args:
            safety_class: a `SafetyClass`, or with `edition="2015"` a `SafetyClass2015`.
            depth_std: StD[d/t]. The factors are calibrated up to 0.16, and held beyond it.
            absolute: the tool measures depths in mm, and the wall at least as accurately.
            supplementary: the pipe meets the supplementary material requirement.
            edition: with "2015", multiply fu by `material_factor` and compare with the incidental pressure.

        >>> round(float(Factors.of(1, 0.08).gamma_d), 2), float(Factors.of(1, 0.08, edition="2015").gamma_m)
        (1.28, 0.85)
        """
        return cls(
            factors.gamma_m(safety_class, absolute=absolute, supplementary=supplementary, edition=edition),
            factors.gamma_d(safety_class, depth_std),
            factors.epsilon_d(depth_std),
            depth_std,
        )

    def design_depth(self, depth_frac: Values) -> Floats:
        """γd (d/t)*, where (d/t)* = d/t + εd StD[d/t]."""
        return self.gamma_d * np.add(depth_frac, self.epsilon_d * self.depth_std)


def allowable_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    fu_mpa: Values,
    depth_frac: Values,
    length_mm: Values,
    factors: Factors,
) -> Floats:
    """The allowable pressure of a single defect, in MPa. It is not capped at MAOP.

        pcorr = γm · 2 t fu / (D − t) · (1 − x) / (1 − x/Q)
        x = γd (d/t + εd StD[d/t]),   Q = sqrt(1 + 0.31 l² / (D t))

    Args:
        diameter_mm, wall_mm: the outside diameter D and the wall t.
        fu_mpa: the tensile strength, after any de-rating and material factor.
        depth_frac, length_mm: the measured depth d/t, and the length l along the pipe.
        factors: from `Factors.of`.

    Valid for ductile steel up to X80. It is 0 past a d/t of 0.85, and once x reaches 1.
    Source: DNV-RP-F101, October 2004, §4.2. This is its Example 1:

    >>> round(float(allowable_pressure_mpa(812.8, 19.1, 530.9, 0.25, 200, Factors(0.74, 1.28, 1, 0.08))), 2)
    15.94
    """
    strength = remaining_strength(
        factors.design_depth(depth_frac), length_factor(length_mm, diameter_mm, wall_mm)
    )
    intact = factors.gamma_m * intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa)
    return intact * strength * np.less_equal(depth_frac, DEPTH_LIMIT)


def acceptable_depth_frac(
    diameter_mm: Values,
    wall_mm: Values,
    fu_mpa: Values,
    pressure_mpa: Values,
    length_mm: Values,
    factors: Factors,
) -> Floats:
    """The acceptance line: the deepest measured d/t that `allowable_pressure_mpa` accepts at this length.

        d/t = (1 − p/p0) / (1 − p/(p0 Q)) / γd − εd StD[d/t],   p0 = γm · 2 t fu / (D − t)

    `pressure_mpa` is the local pressure p. The result is at most 0.85, and NaN where no depth is acceptable.

    >>> round(float(acceptable_depth_frac(812.8, 19.1, 530.9, 15.94, 200, Factors(0.74, 1.28, 1, 0.08))), 2)
    0.25
    """
    load = pressure_mpa / (factors.gamma_m * intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa))
    q = length_factor(length_mm, diameter_mm, wall_mm)
    with np.errstate(divide="ignore", invalid="ignore"):
        depth = (1 - load) / (1 - load / q) / factors.gamma_d - factors.epsilon_d * factors.depth_std
    return np.where((load <= 1) & (depth >= 0), np.minimum(depth, DEPTH_LIMIT), np.nan)


def acceptable_length_mm(
    diameter_mm: Values,
    wall_mm: Values,
    fu_mpa: Values,
    pressure_mpa: Values,
    depth_frac: Values,
    factors: Factors,
) -> Floats:
    """The longest defect of this measured depth that `allowable_pressure_mpa` accepts, in mm.

        l = sqrt((Q² − 1) D t / 0.31),   Q = x / (1 − (1 − x) p0/p),   p0 = γm · 2 t fu / (D − t)

    `pressure_mpa` is the local pressure p. The result is infinite if any length passes, and NaN if none does.

    >>> round(float(acceptable_length_mm(812.8, 19.1, 530.9, 15.94, 0.25, Factors(0.74, 1.28, 1, 0.08))))
    200
    """
    load = pressure_mpa / (factors.gamma_m * intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa))
    x = factors.design_depth(depth_frac)
    with np.errstate(divide="ignore", invalid="ignore"):
        q = x / (1 - (1 - x) / load)
        length = np.where(1 - x >= load, np.inf, np.sqrt((q**2 - 1) * diameter_mm * wall_mm / 0.31))
    return np.where((load <= 1) & (x < 1) & np.less_equal(depth_frac, DEPTH_LIMIT), length, np.nan)
