"""Growth of defects whose depth was measured after the run."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Values
from forecast.growth.base import Growth, Moments


@dataclass(frozen=True, eq=False)
class ResumedGrowth(Growth):
    """What `base` adds after each defect's `start_yr`. Until then, the measured depth is an upper bound.

    Standard deviations subtract, since a pit that grew fast goes on growing fast.
    """

    base: Growth
    start_yr: Floats

    def after(self, years: Values) -> Moments:
        start, end = self.base.after(self.start_yr), self.base.after(np.maximum(years, self.start_yr))
        return Moments(end.mean - start.mean, np.square(np.sqrt(end.variance) - np.sqrt(start.variance)))

    def rate(self) -> Moments:
        return self.base.rate()
