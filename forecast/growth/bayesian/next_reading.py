"""What the next tool will read at a defect, given that it reports the defect at all."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, gammainc, gammaincinv, log_ndtr

from forecast.arrays import Floats, chunks
from forecast.growth.base import Moments
from forecast.growth.bayesian.differences import truncated_moments
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.readings import Readings

_NODES = 96
_MOST_FOR_PRIOR = 5000
_PRIOR_STEPS = 20  # stopping early keeps the estimated distribution of depths smooth


@dataclass(frozen=True, eq=False)
class NextRun:
    years: float  # after the last run of the readings
    std_mm: Floats  # as its vendor states it
    threshold_mm: Floats


@dataclass(frozen=True, eq=False)
class NextReading:
    """A gamma distribution that starts at the reporting threshold."""

    threshold_mm: Floats
    shape: Floats
    scale_mm: Floats

    @property
    def mean_mm(self) -> Floats:
        return self.threshold_mm + self.shape * self.scale_mm

    def quantile_mm(self, probability: float) -> Floats:
        return self.threshold_mm + gammaincinv(self.shape, probability) * self.scale_mm

    def crps_mm(self, observed_mm: Floats) -> Floats:
        """The continuous ranked probability score, ∫ (F(x) − [x ≥ observed])² dx, in closed form."""
        excess = (observed_mm - self.threshold_mm) / self.scale_mm
        own, next_shape = (2 * gammainc(self.shape + more, np.maximum(excess, 0)) - 1 for more in (0, 1))
        return self.scale_mm * (excess * own - self.shape * next_shape - np.exp(-betaln(0.5, self.shape)))


def next_reading(
    readings: Readings, wall_mm: Floats, rate: Moments, draws: Draws, run: NextRun
) -> NextReading:
    """The next tool is expected to read like the latest, give or take the steps seen between earlier ones."""
    bias, scatter = draws.bias.mean(axis=0), np.sqrt(np.square(draws.scatter).mean(axis=0))
    years = np.array(readings.years)
    offset_mm = readings.std_mm * bias + np.outer(rate.mean, years)
    depths = _Depths.of(readings, offset_mm, readings.std_mm * scatter, wall_mm)
    step2 = np.square(np.diff(draws.bias, axis=1)).mean()
    lead_years = run.years - (depths.weight * years).sum(axis=1)
    std_mm = np.sqrt(run.std_mm**2 * (np.mean(scatter**2) + step2) + rate.variance * lead_years**2)
    gain_mm = rate.mean * run.years + readings.std_mm[:, -1] * bias[-1]
    prior = depths.prior()
    mean_mm, square_mm2 = np.empty((2, len(readings)))
    for rows in chunks(len(readings)):
        posterior, wall = depths.posterior(rows, prior), wall_mm[rows, None]
        centre_mm = np.minimum(depths.nodes * wall + gain_mm[rows, None], wall)
        mean, variance = truncated_moments(centre_mm, std_mm[rows, None], run.threshold_mm[rows, None], wall)
        mean_mm[rows], square_mm2[rows] = (
            (posterior * each).sum(axis=1) for each in (mean, variance + mean**2)
        )
    excess_mm = np.maximum(mean_mm - run.threshold_mm, 1e-3)
    scale_mm = np.maximum(square_mm2 - mean_mm**2, 1e-6) / excess_mm
    return NextReading(run.threshold_mm, excess_mm / scale_mm, scale_mm)


@dataclass(frozen=True, eq=False)
class _Depths:
    """What the readings say of the true depth on the day of the latest run, as a share of the wall."""

    nodes: Floats
    estimate: Floats
    std: Floats
    confidence: Floats
    weight: Floats  # per run, as are the next two
    least: Floats  # the depth that the run would read at its threshold
    scatter: Floats

    @classmethod
    def of(cls, readings: Readings, offset_mm: Floats, scatter_mm: Floats, wall_mm: Floats) -> "_Depths":
        wall, confidence = wall_mm[:, None], np.maximum(readings.confidence, 1e-6)
        best = confidence.max(axis=1, keepdims=True)
        precision = np.isfinite(readings.depth_mm) * confidence / best * (wall / scatter_mm) ** 2
        weight = precision / precision.sum(axis=1, keepdims=True)
        estimate = np.nansum(weight * (readings.depth_mm - offset_mm) / wall, axis=1)
        std = precision.sum(axis=1) ** -0.5
        nodes, step = np.linspace(0, np.clip((estimate + 3 * std).max(), 0.05, 1), _NODES, retstep=True)
        least = (readings.threshold_mm - offset_mm) / wall
        return cls(nodes, estimate, np.maximum(std, step / 2), best[:, 0], weight, least, scatter_mm / wall)

    def likelihood(self, rows: slice) -> Floats:
        """Given that each reading passed its threshold."""
        logarithm = -0.5 * ((self.nodes - self.estimate[rows, None]) / self.std[rows, None]) ** 2
        for weight, least, scatter in zip(
            self.weight[rows].T, self.least[rows].T, self.scatter[rows].T, strict=True
        ):
            passed = log_ndtr(np.maximum((self.nodes - least[:, None]) / scatter[:, None], -3))
            logarithm -= (weight / self.weight[rows].max(axis=1))[:, None] * passed
        return np.exp(logarithm - logarithm.max(axis=1, keepdims=True)) + 1e-200

    def prior(self) -> Floats:
        """The distribution of depths among these defects, by expectation-maximisation."""
        likelihood = self.likelihood(slice(None, None, 1 + len(self.estimate) // _MOST_FOR_PRIOR))
        prior = np.full(_NODES, 1 / _NODES)
        for _ in range(_PRIOR_STEPS):
            prior = (prior * (likelihood.T @ (1 / (likelihood @ prior))) + 1 / _NODES) / (len(likelihood) + 1)
        return prior

    def posterior(self, rows: slice, prior: Floats) -> Floats:
        """If the link is wrong, the defect is just one of the line's."""
        linked, confidence = self.likelihood(rows) * prior, self.confidence[rows, None]
        return confidence * linked / linked.sum(axis=1, keepdims=True) + (1 - confidence) * prior
