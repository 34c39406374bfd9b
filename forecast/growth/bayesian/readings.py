"""What the runs read at each defect, in the one form that the model works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.growth.thresholds import reporting_threshold
from forecast.inputs.inspection import Inspection
from forecast.matching.history import History
from forecast.units import years_between

POPULATIONS = ("external", "internal")  # a defect of unknown surface counts as external


@dataclass(frozen=True, eq=False)
class Readings(Columns):
    """One row per feature; the tables have one column per run, oldest first."""

    years: tuple[float, ...]  # of each run, from the last one
    depth_mm: Floats  # NaN where the run reported nothing
    confidence: Floats
    unreported: Bools  # the run looked and reported nothing
    std_mm: Floats  # as the vendor states it
    threshold_mm: Floats
    joint: Ints
    population: Ints
    relative_rate: Floats  # what the prior expects, over its population's mean
    repaired: Bools  # by the time of that run
    frozen: Bools  # cannot have grown since that run

    def __len__(self) -> int:
        return len(self.depth_mm)

    @property
    def linked(self) -> Bools:
        """Reported by two runs or more."""
        return np.isfinite(self.depth_mm).sum(axis=1) > 1

    @classmethod
    def of(cls, history: History, inspections: Sequence[Inspection], wall_mm: Floats) -> "Readings":
        """Unrepaired external features, each alone on its joint; `dataclasses.replace` adds the rest."""
        count, never = len(wall_mm), np.zeros(history.depth_mm.shape, dtype=bool)
        return cls(
            years=tuple(years_between(inspections[-1].date, run.date) for run in inspections),
            depth_mm=history.depth_mm,
            confidence=history.confidence,
            unreported=history.inspected & np.isnan(history.depth_mm),
            std_mm=np.column_stack([stated_std_mm(run, wall_mm) for run in inspections]),
            threshold_mm=np.column_stack([reporting_threshold(run).mm(wall_mm) for run in inspections]),
            joint=np.arange(count),
            population=np.zeros(count, dtype=np.int64),
            relative_rate=np.ones(count),
            repaired=never,
            frozen=never,
        )


def stated_std_mm(inspection: Inspection, wall_mm: Floats) -> Floats:
    """No reading is better than the whole per cent that listings round to."""
    sizing = inspection.sizing
    return np.maximum(sizing.reading_std * (1 if sizing.absolute else wall_mm), 0.01 / np.sqrt(12) * wall_mm)


def depth_factor(depth_share: Any, depth_ratio: Floats) -> Any:
    """A defect's rate over that at the mean depth. A shallow one gets no credit: it may only be young.

    >>> depth_factor(1.0, np.array([0.5, 1, 3])).tolist()
    [1.0, 1.0, 3.0]
    """
    return 1 + depth_share * np.maximum(depth_ratio - 1, 0)
