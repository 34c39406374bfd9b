"""The first time at which something stops being acceptable, for whole arrays at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Floats, Ints

STEP_YR = 0.01
# Zero is kept for what is unacceptable already.
WITHIN_FIRST_STEP_YR = 0.001


@dataclass(frozen=True)
class Timeline:
    """Steps of 0.01 year. Step 0 is the day of the run, and `never` is the step past the horizon."""

    horizon_yr: float

    @property
    def never(self) -> int:
        return math.ceil(self.horizon_yr / STEP_YR - 1e-9) + 1

    def years(self, step: Ints | Floats) -> Floats:
        return np.minimum(step * STEP_YR, self.horizon_yr)

    def failing_step(self, acceptable: Callable[[Floats], Bools], count: int) -> Ints:
        """By bisection. `acceptable(years)` takes one time per entry, and must never turn true again."""
        step = np.zeros(count)
        for power in reversed(range(self.never.bit_length())):
            step += acceptable(self.years(step + (2**power - 1))) * float(2**power)
        return np.minimum(step, self.never).astype(np.int64)

    def years_to_limit(self, failing_step: Ints) -> Floats:
        """The last step that passes: 0 if none does, and infinite if all do."""
        years = np.maximum(np.round((failing_step - 1) * STEP_YR, 2), WITHIN_FIRST_STEP_YR)
        return np.where(failing_step == self.never, np.inf, years * (failing_step > 0))

    def years_at_failure(self, years_to_limit: float) -> float:
        """The time of the first step that fails, or the horizon."""
        passed_yr = 0.0 if years_to_limit == WITHIN_FIRST_STEP_YR else years_to_limit
        return min(round(passed_yr + STEP_YR, 2), self.horizon_yr) if years_to_limit else 0.0
