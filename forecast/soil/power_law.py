"""Depth of the deepest pit against age: PHMSA report 330 (2009), Eq. 8."""

import numpy as np

from forecast.arrays import Floats, Values


def pit_depth_mm(k: Values, alpha: Values, t0_yr: Values, age_yr: Values) -> Floats:
    """d = k (age − t0)^α in mm, and 0 before t0. It needs k > 0 and α > 0.

    >>> round(float(pit_depth_mm(0.178, 0.829, 3.05, 69)), 2)
    5.74
    """
    return k * np.maximum(np.subtract(age_yr, t0_yr), 0.0) ** alpha


def pit_rate_mm_per_yr(k: Values, alpha: Values, t0_yr: Values, age_yr: Values) -> Floats:
    """The slope k α (age − t0)^(α − 1), and 0 up to t0.

    >>> round(float(pit_rate_mm_per_yr(0.178, 0.829, 3.05, 69)) / 0.0254, 2)  # in mpy
    2.84
    """
    pit_age_yr = np.subtract(age_yr, t0_yr)
    return alpha * pit_depth_mm(k, alpha, t0_yr, age_yr) / np.where(pit_age_yr > 0, pit_age_yr, 1.0)


def pitting_rate_equivalent_mm_per_yr(depth_mm: Values, age_yr: Values) -> Floats:
    """Depth over age (Table 7): the average since installation, which is not today's slope."""
    return np.divide(depth_mm, age_yr)
