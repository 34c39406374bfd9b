"""Potentials measured at points along the line, and the one to use at any place."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecast.arrays import Bools, Floats

# A reading or a sample speaks for this many times the usual spacing, and a lone one for a fixed distance.
_REACH_SPACINGS, _LONE_SPACING_M = 3, 1000.0


def usual_spacing_m(at_m: Floats) -> float:
    steps_m = np.diff(np.unique(at_m))
    return float(np.median(steps_m)) if len(steps_m) else _LONE_SPACING_M


def reach_m(at_m: Floats) -> float:
    return _REACH_SPACINGS * usual_spacing_m(at_m)


@dataclass(frozen=True, eq=False)
class Readings:
    """In order of distance, one for each place. Any may lie `error_m` from where it is listed."""

    distance_m: Floats
    potential_v: Floats
    error_m: float

    @classmethod
    def of(cls, distance_m: Floats, potential_v: Floats, error_m: float) -> Self:
        """Of repeated readings, the least negative is kept."""
        known = ~np.isnan(potential_v)
        places_m, place = np.unique(distance_m[known], return_inverse=True)
        worst_v = np.full(len(places_m), -np.inf)
        np.maximum.at(worst_v, place, potential_v[known])
        return cls(places_m, worst_v, error_m)

    def worst_v(self, start_m: Floats, end_m: Floats) -> tuple[Floats, Bools]:
        """The least negative reading that may belong to each stretch, and whether the survey covers it.

        In a gap it is the worse of the gap's two ends. Past the survey's ends it is NaN.
        """
        at_m, reach = self.distance_m, reach_m(self.distance_m) + self.error_m
        first, last = self._nearest(start_m), self._nearest(end_m)
        covered = (np.abs(at_m[first] - start_m) <= reach) & (np.abs(at_m[last] - end_m) <= reach)
        low = np.searchsorted(at_m, start_m - self.error_m) - ~covered
        high = np.searchsorted(at_m, end_m + self.error_m, side="right") - 1 + ~covered
        low, high = np.minimum(low, first).clip(min=0), np.maximum(high, last).clip(max=len(at_m) - 1)
        beyond = (end_m < at_m[0] - reach) | (start_m > at_m[-1] + reach)
        return np.where(beyond, np.nan, _window_maxima(self.potential_v, low, high)), covered

    def _nearest(self, distance_m: Floats) -> np.ndarray:
        return np.searchsorted((self.distance_m[1:] + self.distance_m[:-1]) / 2, distance_m, side="right")


def _window_maxima(values: Floats, first: np.ndarray, last: np.ndarray) -> Floats:
    """The largest of values[first : last + 1] for each window, from two spans of a power of two."""
    maxima, level = np.empty(len(first)), np.log2(last - first + 1).astype(int)
    for power in range(level.max(initial=0) + 1):
        span, own = 1 << power, level == power
        maxima[own] = np.maximum(values[first[own]], values[last[own] - span + 1])
        values = np.maximum(values[:-span], values[span:])
    return maxima
