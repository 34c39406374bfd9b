"""Single defects by allowable stress: DNV-RP-F101 Part B, October 2004, §8.2."""

import numpy as np

from forecast.arrays import Floats, Values
from forecast.strength.capacity import DEPTH_LIMIT, intact_pressure_mpa, length_factor, remaining_strength

MODELLING_FACTOR = 0.9


def failure_pressure_mpa(
    diameter_mm: Values, wall_mm: Values, fu_mpa: Values, depth_frac: Values, length_mm: Values
) -> Floats:
    """The failure pressure of a single defect, in MPa, with no safety factor.

        Pf = 2 t fu / (D − t) · (1 − d/t) / (1 − d/(t Q)),   Q = sqrt(1 + 0.31 l² / (D t))

    Args:
        diameter_mm, wall_mm: the outside diameter D and the wall t.
        fu_mpa: the tensile strength, after any de-rating.
        depth_frac, length_mm: the depth d/t, and the length l along the pipe.

    Valid to d/t 0.85, for ductile steel up to X80. Source: DNV-RP-F101, October 2004, §8.2. Its Example 6:

    >>> round(float(failure_pressure_mpa(812.8, 19.1, 530.9, 13.4 / 19.1, 203.2)), 2)
    15.87
    """
    strength = remaining_strength(depth_frac, length_factor(length_mm, diameter_mm, wall_mm))
    return intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa) * strength


def safe_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    fu_mpa: Values,
    depth_frac: Values,
    length_mm: Values,
    design_factor: Values,
) -> Floats:
    """The safe working pressure, Psw = 0.9 F Pf, in MPa. Not capped at MAOP; 0 past a d/t of 0.85.

    `design_factor` is F. The other arguments, the range and the source are those of `failure_pressure_mpa`.

    >>> round(float(safe_pressure_mpa(812.8, 19.1, 530.9, 13.4 / 19.1, 203.2, 0.72)), 2)
    10.28
    """
    failure_mpa = failure_pressure_mpa(diameter_mm, wall_mm, fu_mpa, depth_frac, length_mm)
    return MODELLING_FACTOR * design_factor * failure_mpa * np.less_equal(depth_frac, DEPTH_LIMIT)
