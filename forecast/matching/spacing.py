"""Aligns two short listings on the spacing of their defects, by trying every order-keeping chain of pairs.

Each step from one pair to the next earns the log likelihood ratio of its two gaps, along and around, being
alike. Only changes count, so the offsets of the odometer and the clock need not be known.
"""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.matching.boxes import Boxes, count_within, size_ranks, size_ratio, turn_deg
from forecast.matching.odometer import Odometer

_MOST_PAIRS = 250**2
_BACK = np.arange(1, 7)  # a step may pass over five defects of each run
_SEEN_AGAIN = 0.7
_STD_M, _DRIFT, _STD_DEG = 0.08, 0.008, 9.0
_COLONY_M = 2.0
_NEEDED, _FEWEST_PAIRS = 8.0, 4
_REGULAR_FIT = 2.0  # a gap like all the others says little, so that clocks, sizes and the listed place decide
_USUAL_OFFSET_M = 1.0


@dataclass(frozen=True, eq=False)
class Spacing:
    odometer: Odometer
    evidence: float
    regular: bool  # evenly spaced defects fit at many offsets, and on many lines

    @property
    def proven(self) -> bool:
        return self.evidence > _NEEDED and len(self.odometer.later_m) >= _FEWEST_PAIRS and not self.regular


def by_spacing(earlier: Boxes, later: Boxes) -> Spacing | None:
    """The best chain, whichever way the runs went, unless chance explains it."""
    if min(len(earlier), len(later)) < 2 or len(earlier) * len(later) > _MOST_PAIRS:
        return None
    later = later.take(np.argsort(later.centre_m, kind="stable"))
    found, regular = [], _is_regular(earlier) and _is_regular(later)
    for direction, sense in ((1, 1), (-1, -1), (-1, 1), (1, -1)):
        ordered = earlier.take(np.argsort(direction * earlier.centre_m, kind="stable"))
        evidence, i, j = _best_chain(ordered, later, direction, sense, regular)
        odometer = Odometer.through(ordered.centre_m[i], later.centre_m[j], direction)
        found.append(Spacing(odometer, evidence, regular))
    best = max(found, key=lambda spacing: spacing.evidence)
    return best if (regular or best.evidence > _NEEDED / 2) and len(best.odometer.later_m) > 1 else None


def _best_chain(
    earlier: Boxes, later: Boxes, direction: int, sense: int, regular: bool
) -> tuple[float, Ints, Ints]:
    """By dynamic programming over the table of all pairs, one earlier defect at a time."""
    along_m = direction * earlier.centre_m
    offset_m = later.centre_m - along_m[:, None]
    offset_deg = later.clock_deg - sense * earlier.clock_deg[:, None]
    sizes = np.log(size_ratio(size_ranks(earlier)[:, None], size_ranks(later)))
    score = sizes + _opening(later, offset_m, offset_deg, as_listed=direction == sense == 1)
    came_from = np.full(score.shape, -1)
    columns = np.arange(len(later))
    before = np.maximum(columns - _BACK[:, None], 0)
    passed = np.log(1 - _SEEN_AGAIN) * (_BACK[:, None, None] + _BACK[:, None] - 2) + 2 * np.log(_SEEN_AGAIN)
    passed = np.where(columns >= _BACK[:, None], passed, -np.inf)
    for i in range(1, len(earlier)):
        rows = (i - _BACK[:i])[:, None, None]
        slip_m, slip_deg = (offset[i] - offset[rows, before] for offset in (offset_m, offset_deg))
        step = _step(along_m[i] - along_m[rows], slip_m, slip_deg, regular) + passed[:i] + sizes[i]
        reached = (score[rows, before] + step).reshape(-1, len(later))
        way = reached.argmax(axis=0), columns
        source = (rows * len(later) + before).reshape(reached.shape)[way]
        came_from[i] = np.where(reached[way] > score[i], source, -1)
        score[i] = np.maximum(reached[way], score[i])
    chain = [int(score.argmax())]
    while came_from.flat[chain[-1]] >= 0:
        chain.append(came_from.flat[chain[-1]])
    return float(score.max()), *np.divmod(np.array(chain), len(later))


def _opening(later: Boxes, offset_m: Floats, offset_deg: Floats, *, as_listed: bool) -> Floats:
    """A chain may start at any pair, but is likelier to start where the two listings nearly agree."""
    gap_m = np.median(np.diff(later.centre_m))
    near = gap_m / (np.pi * _USUAL_OFFSET_M * (1 + (offset_m / _USUAL_OFFSET_M) ** 2))
    near *= _clock_ratio(offset_deg, 200.0)
    return np.log((1 + as_listed * (3 + offset_m.size**0.5 * near)) / (8 * offset_m.size))


def _step(gap_m: Floats, slip_m: Floats, slip_deg: Floats, regular: bool) -> Floats:
    """By chance a gap has a density of at most about 0.4 / gap, and clocks in a colony are much alike."""
    std_m = _STD_M + _DRIFT * gap_m
    fitting = _REGULAR_FIT if regular else np.log((gap_m + _STD_M) / std_m)
    along = fitting - 0.5 * (slip_m / std_m) ** 2
    return along + np.log(_clock_ratio(slip_deg, np.where(gap_m < _COLONY_M, 100.0, 200.0)))


def _clock_ratio(slip_deg: Floats, by_chance_deg: Floats | float) -> Floats:
    density = np.exp(-0.5 * (turn_deg(slip_deg) / _STD_DEG) ** 2) / (np.sqrt(2 * np.pi) * _STD_DEG)
    return np.nan_to_num(0.05 + 0.95 * density * by_chance_deg, nan=1.0)


def _is_regular(boxes: Boxes) -> bool:
    """Whether most gaps between colonies are of one length."""
    gaps_m = np.diff(np.sort(boxes.centre_m))
    gaps_m = gaps_m[gaps_m > _COLONY_M]
    return bool(count_within(gaps_m, gaps_m, 3 * _STD_M).max(initial=0) > max(2, len(gaps_m) / 2))
