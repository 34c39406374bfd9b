"""What is expected of the rates before the runs are compared."""

from dataclasses import replace

import numpy as np

from forecast.arrays import Floats
from forecast.growth.base import GrowthFit
from forecast.growth.bayesian.population import RatePrior
from forecast.growth.fixed import fixed_growth
from forecast.inputs.defects import Defects
from forecast.inputs.sections.growth import GrowthSection
from forecast.notes import Flag, Note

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


def soil_remarks(
    stated: GrowthSection, defects: Defects, soil: GrowthFit | None
) -> tuple[list[Flag], list[Note]]:
    """Those that still hold. The soil model only starts the estimate, so its warnings stay off page one.

    On its own it gives fixed rates to defects that are not known to be external. Here they are fitted.
    """
    if not soil:
        return [], []
    others = ~defects.external
    void = [note.text for note in fixed_growth(stated, replace(defects, internal=others), others).notes]
    void += [flag.meaning for flag in soil.flags if flag.name == "surface_unknown"]
    return (
        [flag for flag in soil.flags if flag.meaning not in void],
        [Note(f"Soil prior: {note.text}") for note in soil.notes if not note.text.startswith(tuple(void))],
    )


def _stated(rate_mm_per_yr: float | None) -> RatePrior:
    if rate_mm_per_yr is None:
        return WIDE
    return RatePrior(max(rate_mm_per_yr, _LEAST_MEDIAN_MM_PER_YR), WIDE.spread, "stated")
