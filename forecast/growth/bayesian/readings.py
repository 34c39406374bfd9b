"""What the runs read at each defect, in the one form that the model works on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.growth.thresholds import reporting_threshold
from forecast.inputs.inspection import Inspection
from forecast.matching.history import History
from forecast.units import years_between

POPULATIONS = ("external", "internal")  # a defect of unknown surface counts as external
_FINEST_FRAC = 0.004  # no reading is better than the whole per cent that listings round to


@dataclass(frozen=True, eq=False)
class Readings(Columns):
    """One row per feature; the tables have one column per run, oldest first."""

    years: tuple[float, ...]  # of each run, from the last one
    depth_mm: Floats  # NaN where the run reported nothing
    confidence: Floats
    silent: Bools  # the run looked and reported nothing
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
            silent=history.inspected & np.isnan(history.depth_mm),
            std_mm=np.column_stack([stated_std_mm(run, wall_mm) for run in inspections]),
            threshold_mm=np.column_stack([reporting_threshold(run).mm(wall_mm) for run in inspections]),
            joint=np.arange(count),
            population=np.zeros(count, dtype=np.int64),
            relative_rate=np.ones(count),
            repaired=never,
            frozen=never,
        )


def stated_std_mm(inspection: Inspection, wall_mm: Floats) -> Floats:
    sizing = inspection.sizing
    return np.maximum(sizing.reading_std * (1 if sizing.absolute else wall_mm), _FINEST_FRAC * wall_mm)
