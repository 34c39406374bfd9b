"""What every run saw at the place of each defect of the latest run."""

from dataclasses import dataclass

from forecast.arrays import Bools, Columns, Floats, Ints


@dataclass(frozen=True, eq=False)
class History(Columns):
    """One row per defect of the latest run and one column per run, oldest first."""

    depth_mm: Floats  # the deepest linked reading; NaN where the run reported nothing there
    inspected: Bools  # the run covered this place on this same pipe, so silence means "below the threshold"
    confidence: Floats  # that the reading is of this defect; 1 in the last column, 0 without a link
    source: Ints  # position of that reading in the run's own `defects`; -1 without a link
