"""Boils any number of readings down to a few hundred sufficient statistics."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtr

from forecast.arrays import Columns, Floats, Ints
from forecast.growth.bayesian.differences import LEAST_MASS, Differences, all_differences, truncated_moments
from forecast.growth.bayesian.readings import POPULATIONS, Readings

LEAST_CONFIDENCE = 0.5
MODEL_ERROR = 0.2  # relative, of the variances that the model predicts
TILT_SPREAD = 0.2  # of a run's reading against depth
_BINS = 12
_OUTLIER_STDS = 4
_LEAST_STD = 0.25  # of the stated one: readings that agree better were copied or made up
_LEAST_GROWTH_SPREAD = 0.1  # nor do all pits grow exactly alike
_USUAL_GROWTH_SPREAD = 0.5
# Beyond these counts the model's own error outweighs the error of sampling.
_MOST_PAIRS = 1500
_MOST_ANCHORS = 200
_USUAL_CORRELATION = 0.1  # between neighbours; only weighs large joints against small ones


@dataclass(frozen=True, eq=False)
class Cells(Columns):
    """Groups of like differences, in the units of `Differences`."""

    count: Floats
    mean: Floats
    variance: Floats
    low: Floats
    high: Floats
    exposure: Floats  # one column per population
    design: Floats  # one column per run
    field_variance: Floats
    deeper: Floats  # than the mean of its group
    log_deeper: Floats  # the same, as the logarithm of a ratio
    covariance: Floats  # between defects on one joint
    covariance_precision: Floats  # 0 where the cell says nothing about it
    ceiling: Floats  # on the mean change
    ceiling_precision: Floats

    @classmethod
    def joined(cls, parts: list["Cells"], runs: int) -> "Cells":
        """Starts with a cell of no weight, so that the model never meets an empty table."""
        zero, one = np.zeros(1), np.ones(1)
        exposure, design = np.zeros((1, len(POPULATIONS))), np.zeros((1, runs))
        parts = [cls(zero, zero, zero, -one, one, exposure, design, one, *[zero] * 6), *parts]
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def growth_cells(readings: Readings) -> Iterator[Cells]:
    """For each pair of runs and each population: the defects that were free to grow all that time."""
    for earlier, later, pairs in all_differences(readings):
        pairs = replace(pairs, exposure=pairs.exposure * readings.relative_rate[pairs.row])
        for population in range(len(POPULATIONS)):
            members = ~readings.repaired[:, later] & (readings.population == population)
            kept = trimmed(pairs.take(members[pairs.row]))
            if len(kept):
                cells = binned(kept, population, _MOST_PAIRS)
                yield cells
                whole = _neighbour_cell(kept, cells, readings.joint[kept.row])
                yield _with_ceiling(whole, readings.take(members), earlier, later)


def anchor_cells(readings: Readings) -> Iterator[Cells]:
    """For each pair of runs: the features that cannot have grown between them."""
    for earlier, _, pairs in all_differences(readings):
        kept = trimmed(pairs.take(readings.frozen[pairs.row, earlier]))
        if len(kept):
            yield binned(replace(kept, exposure=0 * kept.exposure), 0, _MOST_ANCHORS)


def trimmed(pairs: Differences) -> Differences:
    """Leaves out doubtful links and outliers. The limits close in to match, so the cut biases nothing."""
    within = (pairs.low <= pairs.change + 1e-9) & (pairs.change - 1e-9 <= pairs.high)
    pairs = pairs.take(within & (pairs.confidence >= LEAST_CONFIDENCE))
    if not len(pairs):
        return pairs
    centre = np.median(pairs.change)
    std = max(1.4826 * np.median(np.abs(pairs.change - centre)), 1.0, centre / 2)
    low = np.maximum(pairs.low, centre - _OUTLIER_STDS * std)
    high = np.minimum(pairs.high, centre + _OUTLIER_STDS * std)
    # Limits that are close together say next to nothing, and differ too much to share a cell.
    usable = (np.abs(pairs.change - centre) < _OUTLIER_STDS * std) & (high - low > 2 * _LEAST_STD)
    return replace(pairs, low=low, high=high).take(usable)


def binned(pairs: Differences, population: int, most: float) -> Cells:
    weight = pairs.confidence * pairs.share
    weight *= min(1, most / weight.sum())
    keys = _rank_bin(pairs.level, _BINS) + _BINS * _rank_bin(pairs.unit_mm, 3)
    cell = np.unique(keys, return_inverse=True)[1]
    count = np.bincount(cell, weight).astype(float)

    def average(values: Floats) -> Floats:
        return np.bincount(cell, weight * values) / count

    mean, design = average(pairs.change), np.column_stack([average(column) for column in pairs.design.T])
    level = np.maximum(average(pairs.level), 0.1)
    usual_level = np.average(level, weights=count)
    cells = Cells(
        count=count,
        mean=mean,
        variance=average((pairs.change - mean[cell]) ** 2),
        low=average(pairs.low),
        high=average(pairs.high),
        exposure=np.outer(average(pairs.exposure), np.eye(len(POPULATIONS))[population]),
        design=design,
        field_variance=np.maximum(1 - average((pairs.design**2).sum(axis=1)), 0),
        deeper=level - usual_level,
        log_deeper=np.log(level / usual_level),
        covariance=0 * count,
        covariance_precision=0 * count,
        ceiling=0 * count,
        ceiling_precision=0 * count,
    )
    if not _too_alike(pairs):
        return cells
    variance = 1 + np.square(_USUAL_GROWTH_SPREAD * mean)
    reach = 2 * _OUTLIER_STDS * np.sqrt(variance)
    return replace(cells, variance=variance, low=mean - reach, high=mean + reach)


def _too_alike(pairs: Differences) -> bool:
    """Such changes would pass for pure bias. They give their mean, and the usual scatter is assumed."""
    return bool(np.std(pairs.change) < max(_LEAST_STD, _LEAST_GROWTH_SPREAD * np.mean(pairs.change)))


def _rank_bin(values: Floats, bins: int) -> Ints:
    values = values.round(9)
    return np.searchsorted(np.quantile(values, np.arange(1, bins) / bins), values)


def _neighbour_cell(pairs: Differences, cells: Cells, joint: Ints) -> Cells:
    """How alike the changes on one joint are: a score estimate of their covariance, with its error.

    What their depths explain is taken out first, or it would count again in the depth factor.
    """
    mean, std, tilt = _apparent_change(cells)
    expected = mean * pairs.exposure / pairs.exposure.mean() if mean > 0 else mean
    expected += tilt * (pairs.level - np.average(pairs.level, weights=pairs.confidence))
    seen_mean, seen_variance = truncated_moments(expected, std, pairs.low, pairs.high)
    score = pairs.confidence * (pairs.change - seen_mean) / std**2
    information = pairs.confidence * seen_variance / std**4

    def over_neighbours(values: Floats) -> Floats:
        return np.bincount(joint, values).astype(float) ** 2 - np.bincount(joint, values**2)

    weight = (1 + _USUAL_CORRELATION * np.bincount(joint)) ** -2.0
    products, scale = weight * over_neighbours(score), weight * over_neighbours(information)
    total = max(scale.sum(), 1e-12)
    covariance = products.sum() / total
    error2 = max(2 * (weight * scale).sum(), ((products - covariance * scale) ** 2).sum(), 1e-12) / total**2
    error2 += 2 * std**4 / _MOST_PAIRS + (MODEL_ERROR * covariance) ** 2
    return replace(
        cells.take(slice(1)),
        count=np.zeros(1),
        exposure=np.average(cells.exposure, axis=0, weights=cells.count)[None],
        design=np.average(cells.design, axis=0, weights=cells.count)[None],
        covariance=np.array([covariance]),
        covariance_precision=np.array([0 if _too_alike(pairs) else pairs.share.mean() / error2]),
    )


def _with_ceiling(cell: Cells, readings: Readings, earlier: int, later: int) -> Cells:
    """Growth that the threshold hid must still show in the later run's depths.

    An unreported defect was somewhere between nothing and the threshold, or else was overlooked and deeper.
    Without this bound, pairs whose depths hardly agree would suggest more growth than there is depth.
    """
    silent, threshold_mm = readings.silent[:, earlier], readings.threshold_mm[:, earlier]
    before_mm = np.where(silent, threshold_mm / 2, readings.depth_mm[:, earlier])
    unit_mm = np.hypot(readings.std_mm[:, earlier], readings.std_mm[:, later])
    change = (readings.depth_mm[:, later] - before_mm) / unit_mm
    known = np.isfinite(change)
    sampling = max(change[known].std(), 1) / np.sqrt(min(known.sum(), _MOST_PAIRS))
    unknown = (silent * threshold_mm / unit_mm)[known].mean() / np.sqrt(12)
    return replace(
        cell,
        ceiling=np.array([change[known].mean() + 2 * sampling]),
        ceiling_precision=np.array([1 / (sampling**2 + unknown**2)]),
    )


def _apparent_change(cells: Cells) -> tuple[float, float, float]:
    """Mean, spread and rise with depth of the change before the thresholds cut it, by maximum likelihood."""
    start = np.average(cells.mean, weights=cells.count)

    def misfit(guess: Floats) -> float:
        mean, std = guess[0] + guess[2] * cells.deeper, np.exp(guess[1])
        mass = ndtr((cells.high - mean) / std) - ndtr((cells.low - mean) / std) + LEAST_MASS
        each = (cells.variance + (cells.mean - mean) ** 2) / (2 * std**2) + np.log(std * mass)
        steadying = ((guess[0] - start) / std) ** 2 + guess[1] ** 2 + (guess[2] / (2 * TILT_SPREAD)) ** 2
        return cells.count @ each + steadying  # which only a handful of pairs need

    mean, log_std, tilt = minimize(misfit, [start, 0.0, 0.0], method="Powell").x
    return float(mean), float(np.exp(log_std)), float(tilt)
