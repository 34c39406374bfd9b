"""The first time at which something stops being acceptable, for whole arrays at once."""

import math
from collections.abc import Callable

import numpy as np

from forecast.arrays import Bools, Floats

STEP_YR = 0.01
# Zero is kept for what is unacceptable already.
WITHIN_FIRST_STEP_YR = 0.001


def first_crossing(acceptable: Callable[[Floats], Bools], count: int, horizon_yr: float) -> Floats:
    """Years to each crossing, rounded down to 0.01: 0 if unacceptable now, infinite beyond the horizon.

    `acceptable(years)` takes one time per entry, and must never turn true again once false.
    """
    last_step = math.ceil(horizon_yr / STEP_YR - 1e-9)
    passed = np.zeros(count)
    for power in reversed(range(last_step.bit_length())):
        trial = np.minimum(passed + 2**power, last_step)
        passed = np.where(acceptable(np.minimum(trial * STEP_YR, horizon_yr)), trial, passed)
    years = np.maximum(np.round(passed * STEP_YR, 2), WITHIN_FIRST_STEP_YR)
    return np.where(acceptable(np.zeros(count)), np.where(passed == last_step, np.inf, years), 0.0)
