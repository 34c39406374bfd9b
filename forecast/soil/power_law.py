"""Depth of the deepest pit against age: PHMSA report 330 (2009), Eq. 8."""

import numpy as np

from forecast.arrays import Floats, Values


def pit_depth_mm(k: Values, alpha: Values, t0_yr: Values, age_yr: Values) -> Floats:
    """The deepest pit at a site, d = k (age − t0)^α in mm, and 0 before t0.

    Args:
        k, alpha: the depth in mm a year after the pit starts, and the exponent. Both are above 0.
        t0_yr, age_yr: the pipe's age when the pit starts, and now.

    Fitted to ages of 5 to 50 years. Source: PHMSA report 330 (2009), Eq. 8.

    >>> round(float(pit_depth_mm(0.178, 0.829, 3.05, 69)), 2)
    5.74
    """
    return k * np.maximum(np.subtract(age_yr, t0_yr), 0.0) ** alpha


def pit_rate_mm_per_yr(k: Values, alpha: Values, t0_yr: Values, age_yr: Values) -> Floats:
    """The slope k α (age − t0)^(α − 1), and 0 up to t0.

    The arguments, the range and the source are those of `pit_depth_mm`.

    >>> round(float(pit_rate_mm_per_yr(0.178, 0.829, 3.05, 69)) / 0.0254, 2)  # in mpy
    2.84
    """
    pit_age_yr = np.subtract(age_yr, t0_yr)
    return alpha * pit_depth_mm(k, alpha, t0_yr, age_yr) / np.where(pit_age_yr > 0, pit_age_yr, 1.0)


def pitting_rate_equivalent_mm_per_yr(depth_mm: Values, age_yr: Values) -> Floats:
    """`depth_mm` / `age_yr`: the average since installation, which is not today's slope.

    The age is above 0. Source: PHMSA report 330 (2009), Table 7.

    >>> float(pitting_rate_equivalent_mm_per_yr(2.8, 40).round(3))
    0.07
    """
    return np.divide(depth_mm, age_yr)
