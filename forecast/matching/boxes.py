"""Defects as boxes on the unrolled pipe, without their depth, and the search for their neighbours."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import ndtri

from forecast.arrays import Columns, Floats, Ints

_COLONY_M, _COLONY_DEG = 0.5, 30.0
_DISTRICT_M = 12.0
_SECTORS = 24
_SIZE_CORRELATION, _UNRELATED_SIZES = 0.75, 0.25


@dataclass(frozen=True, eq=False)
class Boxes(Columns):
    centre_m: Floats
    clock_deg: Floats  # NaN where the listing gives none, like the width
    length_m: Floats
    width_deg: Floats
    side: Ints  # 1 external, -1 internal, 0 unknown

    @classmethod
    def of(cls, rows: pd.DataFrame, diameter_mm: float) -> Self:
        length_m = rows["length_mm"].to_numpy(dtype=float) / 1e3
        external, internal = (
            (rows["surface"] == side).to_numpy(dtype=int) for side in ("external", "internal")
        )
        return cls(
            centre_m=rows["distance_m"].to_numpy(dtype=float) + length_m / 2,
            clock_deg=rows["clock_deg"].to_numpy(dtype=float),
            length_m=length_m,
            width_deg=np.minimum(rows["width_mm"].to_numpy(dtype=float) * 360 / (np.pi * diameter_mm), 360),
            side=external - internal,
        )

    def __len__(self) -> int:
        return len(self.centre_m)


def turn_deg(degrees: Floats) -> Floats:
    """The shorter way round the clock, from −180 to 180.

    >>> turn_deg(np.array([5.0 - 355.0])).tolist()
    [10.0]
    """
    return degrees - 360 * np.rint(degrees / 360)


def size_ranks(boxes: Boxes) -> Floats:
    """Each box's rank by area as a standard normal, which any vendor's way of boxing leaves much the same."""
    width_deg = pd.Series(boxes.width_deg)
    area = boxes.length_m * width_deg.fillna(width_deg.median() if width_deg.any() else 1.0)
    ranks = ndtri(area.rank().to_numpy() / (len(boxes) + 1))
    return ranks if area.nunique() > 1 else np.full(len(boxes), np.nan)


def size_ratio(first: Floats, second: Floats) -> Floats:
    """How much likelier two `size_ranks` are for one defect than for two, before anything is learnt."""
    r = _SIZE_CORRELATION
    ratio = np.exp((2 * r * first * second - r**2 * (first**2 + second**2)) / (2 - 2 * r**2))
    return np.nan_to_num(_UNRELATED_SIZES + (1 - _UNRELATED_SIZES) * ratio / np.sqrt(1 - r**2), nan=1.0)


def spans(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Every position from each start up to its end, with the number of its span.

    >>> [part.tolist() for part in spans(np.array([4, 7]), np.array([6, 8]))]
    [[0, 0, 1], [4, 5, 7]]
    """
    counts = ends - starts
    span = np.repeat(np.arange(len(counts)), counts)
    return span, np.arange(len(span)) + (ends - np.cumsum(counts))[span]


def near_pairs(first: Boxes, second: Boxes, gate_m: float, gate_deg: float) -> tuple[Ints, Ints]:
    """The pairs in which one box's centre lies within the gate of the other box, ordered by `first`.

    Boxes are searched by classes of size, so that one long box does not widen the search for all.
    """
    found = [np.empty(0, dtype=np.int64)]
    classes = (list(_size_classes(boxes, gate_m, gate_deg)) for boxes in (first, second))
    for (rows, tree, radius), (other_rows, other_tree, other_radius) in product(*classes):
        near = tree.sparse_distance_matrix(other_tree, max(radius, other_radius), np.inf, "ndarray")
        a, b = rows[near["i"]], other_rows[near["j"]]
        along_m = np.abs(first.centre_m[a] - second.centre_m[b])
        around_deg = np.abs(turn_deg(first.clock_deg[a] - second.clock_deg[b]))
        width_deg = np.nan_to_num(np.fmax(first.width_deg[a], second.width_deg[b]))
        close = along_m <= gate_m + np.maximum(first.length_m[a], second.length_m[b]) / 2
        close &= ~(around_deg > gate_deg + width_deg / 2)
        found.append(a[close] * len(second) + b[close])
    return np.divmod(np.sort(np.concatenate(found)), max(len(second), 1))


def _size_classes(boxes: Boxes, gate_m: float, gate_deg: float) -> Iterator[tuple[Ints, KDTree, float]]:
    """Rows, their tree and their search radius, with the gate as the unit."""
    reach_deg = np.where(np.isnan(boxes.clock_deg), 180, gate_deg + np.nan_to_num(boxes.width_deg) / 2)
    radius = np.maximum(1 + boxes.length_m / 2 / gate_m, reach_deg / gate_deg)
    size_class = np.floor(np.log2(radius) + 0.5)
    around = np.nan_to_num(boxes.clock_deg) % 360 % 360  # a tiny negative angle first becomes 360.0
    for number in np.unique(size_class):
        rows = np.flatnonzero(size_class == number)
        points = np.c_[boxes.centre_m[rows] / gate_m, around[rows] / gate_deg]
        wraps = [0, np.nextafter(360 / gate_deg, np.inf)]
        yield rows, KDTree(points, boxsize=wraps, balanced_tree=False), float(radius[rows].max())


def crowding(boxes: Boxes) -> tuple[Floats, Floats]:
    """How thickly other defects lie around each one: per metre, and per metre and degree.

    It is the greater of the density in its colony and that in the joints around it.
    """
    if not len(boxes):
        return np.empty(0), np.empty(0)
    along_m = boxes.centre_m - boxes.centre_m.min()
    district = count_within(along_m, along_m, _DISTRICT_M) / (2 * _DISTRICT_M)
    per_m = np.maximum((count_within(along_m, along_m, _COLONY_M) - 1) / (2 * _COLONY_M), district)
    # The sectors of the clock are laid end to end, so that one sorted search counts in each.
    stride_m, reach = along_m.max() + 4 * _COLONY_M, round(_COLONY_DEG * _SECTORS / 360)
    sector = np.nan_to_num(boxes.clock_deg) * _SECTORS // 360 % _SECTORS
    laid_m = along_m + stride_m * sector
    order = np.argsort(laid_m)
    sorted_m, colony = laid_m[order], np.zeros(len(boxes))
    for step in range(-reach, reach + 1):
        beside_m = (along_m + stride_m * ((sector + step) % _SECTORS))[order]
        colony[order] += count_within(sorted_m, beside_m, _COLONY_M)
    area = 2 * _COLONY_M * (2 * reach + 1) * 360 / _SECTORS
    return per_m, np.maximum((colony - 1) / area, per_m / 360)


def count_within(points_m: Floats, at_m: Floats, reach_m: float) -> Ints:
    ordered = np.sort(points_m, kind="stable")
    return np.searchsorted(ordered, at_m + reach_m) - np.searchsorted(ordered, at_m - reach_m)
