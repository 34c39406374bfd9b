"""The burst equation behind both parts of DNV-RP-F101 (October 2004, §2.1)."""

import numpy as np

from forecast.arrays import Floats, Values

DEPTH_LIMIT = 0.85


def length_factor(length_mm: Values, diameter_mm: Values, wall_mm: Values) -> Floats:
    """Q = sqrt(1 + 0.31 l² / (D t))."""
    return np.sqrt(1 + 0.31 * np.square(length_mm) / (diameter_mm * wall_mm))


def remaining_strength(depth_frac: Values, q: Values) -> Floats:
    """R(x) = (1 − x) / (1 − x/Q), and 0 once no wall is left."""
    x = np.minimum(depth_frac, 1.0)
    return (1 - x) / np.maximum(1 - x / q, 1e-300)


def intact_pressure_mpa(diameter_mm: Values, wall_mm: Values, fu_mpa: Values) -> Floats:
    """2 t fu / (D − t): the failure pressure of pipe with no defect."""
    return 2 * np.multiply(wall_mm, fu_mpa) / (diameter_mm - wall_mm)


def best_estimate_mpa(
    diameter_mm: Values, wall_mm: Values, fu_mpa: Values, depth_frac: Values, length_mm: Values
) -> Floats:
    """The mean burst pressure of a rectangular defect, in MPa, with no safety factor.

        P = 1.05 · 2 t fu / (D − t) · (1 − d/t) / (1 − d/(t Q))

    Args:
        diameter_mm, wall_mm: the outside diameter D and the wall t.
        fu_mpa: the steel's real tensile strength.
        depth_frac, length_mm: the depth d/t, and the length l along the pipe.

    Valid to d/t 0.85. Source: DNV-RP-F101, October 2004, §2.1. Its Example 6:

    >>> round(float(best_estimate_mpa(812.8, 19.1, 608, 13.4 / 19.1, 203.2)), 1)
    19.1
    """
    strength = remaining_strength(depth_frac, length_factor(length_mm, diameter_mm, wall_mm))
    return 1.05 * intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa) * strength
