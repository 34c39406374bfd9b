"""Lays one run over another, by the best landmarks that both listings have."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from forecast.arrays import Floats
from forecast.matching import welds
from forecast.matching.boxes import Boxes
from forecast.matching.clock import Coincidence, carry, coincide
from forecast.matching.constellations import by_defects
from forecast.matching.odometer import AS_LISTED, Odometer
from forecast.matching.spacing import by_spacing
from forecast.matching.survey import Survey, by_joint_number

Basis: TypeAlias = Literal["joint lengths", "joint numbers", "defects", "listed distances"]

_ENOUGH_DEFECTS = 40  # with so many in both runs, finding none in common says that the lines differ
_FEWEST_WELDS_SHARE, _NEARLY_ALL = 0.4, 0.95
_ADRIFT_M = 40.0


@dataclass(frozen=True, eq=False)
class Alignment:
    basis: Basis
    odometer: Odometer
    coincidence: Coincidence
    confirmed: bool  # by the joint lengths or by the defects, beyond reasonable chance

    def carry(self, earlier: Boxes) -> Boxes:
        return carry(earlier, self.odometer, self.coincidence.clock)


def align(earlier: Survey, later: Survey, *, as_listed: bool = False) -> Alignment | None:
    """None if the two runs are not of the same pipe."""

    def judged(basis: Basis, odometer: Odometer, proven: bool = False) -> Alignment:
        coincidence = coincide(earlier.defects, later.defects, odometer)
        return Alignment(basis, odometer, coincidence, proven or coincidence.convincing)

    if as_listed:
        return judged("listed distances", AS_LISTED)
    options = []
    pattern = welds.by_pattern(earlier.welds_m, later.welds_m)
    if pattern and _welds_meet(earlier, later, pattern):
        options.append(judged("joint lengths", pattern, proven=welds.has_pattern(later.welds_m)))
    # Walking the welds again from a guess is slow, and can add nothing to a pattern that pairs nearly all.
    walk = not (
        pattern and _welds_meet(earlier, later, pattern, _NEARLY_ALL) and options[0].coincidence.convincing
    )
    options += [judged(basis, odometer) for basis, odometer in _guesses(earlier, later, walk)]
    best = _best(options)
    if best and _leaves_no_doubt(best, earlier, later):
        return best
    persist = not _both_patterned(earlier, later) and not any(option.confirmed for option in options)
    tracks = [
        judged("defects", _onto_welds(earlier, later, track), proven)
        for track, proven in _tracks(earlier.defects, later.defects, persist)
    ]
    tracked = max(tracks, key=lambda track: (track.confirmed, track.coincidence.found), default=None)
    # Evenly spaced defects recur at many offsets, and then the listings' own word is better.
    if best and tracked and best.coincidence.found >= tracked.coincidence.found:
        best = replace(best, confirmed=best.confirmed or tracked.confirmed)
        options = [best, *options]
    elif tracked:
        best = tracked
        options.append(tracked)
    if confirmed := _best([option for option in options if option.confirmed]):
        return confirmed
    return None if _would_have_shown(earlier, later) else best


def _tracks(earlier: Boxes, later: Boxes, persist: bool) -> Iterator[tuple[Odometer, bool]]:
    """What the defects alone say, and whether that is beyond reasonable chance."""
    has_groups = max(len(earlier), len(later)) >= _ENOUGH_DEFECTS
    if has_groups and (track := by_defects(earlier, later, persist=persist)):
        yield track, True
    if spacing := by_spacing(earlier, later):
        yield spacing.odometer, spacing.proven


def _guesses(earlier: Survey, later: Survey, walk: bool) -> Iterator[tuple[Basis, Odometer]]:
    """What the listings say of themselves: the same joint numbers, distances or first weld."""
    if numbered := by_joint_number(earlier, later):
        yield "joint numbers", numbered
    if min(len(earlier.welds_m), len(later.welds_m)) < 2:
        yield "listed distances", AS_LISTED
        return
    start_m = max(earlier.welds_m[:1], later.welds_m[:1])
    for guide in (Odometer(start_m, start_m), Odometer(earlier.welds_m[:1], later.welds_m[:1])):
        walked = welds.by_guide(earlier.welds_m, later.welds_m, guide) if walk else None
        if walked and _welds_meet(earlier, later, walked):
            yield "listed distances", walked
    if not (earlier.lists_welds and later.lists_welds):
        yield "listed distances", AS_LISTED


def _best(options: list[Alignment]) -> Alignment | None:
    """The first, unless a later one brings clearly more defects together."""
    best = None
    for option in options:
        if best is None or option.coincidence.excess > 1.03 * max(best.coincidence.excess, 0) + 1:
            best = option
    return best


def _leaves_no_doubt(alignment: Alignment, earlier: Survey, later: Survey) -> bool:
    """An alignment may hold for only part of a line, with the odometers parting elsewhere."""
    seen, odometer = alignment.coincidence, alignment.odometer
    shared_m = later.defects.centre_m[earlier.covers(odometer.to_earlier(later.defects.centre_m))]
    if (odometer.from_landmark_m(shared_m) > _ADRIFT_M).sum() > 0.02 * len(shared_m):
        return seen.convincing and seen.found > 0.95 * seen.tried
    if alignment.basis == "joint lengths":
        return seen.convincing or seen.tried < _ENOUGH_DEFECTS
    return seen.convincing and seen.found > 0.85 * seen.tried


def _onto_welds(earlier: Survey, later: Survey, track: Odometer) -> Odometer:
    """Welds are the sharper landmarks, so the defects' own fixes are kept only far from any that pair up."""
    walked = welds.by_guide(earlier.welds_m, later.welds_m, track)
    if not walked or not _welds_meet(earlier, later, walked):
        return track
    kept = walked.from_landmark_m(track.later_m) > _ADRIFT_M
    earlier_m, later_m = (
        np.r_[walked.earlier_m, track.earlier_m[kept]],
        np.r_[walked.later_m, track.later_m[kept]],
    )
    return Odometer.through(earlier_m, later_m, track.direction)


def shared_welds(earlier: Survey, later: Survey, odometer: Odometer) -> tuple[Floats, Floats]:
    """Each run's welds on the pipe that both covered, at the later run's distances."""
    carried_m = odometer.to_later(earlier.welds_m[:: odometer.direction])
    return carried_m[later.covers(carried_m)], later.welds_m[
        earlier.covers(odometer.to_earlier(later.welds_m))
    ]


def _welds_meet(
    earlier: Survey, later: Survey, odometer: Odometer, share: float = _FEWEST_WELDS_SHARE
) -> bool:
    fewer = min(map(len, shared_welds(earlier, later, odometer)))
    return len(odometer.later_m) >= max(2, share * fewer)


def _would_have_shown(earlier: Survey, later: Survey) -> bool:
    """Whether there is so much to go by that two runs of one line would have been recognised."""
    return _both_patterned(earlier, later) or min(len(earlier.defects), len(later.defects)) >= _ENOUGH_DEFECTS


def _both_patterned(earlier: Survey, later: Survey) -> bool:
    return all(run.lists_welds and welds.has_pattern(run.welds_m) for run in (earlier, later))
