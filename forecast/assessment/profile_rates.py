"""A profile's own corrosion rate, in place of the growth model's."""

import numpy as np

from forecast.growth.base import EitherGrowth, Growth, LinearGrowth
from forecast.inputs.defects import Defects


def with_profile_rates(defects: Defects, growth: Growth) -> Growth:
    """`growth`, except where a `[[profile]]` states a rate. Applying it again changes nothing."""
    stated = [(one.rate_mm_per_yr, one.rate_std_mm_per_yr) for one in defects.profiles]
    if all(rate is None for rate, _ in stated):
        return growth
    # The last entry is for the defects with no profile, whose number is −1.
    rate, rate_std = np.array([*stated, (None, 0.0)], dtype=float)[defects.profile].T
    return EitherGrowth(~np.isnan(rate), LinearGrowth(np.nan_to_num(rate), rate_std), growth)
