"""Scores of a fitting procedure on rows that it never saw."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from forecast.arrays import Floats, Ints
from forecast.soil.fitting.data import with_medians
from forecast.soil.model import Law
from forecast.soil.variables import Pits

# A fold's t0 can fall after a held-out pit's age. That is a bad miss, but not an infinite one.
_SHALLOWEST_MM = 0.01


@dataclass(frozen=True, eq=False)
class Predictions:
    """A lognormal forecast for each measured pit."""

    observed_mm: Floats
    median_mm: Floats
    scatter: Floats

    @property
    def mean_mm(self) -> Floats:
        return self.median_mm * np.exp(np.square(self.scatter) / 2)

    @property
    def log_residuals(self) -> Floats:
        return np.log(self.observed_mm / np.maximum(self.median_mm, _SHALLOWEST_MM))

    def scores(self) -> dict[str, float]:
        """R² of the mean in mm, R² of the median's logarithm, and the share inside the 90 % interval."""
        square_mm2 = np.mean(np.square(self.observed_mm - self.mean_mm))
        return {
            "r2": float(1 - square_mm2 / self.observed_mm.var()),
            "r2_log": float(1 - np.mean(np.square(self.log_residuals)) / np.log(self.observed_mm).var()),
            "rmse_mm": float(np.sqrt(square_mm2)),
            "coverage_90": float(np.mean(np.abs(self.log_residuals) <= ndtri(0.95) * self.scatter)),
        }


def cross_validate(fit: Callable[[Pits, Ints], Law], pits: Pits, groups: Ints, folds: Ints) -> Predictions:
    """`fit` gets the other folds' rows and groups, so its limits, floors and scatter are all out of fold."""
    median_mm, scatter = np.empty((2, len(pits)))
    for fold in np.unique(folds):
        out, training = folds == fold, pits.take(folds != fold)
        law = fit(training, groups[~out])
        test = with_medians(pits.take(out), training, law.inputs)
        median_mm[out], scatter[out] = law.median_depth_mm(test.soils.values, test.age_yr), law.scatter
    return Predictions(pits.depth_mm, median_mm, scatter)
