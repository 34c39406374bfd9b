"""Single defects by allowable stress: DNV-RP-F101 Part B, October 2004, §8.2."""

import numpy as np

from forecast.arrays import Floats, Values
from forecast.strength.capacity import DEPTH_LIMIT, intact_pressure_mpa, length_factor, remaining_strength

MODELLING_FACTOR = 0.9


def failure_pressure_mpa(
    diameter_mm: Values, wall_mm: Values, fu_mpa: Values, depth_frac: Values, length_mm: Values
) -> Floats:
    """Pf = 2 t fu / (D − t) · R(d/t).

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
    """Psw = 0.9 · design factor · Pf. Not capped at MAOP; 0 past 85 % of the wall."""
    failure_mpa = failure_pressure_mpa(diameter_mm, wall_mm, fu_mpa, depth_frac, length_mm)
    return MODELLING_FACTOR * design_factor * failure_mpa * np.less_equal(depth_frac, DEPTH_LIMIT)
