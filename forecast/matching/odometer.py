"""From one run's distances to another's."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecast.arrays import Floats, Ints


def nearest(ascending_m: Floats, at_m: Floats) -> Ints:
    return np.searchsorted((ascending_m[1:] + ascending_m[:-1]) / 2, at_m)


@dataclass(frozen=True, eq=False)
class Odometer:
    """Places known in both runs, in the later run's order, with straight lines between them.

    Beyond the outermost, a metre is a metre.

    >>> Odometer(np.array([0.0, 100.0]), np.array([5.0, 106.0])).to_later(np.array([50.0, 110.0])).tolist()
    [55.5, 116.0]
    """

    earlier_m: Floats
    later_m: Floats
    direction: int = 1  # -1 if the two runs went opposite ways

    @classmethod
    def through(cls, earlier_m: Floats, later_m: Floats, direction: int = 1) -> Self:
        """Leaves out any place that would fold the line back on itself."""
        order = np.argsort(later_m, kind="stable")
        along_m, later_m = direction * earlier_m[order], later_m[order]
        onward = np.r_[True, (along_m[1:] > np.maximum.accumulate(along_m)[:-1]) & (np.diff(later_m) > 0)]
        return cls(direction * along_m[onward], later_m[onward], direction)

    @property
    def offset_m(self) -> Floats:
        return self.later_m - self.direction * self.earlier_m

    def to_later(self, earlier_m: Floats) -> Floats:
        along_m = self.direction * earlier_m
        return along_m + np.interp(along_m, self.direction * self.earlier_m, self.offset_m)

    def from_landmark_m(self, later_m: Floats) -> Floats:
        return np.abs(self.later_m[nearest(self.later_m, later_m)] - later_m)

    def to_earlier(self, later_m: Floats) -> Floats:
        return self.direction * (later_m - np.interp(later_m, self.later_m, self.offset_m))


AS_LISTED = Odometer(np.zeros(1), np.zeros(1))
