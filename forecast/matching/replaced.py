"""Stretches of pipe that were cut out and laid anew between two runs."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.matching.align import shared_welds
from forecast.matching.odometer import Odometer, nearest
from forecast.matching.survey import Survey

_SAME_WELD_M = 0.3
_SURVIVING_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Stretches(Columns):
    start_m: Floats
    end_m: Floats

    def __len__(self) -> int:
        return len(self.start_m)

    def __add__(self, other: "Stretches") -> "Stretches":
        return Stretches(np.r_[self.start_m, other.start_m], np.r_[self.end_m, other.end_m])

    def hold(self, distance_m: Floats) -> Bools:
        begun = np.searchsorted(np.sort(self.start_m), distance_m, side="right")
        return begun > np.searchsorted(np.sort(self.end_m), distance_m)

    def count(self, distance_m: Floats) -> Ints:
        ordered_m = np.sort(distance_m)
        return np.searchsorted(ordered_m, self.end_m, side="right") - np.searchsorted(ordered_m, self.start_m)


NOWHERE = Stretches(np.empty(0), np.empty(0))


def met(welds_m: Floats, others_m: Floats) -> Bools:
    """Which welds the other run has too."""
    if not len(others_m):
        return np.zeros(len(welds_m), dtype=bool)
    return np.abs(others_m[nearest(others_m, welds_m)] - welds_m) < _SAME_WELD_M


def unlike_stretches(earlier: Survey, later: Survey, odometer: Odometer) -> Stretches:
    """Between paired welds: each run has a weld that the other lacks, the length changed, or a pup went in.

    One missed or extra weld does none of these.
    """
    if not (earlier.lists_welds and later.lists_welds):
        return NOWHERE
    earlier_m, later_m = shared_welds(earlier, later, odometer)
    paired = met(later_m, earlier_m)
    paired_m, new_m, gone_m = later_m[paired], later_m[~paired], earlier_m[~met(earlier_m, later_m)]
    gaps = Stretches(paired_m[:-1], paired_m[1:])
    length_m = np.diff(paired_m)
    resized = np.abs(np.abs(np.diff(odometer.to_earlier(paired_m))) - length_m) > 1 + 0.05 * length_m
    new, gone = gaps.count(new_m), gaps.count(gone_m)
    relaid = (resized & (new + gone > 0)) | ((new > 0) & (gone > 0))
    pups = ~relaid & (new > 1)
    first = np.searchsorted(new_m, gaps.start_m[pups])
    return gaps.take(relaid) + Stretches(new_m[first], new_m[first + new[pups] - 1])


def without_survivors(unlike: Stretches, earlier_m: Floats, linked: Bools) -> Stretches:
    """Where the old defects are still there, the pipe is the same and the welds were misread."""
    return unlike.take(unlike.count(earlier_m[linked]) <= _SURVIVING_SHARE * unlike.count(earlier_m))
