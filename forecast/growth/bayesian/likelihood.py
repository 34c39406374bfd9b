"""What a defect's own readings say of its rate, once the tools' bias and scatter are given."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from forecast.arrays import Bools, Columns, Floats
from forecast.growth.bayesian.differences import all_differences, truncated_moments
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings

_MOST_SHRINKAGE_STDS = 2.5  # a pit cannot heal, so a larger fall is an outlier and counts as this much
_UNREMARKABLE = ndtr(-1.0)  # a silence that is likelier than this says nothing
_LEAST_MISSED = 0.02


@dataclass(frozen=True, eq=False)
class OwnEvidence(Columns):
    """Rates are in mm/yr. A deeper latest reading always shifts the likelihood towards faster growth."""

    relative_rate: Floats
    usual_rate: Floats
    rate: Floats  # from the linked readings
    precision: Floats  # 0 without two of them
    least_rate: Floats  # that takes it from the threshold of a silent run to its first reading
    least_std: Floats
    missed: Floats  # the chance that a run overlooks a defect that it should report

    @property
    def informative(self) -> Bools:
        return self.precision > 0

    def at_face_value(self) -> tuple[Floats, Floats, Floats]:
        """The rate that the readings alone show, its standard deviation, and the usual rate."""
        linked, std = self.informative, np.maximum(self.precision, 1e-12) ** -0.5
        return (
            np.where(linked, self.rate, self.least_rate),
            np.where(linked, std, self.least_std),
            self.usual_rate,
        )

    def likelihood(self, grid: Floats) -> Floats:
        """One row per defect, at the rates `grid` times its `relative_rate`."""
        rates = np.outer(self.relative_rate, grid)
        misfit = np.square(rates - self.rate[:, None]) * (self.precision[:, None] / 2)
        likelihood = np.exp(np.maximum(misfit.min(axis=1, keepdims=True) - misfit, -200))
        new = self.least_rate > self.least_std
        hidden = ndtr((rates[new] - self.least_rate[new, None]) / self.least_std[new, None]) / _UNREMARKABLE
        likelihood[new] *= np.clip(hidden, self.missed[new, None], 1)
        return likelihood


def own_evidence(readings: Readings, draws: Draws, population: int, step: float) -> OwnEvidence:
    """`step` is the quadrature's relative spacing, which no likelihood may be much narrower than."""
    usual = draws.rate_mm_per_yr[:, population].mean() * readings.relative_rate
    bias, scatter = draws.bias.mean(axis=0), np.sqrt(np.square(draws.scatter).mean(axis=0))
    score, precision = np.zeros(len(readings)), np.zeros(len(readings))
    for _, later, pairs in all_differences(readings):
        pairs = pairs.take(~readings.repaired[pairs.row, later])  # a sleeve must not slow its neighbours
        variance, offset = pairs.design**2 @ scatter**2, pairs.design @ bias
        change = np.maximum(pairs.change, offset - _MOST_SHRINKAGE_STDS * np.sqrt(variance))
        limits = np.minimum(pairs.low, change), np.maximum(pairs.high, change)
        expected = offset + usual[pairs.row] * pairs.exposure
        seen_mean, seen_variance = truncated_moments(expected, np.sqrt(variance), *limits)
        # Where the limits exclude the usual change altogether, the plain difference has to do.
        apart = seen_variance == 0
        apart &= limits[1] - limits[0] > np.sqrt(variance)
        seen_mean, seen_variance = (
            np.where(apart, expected, seen_mean),
            np.where(apart, variance, seen_variance),
        )
        weight = pairs.confidence * pairs.share * pairs.exposure / variance
        score[pairs.row] += weight * (change - seen_mean)
        precision[pairs.row] += weight * pairs.exposure * seen_variance / variance
    rate = usual + np.divide(score, precision, out=np.zeros_like(score), where=precision > 0)
    precision /= 1 + precision * np.square(step / 2 * np.maximum(rate, 0))
    least_rate, least_std = _since_silence(readings, bias, scatter)
    missed = np.full(len(readings), _missed_share(readings, usual, bias, scatter))
    return OwnEvidence(readings.relative_rate, usual, rate, precision, least_rate, least_std, missed)


def _since_silence(readings: Readings, bias: Floats, scatter: Floats) -> tuple[Floats, Floats]:
    """For a defect with a single reading: the rate since the last silent run before it, and its error."""
    rate, std = np.zeros(len(readings)), np.ones(len(readings))
    new = np.isnan(readings.depth_mm[:, :-1]).all(axis=1)
    for run in range(len(readings.years) - 1):
        rows = new & readings.silent[:, run]
        excess_mm, std_mm = _excess_mm(readings, run, bias, scatter)
        rate[rows], std[rows] = excess_mm[rows] / -readings.years[run], std_mm[rows] / -readings.years[run]
    return rate, std


def _excess_mm(readings: Readings, run: int, bias: Floats, scatter: Floats) -> tuple[Floats, Floats]:
    """How far the latest depth lies above an earlier run's threshold, as that run would read it."""
    std_mm = readings.std_mm[:, [run, -1]]
    depth_mm = readings.depth_mm[:, -1] + std_mm @ (bias[[run, -1]] * [1, -1])
    return depth_mm - readings.threshold_mm[:, run], np.hypot(*(std_mm * scatter[[run, -1]]).T)


def _missed_share(readings: Readings, usual_rate: Floats, bias: Floats, scatter: Floats) -> float:
    """Of the defects that the run before should have reported, the share that it did not."""
    excess_mm, std_mm = _excess_mm(readings, -2, bias, scatter)
    plain = excess_mm + usual_rate * readings.years[-2] > 2 * std_mm
    silent, seen = (
        (plain & readings.silent[:, -2]).sum(),
        (plain & np.isfinite(readings.depth_mm[:, -2])).sum(),
    )
    return max(float(silent / (silent + seen + 10)), _LEAST_MISSED)
