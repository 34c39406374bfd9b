"""Aligns two runs on their defects alone, for listings whose welds are absent or all alike.

A group of neighbouring defects is sought in the other run by a vote. From there the offset between the
odometers is followed from group to group, and each adds its log likelihood ratio to the evidence.
"""

import dataclasses
import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from forecast.arrays import Floats
from forecast.matching.boxes import Boxes, crowding, size_ranks, size_ratio, turn_deg
from forecast.matching.odometer import Odometer

_GROUP_M, _GROUP_SIZE = 15.0, 16
_STD_M, _STD_DEG = 0.08, 8.0
_CELL_M, _CELL_DEG = 0.24, 24.0
_SEEN_AGAIN = 0.6
_DRIFT = 0.006  # standard deviation of the change in offset, per metre since the last fix
_SLIP_SHARE, _SLIP_M = 0.01, 5.0
_WIDEST_M = 40.0
_SEED_GROUPS, _SEEDS_PER_GROUP = 10, 2
_CLOCKLESS_VOTES = 15  # without clocks a vote is vague, so more of its results are tried
_SEARCHED = (200, 10_000)  # defects around the same share of the other list: first the near, then the far
_SCALES = (1.0, 0.985, 1.015)  # ratios of the two odometers, tried in turn
_PROBE_GROUPS, _TRIAL_GROUPS, _LOST_GROUPS = 8, 30, 40
_TRIALS = 12
_MOST_PER_GROUP = 10.0  # two dense colonies may fit by chance, so no one group decides
_FEWEST_FIXES = 5
_NEEDED, _FIXED_SHARE = 25.0, 0.2  # evidence, and groups found again where the runs overlap


@dataclass(frozen=True)
class _Seed:
    group: int
    offset_m: float
    offset_deg: float


class _Tracker:
    """Follows the groups of the `sought` run through the `searched` one."""

    def __init__(self, sought: Boxes, searched: Boxes, density: tuple[Floats, Floats]) -> None:
        self.sought, self.searched = sought.take(np.argsort(sought.centre_m, kind="stable")), searched
        self.per_m, self.per_m_deg = density
        self.has_clocks = all(np.isfinite(run.clock_deg).any() for run in (sought, searched))
        self.sought_size, self.searched_size = size_ranks(self.sought), size_ranks(searched)
        stretch = self.sought.centre_m // _GROUP_M
        rank = np.arange(len(stretch)) - np.searchsorted(stretch, stretch)
        self.edges = np.r_[np.flatnonzero(rank % _GROUP_SIZE == 0), len(stretch)]
        self.middle_m = np.add.reduceat(self.sought.centre_m, self.edges[:-1]) / np.diff(self.edges)

    def _pairs(self, group: int, low: int, high: int) -> tuple[Floats, Floats, Floats]:
        """From each defect of the group to a range of the other run: the offsets, and how alike in size."""
        rows = slice(self.edges[group], self.edges[group + 1])
        return (
            self.searched.centre_m[low:high] - self.sought.centre_m[rows, None],
            self.searched.clock_deg[low:high] - self.sought.clock_deg[rows, None],
            size_ratio(self.sought_size[rows, None], self.searched_size[low:high]),
        )

    def seeds(self, attempt: int) -> Iterator[_Seed]:
        """For a large group in each part of the line: the place as listed, and those voted for."""
        sizes = np.diff(self.edges)
        for part in np.array_split(np.arange(len(sizes)), min(_SEED_GROUPS, len(sizes))):
            group = int(part[np.argsort(-sizes[part], kind="stable")[attempt % len(part)]])
            yield _Seed(group, 0.0, 0.0)
            for searched in _SEARCHED[: 1 + (len(self.searched) > _SEARCHED[0])]:
                voted = self._vote(group, searched)
                yield from heapq.nlargest(_SEEDS_PER_GROUP, voted, key=self._fit)

    def _fit(self, seed: _Seed) -> float:
        own = math.log(self._fix(seed.group, seed.offset_m, seed.offset_deg, 0)[0])
        return own + (0 if self.has_clocks else self.follow(seed, 2)[0])

    def _vote(self, group: int, searched: int) -> Iterator[_Seed]:
        """A defect votes once in each cell of offsets, and for less where the other run is crowded."""
        low = max(0, self.edges[group] * len(self.searched) // len(self.sought) - searched // 2)
        along_m, around_deg, alike = self._pairs(group, low, low + searched)
        crowded = np.where(
            np.isnan(around_deg),
            self.per_m[low : low + searched] / _CELL_DEG,
            self.per_m_deg[low : low + searched],
        )
        weight = np.log1p(0.1 * alike / crowded)
        kept = _SEEDS_PER_GROUP if self.has_clocks else _CLOCKLESS_VOTES
        # The grid is staggered, so that no edge splits the true offset's votes every time.
        for step_m, step_deg in product((0, _CELL_M / 2), (0, _CELL_DEG / 2)[: 1 + self.has_clocks]):
            turned_deg = (np.nan_to_num(around_deg) + step_deg) % 360
            cell = ((along_m + step_m) // _CELL_M * 360 + turned_deg // _CELL_DEG).astype(np.int64)
            ballots, first = np.unique(cell * _GROUP_SIZE + np.arange(len(cell))[:, None], return_index=True)
            edges = np.r_[0, np.flatnonzero(np.diff(ballots // _GROUP_SIZE)) + 1, len(first)]
            votes = np.add.reduceat(weight.flat[first], edges[:-1])
            for best in np.argsort(-votes, kind="stable")[:kept]:
                voters = first[edges[best] : edges[best + 1]]
                yield _Seed(group, along_m.flat[voters].mean(), turned_deg.flat[voters].mean() - step_deg)

    def _fix(
        self, group: int, offset_m: float, offset_deg: float, since_m: float
    ) -> tuple[float, float, float]:
        """The group's likelihood ratio, its likeliest offset, and the probability that this is right."""
        std_m = min(_STD_M + _DRIFT * since_m, _WIDEST_M / 3)
        reach_m = max(3 * std_m, _SLIP_M)
        at_m = self.middle_m[group] + offset_m
        low, high = np.searchsorted(
            self.searched.centre_m, [at_m - reach_m - _GROUP_M, at_m + reach_m + _GROUP_M]
        )
        along_m, around_deg, alike = self._pairs(group, low, high)
        turned = turn_deg(around_deg - offset_deg) / _STD_DEG
        ratio = np.exp(-0.5 * turned**2) / (math.tau**0.5 * _STD_DEG * self.per_m_deg[low:high])
        ratio = alike * np.where(np.isnan(turned), 1 / self.per_m[low:high], ratio)
        half = int(reach_m / _STD_M)
        cell = np.rint((along_m - offset_m) / _STD_M).astype(int) + half
        width, near = 2 * half + 1, (cell >= 0) & (cell <= 2 * half)
        cell += width * np.arange(len(cell))[:, None]
        counted = np.bincount(cell[near], ratio[near] / _STD_M, width * len(cell))
        hits = np.convolve(counted, [0.27, 0.46, 0.27], "same").reshape(-1, width)
        grid_m = _STD_M * np.arange(-half, half + 1)
        prior = (1 - _SLIP_SHARE) * np.exp(-0.5 * (grid_m / std_m) ** 2) * _STD_M / (math.tau**0.5 * std_m)
        posterior = (prior + _SLIP_SHARE / width) * (1 - _SEEN_AGAIN + _SEEN_AGAIN * hits).prod(axis=0)
        peak = slice(max(posterior.argmax() - 2, 0), posterior.argmax() + 3)
        total, mass = posterior.sum(), posterior[peak].sum()
        return total, offset_m + posterior[peak] @ grid_m[peak] / mass, mass / total

    def follow(self, seed: _Seed, groups: int | None = None) -> tuple[float, list[tuple[float, float]]]:
        """The evidence beyond the seed's own, and each fix as a distance and an offset."""
        evidence, fixes = 0.0, [(self.middle_m[seed.group], seed.offset_m)]
        for onward in (range(seed.group + 1, len(self.middle_m)), range(seed.group - 1, -1, -1)):
            (at_m, offset_m), slope, lost, pending = fixes[0], 0.0, 0, 0.0
            for group in onward[:groups]:
                gap_m = self.middle_m[group] - at_m
                expected_m = offset_m + slope * gap_m
                ratio, found_m, certainty = self._fix(group, expected_m, seed.offset_deg, abs(gap_m))
                pending += min(math.log(max(ratio, 0.1)), _MOST_PER_GROUP)
                if ratio > 2 and certainty > 0.7:
                    slope += np.clip(
                        (found_m - expected_m) / (gap_m + math.copysign(100, gap_m)), -2e-3, 2e-3
                    )
                    at_m, offset_m = self.middle_m[group], found_m
                    fixes.append((at_m, offset_m))
                    evidence, pending, lost = evidence + pending, 0.0, 0
                elif (lost := lost + 1) > _LOST_GROUPS:
                    break
        return evidence, fixes


def by_defects(earlier: Boxes, later: Boxes, *, persist: bool) -> Odometer | None:
    """The places where groups of defects recur beyond reasonable chance, whichever way the runs went.

    To `persist` is to try again from other groups and at other ratios of the odometers.
    """
    swapped = len(later) < len(earlier)  # most defects of the shorter list are in the longer one
    sought, searched = (later, earlier) if swapped else (earlier, later)
    if len(sought) < 2:
        return None
    searched = searched.take(np.argsort(searched.centre_m, kind="stable"))
    density = crowding(searched)
    for attempt, scale in enumerate(_SCALES if persist else _SCALES[:1]):
        direction, tracker, seed = _best_seed(sought, searched, density, attempt)
        evidence, fixes = tracker.follow(seed)
        at_m, offset_m = np.array(fixes).T
        placed_m = tracker.middle_m + np.median(offset_m)
        overlap = ((placed_m >= searched.centre_m[0]) & (placed_m <= searched.centre_m[-1])).sum()
        if evidence >= _NEEDED and len(fixes) >= max(_FEWEST_FIXES, _FIXED_SHARE * overlap):
            places_m = direction * at_m / scale, at_m + offset_m
            return Odometer.through(places_m[swapped], places_m[not swapped], direction)
    return None


def _best_seed(
    sought: Boxes, searched: Boxes, density: tuple[Floats, Floats], attempt: int
) -> tuple[int, _Tracker, _Seed]:
    """All seeds are followed a little way, and the best further. The listed place wins a near tie."""
    starts = []
    for direction, sense in product((1, -1), (1, -1)):
        along_m = direction * _SCALES[attempt] * sought.centre_m
        turned = dataclasses.replace(sought, centre_m=along_m, clock_deg=sense * sought.clock_deg)
        tracker = _Tracker(turned, searched, density)
        if sense > 0 or tracker.has_clocks:
            starts += [(direction, tracker, seed) for seed in dict.fromkeys(tracker.seeds(attempt))]

    def promise(start: tuple[int, _Tracker, _Seed], groups: int) -> float:
        direction, tracker, seed = start
        as_listed = direction == 1 and seed.offset_m == seed.offset_deg == 0
        return tracker.follow(seed, groups)[0] * (1.25 if as_listed else 1)

    trials = heapq.nlargest(_TRIALS, starts, key=lambda start: promise(start, _PROBE_GROUPS))
    return max(trials, key=lambda start: promise(start, _TRIAL_GROUPS))
