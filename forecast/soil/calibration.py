"""What a model needs beside its coefficients, derived from excavations."""

import numpy as np

from forecast.arrays import Floats
from forecast.soil.distributions import Distribution, fit_distribution
from forecast.soil.model import Law
from forecast.soil.texture import ALL_SOILS, CLASSES
from forecast.soil.variables import INPUTS, Pits

FEWEST_IN_CLASS = 20
_LOWEST_K, LOWEST_ALPHA = 1e-6, 0.1


def pits_by_class(pits: Pits) -> dict[str, Pits]:
    """All the pits, and those of each modelled texture that has enough."""
    own = {name: pits.take(pits.soils.texture == name) for name in CLASSES if name != ALL_SOILS}
    return {name: some for name, some in own.items() if len(some) >= FEWEST_IN_CLASS} | {ALL_SOILS: pits}


def class_distributions(pits: Pits) -> dict[str, dict[str, Distribution]]:
    return {
        name: {one: fit_distribution(sample) for one, sample in _known(some).items()}
        for name, some in pits_by_class(pits).items()
    }


def observed_ranges(pits: Pits) -> dict[str, tuple[float, float]]:
    samples = _known(pits) | {"age_yr": pits.age_yr}
    return {name: (float(sample.min()), float(sample.max())) for name, sample in samples.items()}


def calibrated(law: Law, pits: Pits, k_floor_percentile: float = 0) -> Law:
    """The same coefficients, with the floors, scatter and ranges of these pits."""
    law = law.model_copy(update={"ranges": observed_ranges(pits)})
    k, alpha = law.k_alpha(pits.soils.values)
    k_floor = max(float(np.percentile(k, k_floor_percentile)), _LOWEST_K)
    law = law.model_copy(update={"k_floor": k_floor, "alpha_floor": max(float(alpha.min()), LOWEST_ALPHA)})
    # About zero rather than about their mean, so that a bias widens the interval.
    return law.model_copy(update={"scatter": float(np.sqrt(np.mean(log_residuals(law, pits) ** 2)))})


def log_residuals(law: Law, pits: Pits) -> Floats:
    return np.log(pits.depth_mm / law.median_depth_mm(pits.soils.values, pits.age_yr))


def _known(pits: Pits) -> dict[str, Floats]:
    samples = {name: pits.soils.values[name] for name in INPUTS}
    return {name: sample[known] for name, sample in samples.items() if (known := ~np.isnan(sample)).any()}
