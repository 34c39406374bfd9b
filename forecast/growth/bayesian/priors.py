"""What is expected of the mean rates before the inspections are compared."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats
from forecast.growth.base import GrowthFit
from forecast.growth.bayesian import constants as c
from forecast.inputs.defects import Defects
from forecast.project.sections.growth import GrowthSection


@dataclass(frozen=True)
class RatePrior:
    """Lognormal, for one surface's mean rate."""

    median_mm_per_yr: float
    spread: float
    source: str


def rate_priors(
    stated: GrowthSection, defects: Defects, soil: GrowthFit | None, years: float
) -> tuple[tuple[RatePrior, RatePrior], Floats]:
    """For external and internal defects, with each defect's soil factor. The inspections span `years`."""
    outer, inner = _prior(stated.rate_mm_per_yr, "stated"), _prior(stated.internal_rate_mm_per_yr, "stated")
    factor = np.ones(len(defects))
    if soil and defects.external.any():
        rate = np.abs(soil.growth.after(-years).mean[defects.external]) / years + 1e-9
        outer = _prior(float(rate.mean()), "soil")
        factor[defects.external] = np.clip(rate / rate.mean(), 1 / c.MOST_FACTOR, c.MOST_FACTOR)
    return (outer, inner), factor


def _prior(rate_mm_per_yr: float | None, source: str) -> RatePrior:
    """A rate of next to nothing would rule growth out, so it counts as a tenth of the default."""
    if rate_mm_per_yr is None:
        return RatePrior(c.RATE_MM_PER_YR, c.WIDE_DOUBT, "default")
    return RatePrior(max(rate_mm_per_yr, c.RATE_MM_PER_YR / 10), c.WIDE_DOUBT, source)
