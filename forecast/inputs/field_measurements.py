"""Depths measured in the ditch, which show how far each inspection tool is off."""

from dataclasses import dataclass

from forecast.arrays import Columns, Floats, Ints


@dataclass(frozen=True, eq=False)
class FieldMeasurements(Columns):
    """One entry per measurement. Runs count from the oldest, and a defect is a position in its run."""

    run: Ints
    defect: Ints
    day: Ints  # the date's ordinal
    depth_mm: Floats
    std_mm: Floats

    def __len__(self) -> int:
        return len(self.run)
