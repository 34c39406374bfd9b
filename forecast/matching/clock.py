"""From one run's clock to another's, and how many defects then coincide."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.matching.boxes import Boxes, spans, turn_deg
from forecast.matching.odometer import Odometer

_NEAR_M, _NEAR_DEG = 0.25, 15
_MOST_VOTERS = 5000
_FEWEST_VOTES = 2.5
_CONTROL_SHIFTS_M = (-3.1, -1.7, 1.7, 3.1)


@dataclass(frozen=True)
class Clock:
    """later = offset + sense · earlier. A tool that runs the other way sees the clock mirrored."""

    offset_deg: float = 0.0
    sense: int = 1


def carry(boxes: Boxes, odometer: Odometer, clock: Clock) -> Boxes:
    """An earlier run's boxes where the later run would have put them."""
    return dataclasses.replace(
        boxes,
        centre_m=odometer.to_later(boxes.centre_m),
        clock_deg=(clock.offset_deg + clock.sense * boxes.clock_deg) % 360,
    )


@dataclass(frozen=True)
class Coincidence:
    """Of `tried` earlier defects, `found` have a later one at their place, and `chance` would have anyway."""

    clock: Clock
    tried: int
    found: int
    chance: float

    @property
    def excess(self) -> float:
        return self.found - self.chance

    @property
    def convincing(self) -> bool:
        # Defects come in colonies, so chance scatters far more widely than a Poisson count.
        return self.excess > max(6 * np.sqrt(self.chance + 1), 0.1 * self.tried)


def coincide(earlier: Boxes, later: Boxes, odometer: Odometer) -> Coincidence:
    """Finds the clock offset by a vote among defects at the same distance, and counts those that agree."""
    voters = earlier.take(slice(None, None, len(earlier) // _MOST_VOTERS + 1))
    later = later.take(np.argsort(later.centre_m, kind="stable"))
    at_m = odometer.to_later(voters.centre_m)
    a, b = _abreast(at_m, later)
    clock = _vote(voters.clock_deg[a], later.clock_deg[b], 1 / np.bincount(a)[a], odometer.direction)
    clock_deg = carry(voters, odometer, clock).clock_deg

    def found(shift_m: float) -> int:
        a, b = _abreast(at_m + shift_m, later)
        return len(np.unique(a[~(np.abs(turn_deg(later.clock_deg[b] - clock_deg[a])) > _NEAR_DEG)]))

    tried = round(len(voters) * min(1, len(later) / max(len(earlier), 1)))
    return Coincidence(clock, tried, found(0), float(np.mean([found(shift) for shift in _CONTROL_SHIFTS_M])))


def _abreast(at_m: Floats, later: Boxes) -> tuple[Ints, Ints]:
    return spans(*(np.searchsorted(later.centre_m, at_m + side * _NEAR_M) for side in (-1, 1)))


def _vote(earlier_deg: Floats, later_deg: Floats, weight: Floats, direction: int) -> Clock:
    known = np.isfinite(earlier_deg + later_deg)
    degrees = np.arange(360.0)
    kernel = np.exp(-0.5 * (turn_deg(degrees[:, None] - degrees) / (_NEAR_DEG / 2)) ** 2)

    def votes(sense: int) -> Floats:
        offset = np.rint(later_deg[known] - sense * earlier_deg[known]).astype(int) % 360
        return kernel @ np.bincount(offset, weight[known], 360)

    usual, unusual = votes(direction), votes(-direction)
    # Some vendors mirror a reversed run's clock themselves, and some count the hours the other way.
    if unusual.max() > 1.3 * usual.max() + _FEWEST_VOTES:
        return Clock(float(turn_deg(degrees)[unusual.argmax()]), -direction)
    return Clock(float(turn_deg(degrees)[usual.argmax()]) if usual.max() > _FEWEST_VOTES else 0.0, direction)
