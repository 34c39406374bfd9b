"""Boils any number of readings down to a few dozen sufficient statistics."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from forecast.arrays import Columns, Floats, Ints
from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.differences import Differences, all_differences
from forecast.growth.bayesian.readings import POPULATIONS, Readings


@dataclass(frozen=True, eq=False)
class Cells(Columns):
    """Groups of like changes, in the units of `Differences`. A field depth counts as a later reading."""

    count: Floats
    mean: Floats
    variance: Floats
    low: Floats
    high: Floats
    population: Ints
    exposure: Floats
    earlier: Ints
    later: Ints
    earlier_std: Floats
    later_std: Floats  # 0 for a field depth
    depth_ratio: Floats  # to the mean depth of the matched defects
    deeper: Floats  # than that mean
    field_variance: Floats
    pull: Floats  # by how much a reading of this depth overstates, at the stated scatter
    likeness: Floats  # the covariance of changes on one joint, over their variance squared
    likeness_precision: Floats  # 0 where the cell does not speak of it
    ceiling: Floats  # on the mean change
    ceiling_precision: Floats

    @classmethod
    def of(cls, count: Floats, **given: Any) -> "Cells":
        """What is not given has no effect."""
        columns = {"low": -np.inf, "high": np.inf, "depth_ratio": 1.0, "count": count} | given
        return cls(*(np.full(len(count), columns.get(field.name, 0)) for field in fields(cls)))

    @classmethod
    def joined(cls, parts: list["Cells"]) -> "Cells":
        """Starts with a cell of no weight, so that the model never meets an empty table."""
        parts = [cls.of(np.zeros(1), field_variance=1.0), *parts]
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def growth_cells(readings: Readings) -> Iterator[Cells]:
    """For each pair of inspections and each surface: the defects that were free to grow all that time."""
    for pairs in all_differences(readings):
        pairs = replace(pairs, exposure=pairs.exposure * readings.relative_rate[pairs.row])
        for population in range(len(POPULATIONS)):
            members = ~readings.repaired[:, pairs.later] & (readings.population == population)
            if len(kept := _trimmed(pairs.take(members[pairs.row]))):
                cells, cell = _binned(kept, population, c.MOST_PAIRS)
                yield cells
                whole = _likeness(kept, cells, cell, readings.joint[kept.row])
                yield _with_ceiling(whole, readings.take(members), pairs.earlier, pairs.later)


def anchor_cells(readings: Readings) -> Iterator[Cells]:
    """For each pair of inspections: the features that cannot have grown between them."""
    for pairs in all_differences(readings):
        if len(kept := _trimmed(pairs.take(readings.frozen[pairs.row, pairs.earlier]))):
            yield _binned(replace(kept, exposure=0 * kept.exposure), 0, c.MOST_ANCHORS)[0]


def outlier_limits(change: Floats) -> tuple[float, float]:
    """Fast growth widens them, since it varies too."""
    centre = float(np.median(change))
    reach = c.OUTLIER_STDS * max(1.4826 * np.median(np.abs(change - centre)), 1.0, centre / 2)
    return centre - reach, centre + reach


def _trimmed(pairs: Differences) -> Differences:
    """Leaves out doubtful matches and outliers. The limits close in to match, so the cut biases nothing."""
    pairs = pairs.take(_within_limits(pairs) & (pairs.confidence >= c.LEAST_CONFIDENCE))
    if not len(pairs):
        return pairs
    low, high = outlier_limits(pairs.change)
    pairs = replace(pairs, low=np.maximum(pairs.low, low), high=np.minimum(pairs.high, high))
    # Limits that are close together say next to nothing, and differ too much to share a cell.
    return pairs.take(_within_limits(pairs) & (pairs.high - pairs.low > 2 * c.LEAST_SCATTER))


def _within_limits(pairs: Differences) -> Any:
    return (pairs.low <= pairs.change + 1e-9) & (pairs.change - 1e-9 <= pairs.high)


def _binned(pairs: Differences, population: int, most: float) -> tuple[Cells, Ints]:
    """By tenths of depth and thirds of wall. Also gives each pair's cell."""
    weight = pairs.confidence * pairs.share
    weight *= min(1, most / weight.sum())
    cell = np.unique(_rank_bin(pairs.level, 10) + 10 * _rank_bin(pairs.unit_mm, 3), return_inverse=True)[1]
    count = np.bincount(cell, weight).astype(float)

    def average(values: Floats) -> Floats:
        return np.bincount(cell, weight * values) / count

    mean, level = average(pairs.change), average(pairs.level)
    usual_level = max(np.average(level, weights=count), 1e-9)
    averaged = ("low", "high", "exposure", "earlier_std", "later_std")
    cells = Cells.of(
        count,
        mean=mean,
        variance=average((pairs.change - mean[cell]) ** 2),
        population=population,
        earlier=pairs.earlier,
        later=pairs.later,
        depth_ratio=np.clip(level / usual_level, 1 / c.MOST_FACTOR, c.MOST_FACTOR),
        deeper=level - usual_level,
        **{name: average(getattr(pairs, name)) for name in averaged},
    )
    if _too_alike(pairs):
        usual = 1 + np.square(c.JOINT_SPREAD * mean)
        cells = replace(cells, variance=usual, low=0 * mean - np.inf, high=0 * mean + np.inf)
    return cells, cell


def _too_alike(pairs: Differences) -> bool:
    """Such changes would pass for pure bias. They give their mean, and the usual scatter is assumed."""
    return bool(np.std(pairs.change) < c.LEAST_SCATTER * max(1.0, c.JOINT_SPREAD * np.mean(pairs.change)))


def _rank_bin(values: Floats, bins: int) -> Ints:
    values = values.round(9)
    return np.searchsorted(np.quantile(values, np.arange(1, bins) / bins), values)


def _likeness(pairs: Differences, cells: Cells, cell: Ints, joint: Ints) -> Cells:
    """How alike the changes on one joint are, beyond what their depths explain.

    The limits shrink a change's variance from V to v, and so a covariance from C to C v v' / V².
    Σ e e' / Σ v v' over neighbours therefore estimates C / V², wherever the limits lie.
    """

    def over_neighbours(values: Floats) -> Floats:
        weighed = pairs.confidence * values
        return np.bincount(joint, weighed).astype(float) ** 2 - np.bincount(joint, weighed**2)

    weight = (1 + np.bincount(joint) / c.FEW) ** -2.0  # no one crowded joint may decide
    products = weight * over_neighbours(pairs.change - cells.mean[cell])
    scale = weight * over_neighbours(cells.variance[cell])
    total = max(scale.sum(), 1e-12)
    likeness = products.sum() / total
    error2 = max(2 * (weight * scale).sum(), ((products - likeness * scale) ** 2).sum(), 1e-12) / total**2
    error2 += 2 / c.MOST_PAIRS / max(float(np.var(pairs.change)), 1e-12) ** 2
    return Cells.of(
        np.zeros(1),
        population=cells.population[0],
        earlier=pairs.earlier,
        later=pairs.later,
        likeness=likeness,
        likeness_precision=0.0 if _too_alike(pairs) else pairs.share.mean() / error2,
        **{name: getattr(pairs, name).mean() for name in ("exposure", "earlier_std", "later_std")},
    )


def _with_ceiling(whole: Cells, readings: Readings, earlier: int, later: int) -> Cells:
    """Growth that the threshold hid must still show in the later depths, those of new defects included.

    An unreported defect was somewhere between nothing and the threshold, or else was overlooked and deeper.
    """
    new, threshold_mm = readings.unreported[:, earlier], readings.threshold_mm[:, earlier]
    unit_mm = np.hypot(readings.std_mm[:, earlier], readings.std_mm[:, later])
    change = (
        readings.depth_mm[:, later] - np.where(new, threshold_mm / 2, readings.depth_mm[:, earlier])
    ) / unit_mm
    known = np.isfinite(change)
    sampling = max(change[known].std(), 1) / np.sqrt(min(known.sum(), c.MOST_PAIRS))
    unknown = (new * threshold_mm / unit_mm)[known].mean() / np.sqrt(12)
    ceiling, error = change[known].mean() + 2 * sampling, np.hypot(sampling, unknown)
    return replace(whole, ceiling=np.array([ceiling]), ceiling_precision=np.array([error**-2]))
