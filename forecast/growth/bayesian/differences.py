"""The change in depth between two readings, and the limits that the reporting thresholds put on it.

A pair is seen only if both readings pass their thresholds. Its precision-weighted mean depth has an error
that is independent of the error of its change. Given that mean, the change is therefore a normal variable
cut off at both ends, whatever the distribution of depths on the line.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from forecast.arrays import Columns, Floats, Ints, Values
from forecast.growth.bayesian.readings import Readings

LEAST_MASS = 1e-9  # keeps the logarithm finite far outside the limits


@dataclass(frozen=True, eq=False)
class Differences(Columns):
    """One entry per feature that two runs both report. Depths are in units of `unit_mm`."""

    row: Ints
    unit_mm: Floats  # the stated standard deviation of the change
    level: Floats  # the precision-weighted mean of the two readings
    change: Floats
    low: Floats
    high: Floats
    exposure: Floats  # the change that 1 mm/yr would make
    design: Floats  # per run: its stated standard deviation, negative for the earlier run, else 0
    confidence: Floats
    share: Floats  # so that all pairs of one feature add up to its least-squares slope

    def __len__(self) -> int:
        return len(self.row)


def all_differences(readings: Readings) -> Iterator[tuple[int, int, Differences]]:
    for earlier, later in combinations(range(len(readings.years)), 2):
        yield earlier, later, between(readings, earlier, later)


def between(readings: Readings, earlier: int, later: int) -> Differences:
    pair = [earlier, later]
    row = np.flatnonzero(np.isfinite(readings.depth_mm[:, pair]).all(axis=1))
    depth_mm, std_mm = readings.depth_mm[row], readings.std_mm[row]
    unit_mm = np.hypot(*std_mm[:, pair].T)
    design = np.zeros_like(std_mm)
    design[:, pair] = std_mm[:, pair] * [-1, 1] / unit_mm[:, None]
    change = (depth_mm[:, later] - depth_mm[:, earlier]) / unit_mm
    room = (depth_mm - readings.threshold_mm[row])[:, pair] / unit_mm[:, None] / design[:, pair] ** 2
    precision = np.isfinite(depth_mm) / std_mm**2
    return Differences(
        row=row,
        unit_mm=unit_mm,
        level=depth_mm[:, earlier] / unit_mm + change * design[:, earlier] ** 2,
        change=change,
        low=change - room[:, 1],
        high=change + room[:, 0],
        exposure=(readings.years[later] - readings.years[earlier]) / unit_mm,
        design=design,
        confidence=readings.confidence[row][:, pair].min(axis=1),
        share=precision[:, pair].sum(axis=1) / precision.sum(axis=1),
    )


def truncated_moments(mean: Values, std: Values, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Mean and variance of a normal variable that is seen only between `low` and `high`.

    >>> np.round(truncated_moments(0.0, 1.0, np.array(0.0), np.array(50.0)), 4).tolist()
    [0.7979, 0.3634]
    """
    below, above = (low - mean) / std, (high - mean) / std
    mass = ndtr(above) - ndtr(below)
    left, right = (
        np.exp(-(end**2) / 2) / np.sqrt(2 * np.pi) / np.maximum(mass, LEAST_MASS) for end in (below, above)
    )
    variance = np.clip(1 + below * left - above * right - (left - right) ** 2, 0, 1) * (mass > LEAST_MASS)
    return np.clip(mean + std * (left - right), low, high), np.square(std) * variance
