"""The change in depth between two readings, and the limits that the reporting thresholds put on it.

A pair is seen only if both readings pass their thresholds. Its precision-weighted mean depth has an error
that is independent of the error of its change. Given that mean, the change is therefore a normal variable
cut off at both ends, whatever the distribution of depths on the line.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from forecast.arrays import Columns, Floats, Ints
from forecast.growth.bayesian.readings import Readings


@dataclass(frozen=True, eq=False)
class Differences(Columns):
    """One entry per feature that both inspections report. Depths are in units of `unit_mm`."""

    earlier: int
    later: int
    row: Ints
    unit_mm: Floats  # the stated standard deviation of the change
    level: Floats  # the precision-weighted mean of the two readings
    change: Floats
    low: Floats
    high: Floats
    exposure: Floats  # the change that 1 mm/yr would make
    earlier_std: Floats  # as stated
    later_std: Floats
    confidence: Floats
    share: Floats  # so that all pairs of one feature add up to its least-squares slope

    def __len__(self) -> int:
        return len(self.row)


def all_differences(readings: Readings) -> Iterator[Differences]:
    return (between(readings, *runs) for runs in combinations(range(len(readings.years)), 2))


def between(readings: Readings, earlier: int, later: int) -> Differences:
    pair = [earlier, later]
    row = np.flatnonzero(np.isfinite(readings.depth_mm[:, pair]).all(axis=1))
    depth_mm, std_mm = readings.depth_mm[row], readings.std_mm[row]
    unit_mm = np.hypot(*std_mm[:, pair].T)
    std = std_mm[:, pair] / unit_mm[:, None]
    change = (depth_mm[:, later] - depth_mm[:, earlier]) / unit_mm
    room = (depth_mm - readings.threshold_mm[row])[:, pair] / unit_mm[:, None] / std**2
    precision = np.isfinite(depth_mm) / std_mm**2
    return Differences(
        earlier=earlier,
        later=later,
        row=row,
        unit_mm=unit_mm,
        level=depth_mm[:, earlier] / unit_mm + change * std[:, 0] ** 2,
        change=change,
        low=change - room[:, 1],
        high=change + room[:, 0],
        exposure=(readings.years[later] - readings.years[earlier]) / unit_mm,
        earlier_std=std[:, 0],
        later_std=std[:, 1],
        confidence=readings.confidence[row][:, pair].min(axis=1),
        share=precision[:, pair].sum(axis=1) / precision.sum(axis=1),
    )
