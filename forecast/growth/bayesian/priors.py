"""What is expected of the rates before the runs are compared."""

import numpy as np

from forecast.arrays import Floats
from forecast.growth.base import GrowthFit
from forecast.growth.bayesian.population import RatePrior
from forecast.inputs.defects import Defects
from forecast.project.sections.growth import GrowthSection

# Our own choice: nine lines in ten have a mean rate between 0.02 and 0.5 mm/yr.
WIDE = RatePrior(0.1, 1.0, "default")
_LEAST_MEDIAN_MM_PER_YR = 0.01
_LEAST_SOIL_SPREAD = 0.7  # the soil model is fitted to each dig's deepest pit, on other lines
_MOST_RELATIVE = 4


def rate_priors(
    stated: GrowthSection, defects: Defects, soil: GrowthFit | None, years: float
) -> tuple[tuple[RatePrior, RatePrior], Floats]:
    """For external and internal defects, with each defect's rate relative to its population's mean.

    `years` is the time that the runs span.
    """
    outer, inner = _stated(stated.rate_mm_per_yr), _stated(stated.internal_rate_mm_per_yr)
    relative = np.ones(len(defects))
    if soil and defects.external.any():
        grown_mm, variance_mm2 = (moment[defects.external] for moment in soil.growth.after(-years))
        rate = np.maximum(np.abs(grown_mm) / years, _LEAST_MEDIAN_MM_PER_YR)
        spread = np.sqrt(np.log1p(np.mean(variance_mm2 / (rate * years) ** 2)))
        outer = RatePrior(float(rate.mean()), float(np.clip(spread, _LEAST_SOIL_SPREAD, WIDE.spread)), "soil")
        relative[defects.external] = np.clip(rate / rate.mean(), 1 / _MOST_RELATIVE, _MOST_RELATIVE)
    return (outer, inner), relative


def _stated(rate_mm_per_yr: float | None) -> RatePrior:
    if rate_mm_per_yr is None:
        return WIDE
    return RatePrior(max(rate_mm_per_yr, _LEAST_MEDIAN_MM_PER_YR), WIDE.spread, "stated")
