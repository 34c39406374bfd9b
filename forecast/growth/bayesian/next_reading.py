"""What the next tool will read at a defect, given that it reports the defect at all."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from forecast.arrays import Floats, Ints, chunks
from forecast.growth.bayesian.depth_trend import depth_trend
from forecast.growth.bayesian.differences import truncated_moments
from forecast.growth.bayesian.population import Draws
from forecast.growth.bayesian.rates import Rates
from forecast.growth.bayesian.readings import Readings

_NODES = 96
_MOST_FOR_PRIOR = 5000
_MOST_DEPTH_RATIO = 4  # the trend of scatter with depth is followed no further
_ROUNDING_FRAC = 0.005  # listings round to a whole per cent, so a reading just under the threshold is listed
_PRIOR_STEPS = 20  # stopping early keeps the estimated distribution of depths smooth
_BORROWED = 10  # defects' worth of the whole line's distribution, which steadies a small group


@dataclass(frozen=True, eq=False)
class NextRun:
    years: float  # after the last run of the readings
    std_mm: Floats  # as its vendor states it
    threshold_mm: Floats


@dataclass(frozen=True, eq=False)
class NextReading:
    """A normal distribution that is cut off below the reporting threshold."""

    threshold_mm: Floats
    height: Floats  # of its centre above the threshold, in units of `scale_mm`
    scale_mm: Floats

    @classmethod
    def with_moments(cls, threshold_mm: Floats, mean_mm: Floats, variance_mm2: Floats) -> "NextReading":
        excess_mm = np.maximum(mean_mm - threshold_mm, 1e-3)
        sharpness, heights = excess_mm / np.sqrt(np.maximum(variance_mm2, 1e-6)), np.linspace(-3, 6, 181)
        mean, variance = _above_zero(heights)
        height = np.where(
            sharpness > heights[-1], sharpness, np.interp(sharpness, mean / variance**0.5, heights)
        )
        return cls(threshold_mm, height, excess_mm / _above_zero(height)[0])

    @property
    def mean_mm(self) -> Floats:
        return self.threshold_mm + _above_zero(self.height)[0] * self.scale_mm

    def quantile_mm(self, probability: float) -> Floats:
        return (
            self.threshold_mm + (self.height - ndtri((1 - probability) * ndtr(self.height))) * self.scale_mm
        )

    def crps_mm(self, observed_mm: Floats) -> Floats:
        """The continuous ranked probability score, ∫ (F(x) − [x ≥ observed])² dx, in closed form."""
        excess, mass = (observed_mm - self.threshold_mm) / self.scale_mm, ndtr(self.height)
        z = np.maximum(excess, 0) - self.height
        near = z * (mass - 2 * ndtr(-z)) + np.sqrt(2 / np.pi) * np.exp(-(z**2) / 2)
        spread = ndtr(np.sqrt(2) * self.height) / np.sqrt(np.pi)
        return self.scale_mm * (near / mass - spread / mass**2 + np.maximum(-excess, 0))


def _above_zero(height: Floats) -> tuple[Floats, Floats]:
    return truncated_moments(height, 1.0, np.zeros_like(height), height + 40)


def next_reading(readings: Readings, wall_mm: Floats, rate: Rates, draws: Draws, run: NextRun) -> NextReading:
    """The next tool is expected to read like the latest, give or take the steps seen between earlier ones."""
    bias, scatter = draws.tools()
    years = np.array(readings.years)
    offset_mm = readings.std_mm * bias + np.outer(rate.mean, years)
    usual_mm, power = np.nanmean(readings.depth_mm), max(draws.widening.mean(), 0) / 2

    def widening(depth_mm: Floats) -> Floats:
        return np.clip(depth_mm / usual_mm, 1 / _MOST_DEPTH_RATIO, _MOST_DEPTH_RATIO) ** power

    scatter_mm = readings.std_mm * scatter * widening(np.nanmean(readings.depth_mm, axis=1, keepdims=True))
    depths = _Depths.of(readings, offset_mm, scatter_mm, wall_mm)
    step_mm = _step_between_tools(readings, draws)
    lead_years = run.years - (depths.weight * years).sum(axis=1)
    # The readings fix bias plus growth up to the latest run, so doubt about their split starts there.
    own_std = np.sqrt(np.maximum(rate.std**2 - rate.shared_std**2, 0))
    growth_mm = np.hypot(own_std * lead_years, rate.shared_std * run.years)
    tool_mm = run.std_mm * np.sqrt(np.mean(scatter**2))
    least_mm = np.maximum(run.threshold_mm - _ROUNDING_FRAC * wall_mm, 0)
    gain_mm = rate.mean * run.years + readings.std_mm[:, -1] * bias[-1]
    priors = depths.priors()
    mean_mm, square_mm2 = np.empty((2, len(readings)))
    for rows in chunks(len(readings)):
        posterior, wall = depths.posterior(rows, priors), wall_mm[rows, None]
        centre_mm = np.minimum(depths.nodes * wall + gain_mm[rows, None], wall)
        std_mm = np.hypot(tool_mm[rows, None] * widening(centre_mm), growth_mm[rows, None])
        limits, shift_mm = (least_mm[rows, None], wall), step_mm(run.std_mm[rows, None], centre_mm)
        mean, variance = truncated_moments(centre_mm, std_mm, *limits)
        # Near the threshold, a change of bias alters which defects are reported more than what they read.
        low, high = (truncated_moments(centre_mm + way * shift_mm, std_mm, *limits)[0] for way in (-1, 1))
        mean_mm[rows], square_mm2[rows] = (
            (posterior * each).sum(axis=1) for each in (mean, variance + mean**2 + ((high - low) / 2) ** 2)
        )
    return NextReading.with_moments(least_mm, mean_mm, square_mm2 - mean_mm**2)


def _step_between_tools(readings: Readings, draws: Draws) -> Callable[[Floats, Floats], Floats]:
    """The root mean square change of bias from one run to the next, by stated scatter and depth."""
    trend = depth_trend(readings, draws, int(np.bincount(readings.population).argmax()))
    bias, tilt = np.diff(draws.bias), np.diff(draws.tilt - draws.tilt.mean(axis=0) + trend.tool_tilt)
    bias2, product, tilt2 = np.mean(bias**2), np.mean(bias * tilt), np.mean(tilt**2)

    def step_mm(std_mm: Floats, depth_mm: Floats) -> Floats:
        deeper_mm = depth_mm - trend.usual_mm
        return np.sqrt(bias2 * std_mm**2 + 2 * product * std_mm * deeper_mm + tilt2 * deeper_mm**2)

    return step_mm


@dataclass(frozen=True, eq=False)
class _Depths:
    """What the readings say of the true depth on the day of the latest run, as a share of the wall."""

    nodes: Floats
    estimate: Floats
    std: Floats
    confidence: Floats
    group: Ints  # the same for defects that the same runs reported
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
        group = np.unique(weight > 0, axis=0, return_inverse=True)[1]
        std = np.maximum(std, step / 2)
        return cls(nodes, estimate, std, best[:, 0], group, weight, least, scatter_mm / wall)

    def likelihood(self, rows: slice | Ints) -> Floats:
        """Given that each reading passed its threshold."""
        logarithm = -0.5 * ((self.nodes - self.estimate[rows, None]) / self.std[rows, None]) ** 2
        for weight, least, scatter in zip(
            self.weight[rows].T, self.least[rows].T, self.scatter[rows].T, strict=True
        ):
            passed = log_ndtr(np.maximum((self.nodes - least[:, None]) / scatter[:, None], -3))
            logarithm -= (weight / self.weight[rows].max(axis=1))[:, None] * passed
        return np.exp(logarithm - logarithm.max(axis=1, keepdims=True)) + 1e-200

    def priors(self) -> Floats:
        """The distribution of depths in each group. Defects that a run left out are the shallower ones."""
        line = self._distribution(np.arange(len(self.group)), np.full(_NODES, 1 / _NODES))
        members = (np.flatnonzero(self.group == group) for group in range(self.group.max() + 1))
        return np.array([self._distribution(rows, _BORROWED * line) for rows in members])

    def _distribution(self, rows: Ints, borrowed: Floats) -> Floats:
        """By expectation-maximisation. `borrowed` is a count of defects added at each node."""
        likelihood = self.likelihood(rows[:: 1 + len(rows) // _MOST_FOR_PRIOR])
        prior = np.full(_NODES, 1 / _NODES)
        for _ in range(_PRIOR_STEPS):
            counts = prior * (likelihood.T @ (1 / (likelihood @ prior))) + borrowed
            prior = counts / counts.sum()
        return prior

    def posterior(self, rows: slice, priors: Floats) -> Floats:
        """If the link is wrong, the defect is just one of its group."""
        prior = priors[self.group[rows]]
        linked, confidence = self.likelihood(rows) * prior, self.confidence[rows, None]
        return confidence * linked / linked.sum(axis=1, keepdims=True) + (1 - confidence) * prior
