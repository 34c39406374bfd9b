"""Pairs two runs' girth welds by the pattern of joint lengths: seed, extend, chain, and fill the gaps.

Each step of an extension earns log(1 / the share of joints that would have fitted as well), so a rare
length is strong evidence and one more standard joint is none.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from forecast.arrays import Floats
from forecast.matching.boxes import count_within
from forecast.matching.odometer import Odometer, nearest

_WINDOW = 8  # joints in a seed
_TOLERANCES_M = (0.05, 0.15, 0.45)  # on a joint's length; the one that gives most evidence is used
_DRIFT = 0.004  # a longer step has this share of its length added to the tolerance
_FIT_SHARE = 0.95  # of true joints that fit
_SKIP_COST = 2.5
_GIVE_UP = 12.0  # an extension ends once its evidence has fallen by this
_MARGIN = 7.0  # evidence needed beyond what the number of possible seeds explains
_PROBES, _PROBE_STEPS = 40, 60
_FILL_M, _FILL_DRIFT, _FILL_SKIPS = 0.25, 0.01, 8


@dataclass(frozen=True)
class _Piece:
    evidence: float
    pairs: list[tuple[int, int]]


class _Walker:
    """Steps from one pair of welds to the next. Both runs' distances ascend."""

    def __init__(self, earlier_m: Floats, later_m: Floats, tolerance_m: float, drift: float = _DRIFT) -> None:
        self.earlier, self.later = earlier_m.tolist(), later_m.tolist()
        self.tolerance_m, self.drift = tolerance_m, drift
        self.worth = _worth(later_m, tolerance_m).tolist()
        self.needed = math.log(2 * len(earlier_m) * len(later_m)) + _MARGIN

    def step(self, i: int, j: int, way: int, scale: float, skips: int = 4) -> tuple[int, int] | None:
        earlier, later = self.earlier, self.later
        for ahead in range(i + way, i + way * (skips + 2), way):
            if not 0 <= ahead < len(earlier):
                break
            gap_m = earlier[ahead] - earlier[i]
            expected_m = later[j] + scale * gap_m
            near = bisect_left(later, expected_m, max(j - 64, 0), min(j + 64, len(later) - 1))
            if near and expected_m - later[near - 1] < later[near] - expected_m:
                near -= 1
            slack_m = self.tolerance_m + self.drift * abs(earlier[ahead] - earlier[i + way])
            if (near - j) * way > 0 and abs(later[near] - expected_m) <= slack_m:
                return ahead, near
        return None

    def rescale(self, scale: float, start: tuple[int, int], end: tuple[int, int]) -> float:
        """The ratio of the two odometers, averaged over the last few joints."""
        gap_m = self.earlier[end[0]] - self.earlier[start[0]]
        return scale + ((self.later[end[1]] - self.later[start[1]]) / gap_m - scale) * min(
            abs(gap_m) / 80, 0.5
        )

    def extend(self, i: int, j: int, scale: float, steps: float = math.inf) -> _Piece:
        back, on = (self._extend_one_way(i, j, way, scale, steps) for way in (-1, 1))
        return _Piece(back.evidence + on.evidence, [*reversed(back.pairs), (i, j), *on.pairs])

    def _extend_one_way(self, i: int, j: int, way: int, scale: float, steps: float) -> _Piece:
        pairs: list[tuple[int, int]] = []
        evidence, best, kept = 0.0, 0.0, 0
        while evidence > best - _GIVE_UP and len(pairs) < steps and (pair := self.step(i, j, way, scale)):
            skipped = abs(pair[0] - i) + abs(pair[1] - j) - 2
            evidence += -_SKIP_COST * min(skipped, 3) if skipped else self.worth[min(j, pair[1])]
            scale = self.rescale(scale, (i, j), pair)
            i, j = pair
            pairs.append(pair)
            if evidence > best:
                best, kept = evidence, len(pairs)
        return _Piece(best, pairs[:kept])


def _worth(welds_m: Floats, tolerance_m: float) -> Floats:
    """The evidence that each joint gives by fitting.

    A stretch of like joints, from one mill or one error of the odometer, is a single fact and not many.
    """
    joints_m = np.diff(welds_m)
    changes_m = np.diff(joints_m, prepend=joints_m[:1])
    return np.log(_FIT_SHARE / np.maximum(_alike(joints_m, tolerance_m), _alike(changes_m, tolerance_m)))


def _alike(lengths_m: Floats, tolerance_m: float) -> Floats:
    """The share of lengths that would pass for each."""
    order = np.argsort(lengths_m)
    ordered_m, share = lengths_m[order], np.empty(len(order))
    # A length in the flank of the usual ones is met by chance more often than its own rarity says.
    near, wider = (count_within(ordered_m, ordered_m, times * tolerance_m) for times in (1, 2))
    share[order] = np.maximum(near, 0.75 * wider) / max(len(order), 1)
    return share


def has_pattern(welds_m: Floats) -> bool:
    """Whether these joints differ enough that another run of the same line would be recognised."""
    return (
        len(welds_m) > _WINDOW and _worth(welds_m, _TOLERANCES_M[1]).sum() > 4 * math.log(len(welds_m)) + 10
    )


def by_pattern(earlier_m: Floats, later_m: Floats) -> Odometer | None:
    """The welds that the joint lengths pair beyond reasonable chance, whichever way the runs went."""
    if min(len(earlier_m), len(later_m)) < 5:
        return None
    window = min(_WINDOW, len(earlier_m) // 2, len(later_m) // 2)
    tree = KDTree(_shapes(later_m, window), balanced_tree=False)
    best = None
    for direction in (1, -1):
        along_m = np.sort(direction * earlier_m)
        seeds = _seeds(along_m, later_m, tree, window)
        for tolerance_m in _TOLERANCES_M:
            walker = _Walker(along_m, later_m, tolerance_m)
            probed = sum(walker.extend(*seed, _PROBE_STEPS).evidence for seed in seeds[:_PROBES])
            if best is None or probed > best[0]:
                best = probed, direction, along_m, seeds, walker
    assert best is not None
    _, direction, along_m, seeds, walker = best
    pairs = _chain(_pieces(walker, seeds))
    return _fill(along_m, later_m, pairs, direction) if pairs else None


def _shapes(welds_m: Floats, window: int) -> Floats:
    """Each run of joints, nearly freed of the odometer's scale."""
    joints_m = sliding_window_view(np.diff(welds_m), window)
    mean_m = joints_m.mean(axis=1, keepdims=True)
    return np.hstack([12 * joints_m / mean_m, 0.3 * mean_m])


def _seeds(earlier_m: Floats, later_m: Floats, tree: KDTree, window: int) -> list[tuple[int, int, float]]:
    """Pairs of welds that start a like run of joints, with the odometers' ratio there; the clearest first."""
    shapes = _shapes(earlier_m, window)
    starts = np.arange(0, len(shapes), 1 if len(shapes) < 500 else window)
    apart, nearest = tree.query(shapes[starts], k=2, eps=0.5, distance_upper_bound=1.5)
    found = np.flatnonzero(np.isfinite(apart[:, 0]))
    clarity = (np.minimum(apart[found, 1], 1.5) + 0.01) / (apart[found, 0] + 0.01)
    found = found[np.argsort(-clarity, kind="stable")]
    i, j = starts[found], nearest[found, 0]
    scale = (later_m[j + window] - later_m[j]) / (earlier_m[i + window] - earlier_m[i])
    sound = np.abs(scale - 1) < 0.06
    return list(zip(i[sound].tolist(), j[sound].tolist(), scale[sound].tolist(), strict=True))


def _pieces(walker: _Walker, seeds: Iterable[tuple[int, int, float]]) -> list[_Piece]:
    pieces, covered = [], np.zeros(len(walker.earlier), dtype=bool)
    failures = 0
    for i, j, scale in seeds:
        if covered[i]:
            continue
        piece = walker.extend(i, j, scale)
        if piece.evidence > walker.needed:
            pieces.append(piece)
            covered[piece.pairs[0][0] : piece.pairs[-1][0]] = True
        elif (failures := failures + 1) > 500 + 10 * len(pieces):
            break
    return pieces


def _chain(pieces: list[_Piece]) -> list[tuple[int, int]]:
    """The strongest pieces that keep to one order along both runs."""
    chain: list[list[tuple[int, int]]] = []
    for piece in sorted(pieces, key=lambda piece: -piece.evidence):
        place = bisect_left(chain, piece.pairs[len(piece.pairs) // 2], key=lambda pairs: pairs[0])
        low = chain[place - 1][-1] if place else (-1, -1)
        high = chain[place][0] if place < len(chain) else (math.inf, math.inf)
        free = [(i, j) for i, j in piece.pairs if low[0] < i < high[0] and low[1] < j < high[1]]
        if 2 * len(free) > len(piece.pairs):
            chain.insert(place, free)
    return [pair for pairs in chain for pair in pairs]


def by_guide(earlier_m: Floats, later_m: Floats, guide: Odometer) -> Odometer | None:
    """The welds that meet near the places that `guide` knows, and those that follow from them."""
    if not len(earlier_m) or not len(later_m):
        return None
    along_m = np.sort(guide.direction * earlier_m)
    i = np.unique(nearest(along_m, guide.direction * guide.earlier_m))
    expected_m = guide.to_later(guide.direction * along_m[i])
    j = nearest(later_m, expected_m)
    meet = (np.abs(later_m[j] - expected_m) < 2 * _FILL_M) & (np.diff(j, prepend=-1) > 0)
    pairs = list(zip(i[meet].tolist(), j[meet].tolist(), strict=True))
    return _fill(along_m, later_m, pairs, guide.direction) if pairs else None


def _fill(earlier_m: Floats, later_m: Floats, pairs: list[tuple[int, int]], direction: int) -> Odometer:
    """Walks into each gap from both ends, now content with joints that merely fit."""
    walker = _Walker(earlier_m, later_m, _FILL_M, _FILL_DRIFT)
    known = np.array(pairs)
    ratios = (np.diff(later_m[known[:, 1]]) / np.diff(earlier_m[known[:, 0]])).tolist()
    bounds = np.vstack([(-1, -1), known, (len(earlier_m), len(later_m))])
    found = []
    for gap in np.flatnonzero((np.diff(bounds, axis=0) > 1).all(axis=1)):
        ends = {1: tuple(bounds[gap].tolist()), -1: tuple(bounds[gap + 1].tolist())}
        behind = {1: ratios[max(gap - 1 - _WINDOW, 0) : max(gap - 1, 0)], -1: ratios[gap : gap + _WINDOW]}
        scales = {way: median(ratio) if ratio else 1.0 for way, ratio in behind.items()}
        ways = [way for way, real in ((1, gap > 0), (-1, gap < len(pairs))) if real]
        while ways:
            way = ways.pop(0)
            pair = walker.step(ends[way][0], ends[way][1], way, scales[way], _FILL_SKIPS)
            if pair and all(low < at < high for low, at, high in zip(ends[1], pair, ends[-1], strict=True)):
                scales[way] = walker.rescale(scales[way], ends[way], pair)
                ends[way] = pair
                found.append(pair)
                ways.append(way)
    i, j = np.array([*pairs, *found]).T
    return Odometer.through(direction * earlier_m[i], later_m[j], direction)
