"""What a defect's own readings say of its rate, once the tools' bias and scatter are given."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Columns, Floats
from forecast.growth.bayesian.depth_trend import depth_trend
from forecast.growth.bayesian.differences import all_differences
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings
from forecast.growth.bayesian.silence import Silence, silences

_MOST_SHRINKAGE_STDS = 2.5  # a pit cannot heal, so a larger fall is an outlier and counts as this much


@dataclass(frozen=True, eq=False)
class OwnEvidence(Columns):
    """Rates are in mm/yr. A deeper latest reading always shifts the likelihood towards faster growth."""

    depth_factor: Floats
    uneven_cv: float
    relative_rate: Floats  # what its soil and its depth lead one to expect, over the population's mean
    usual_rate: Floats  # whatever its depth
    rate: Floats  # from the linked readings
    precision: Floats  # 0 without two of them
    silence: Silence

    @property
    def informative(self) -> Bools:
        return self.precision > 0

    def at_face_value(self) -> tuple[Floats, Floats, Floats]:
        """The rate that the readings alone show, its standard deviation, and the usual rate.

        For a new defect it is the least rate that takes it from a silent run's threshold to its reading.
        """
        linked, std = self.informative, np.maximum(self.precision, 1e-12) ** -0.5
        years = np.where(self.silence.years > 0, self.silence.years, np.inf)
        return (
            np.where(linked, self.rate, self.silence.excess_mm / years),
            np.where(linked, std, self.silence.std_mm / years),
            self.usual_rate,
        )

    def likelihoods(self, grid: Floats) -> tuple[Floats, Floats]:
        """Of the linked readings, and of those and the silence.

        One row per defect, at the rates `grid` times its `relative_rate`.
        """
        rates = np.outer(self.relative_rate, grid)
        misfit = np.square(rates - self.rate[:, None]) * (self.precision[:, None] / 2)
        linked = np.exp(np.maximum(misfit.min(axis=1, keepdims=True) - misfit, -200))
        whole, silent = linked.copy(), self.silence.years != 0
        expected = self.usual_rate * np.minimum(self.depth_factor, 1)
        whole[silent] *= self.silence.take(silent).probability(rates[silent], expected[silent])
        return linked, whole


def own_evidence(readings: Readings, draws: Draws, population: int, step: float) -> OwnEvidence:
    """`step` is the quadrature's relative spacing, which no likelihood may be much narrower than."""
    usual = draws.rate_mm_per_yr[:, population].mean() * readings.relative_rate
    bias, scatter = draws.tools()
    trend = depth_trend(readings, draws, population)
    score, precision = np.zeros(len(readings)), np.zeros(len(readings))
    for earlier, later, pairs in all_differences(readings):
        pairs = pairs.take(~readings.repaired[pairs.row, later])  # a sleeve must not slow its neighbours
        tilt = trend.tool_tilt[later] - trend.tool_tilt[earlier]
        offset = pairs.design @ bias + tilt * (pairs.level - trend.usual_mm / pairs.unit_mm)
        variance = pairs.design**2 @ scatter**2
        growth = np.maximum(pairs.change - offset, -_MOST_SHRINKAGE_STDS * np.sqrt(variance))
        weight = pairs.confidence * pairs.share * pairs.exposure / variance
        score[pairs.row] += weight * growth
        precision[pairs.row] += weight * pairs.exposure
    rate = np.divide(score, precision, out=np.zeros_like(score), where=precision > 0)
    precision /= 1 + precision * np.square(step / 2 * np.maximum(rate, 0))
    return OwnEvidence(
        depth_factor=trend.factor,
        uneven_cv=trend.uneven_cv,
        relative_rate=readings.relative_rate * trend.factor,
        usual_rate=usual,
        rate=rate,
        precision=precision,
        silence=silences(readings, usual, bias, scatter),
    )
