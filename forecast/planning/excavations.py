"""Divides the line into dig sites by position alone.

Depth, pressure and growth play no part, so none of them can regroup the defects and so delay a dig.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast.arrays import Floats, Ints
from forecast.units import Unit


@dataclass(frozen=True, eq=False)
class Sites:
    """A block is a row of defects close enough to interact. A site is one or more whole blocks."""

    block: Ints  # of each defect; blocks are numbered along the line
    start_m: Floats  # of each block
    end_m: Floats
    site: Ints  # of each block

    @property
    def extents_m(self) -> tuple[Floats, Floats]:
        """Where each site starts and ends."""
        opens = np.diff(self.site, prepend=-1) > 0
        return self.start_m[opens], self.end_m[np.roll(opens, -1)]


def site_names(start_m: Floats, wanted: Ints, unit: Unit) -> pd.api.extensions.ExtensionArray:
    """By the whole metre or foot at which the site's corrosion starts, whichever of it is due.

    >>> list(site_names(np.array([4.2, 4.9, 80.0]), np.array([1, 2]), Unit("m", 1.0)))
    ['D4m-2', 'D80m']
    """
    whole = pd.Series(np.floor(start_m / unit.scale + 1e-6).astype(np.int64))
    nth = (whole.groupby(whole).cumcount() + 1).iloc[wanted]
    suffix = ("-" + nth.astype("str")).where(nth > 1, "")
    return ("D" + whole.iloc[wanted].astype("str") + unit.symbol + suffix).array


def find_sites(start_m: Floats, end_m: Floats, interacts_m: Floats, gap_m: float, longest_m: float) -> Sites:
    """Blocks at most `gap_m` apart share a site, which only a single block can make exceed `longest_m`.

    >>> at = np.array([0.0, 2.0, 4.5, 6.0, 20.0])
    >>> find_sites(at, at + 0.1, np.full(5, 0.2), gap_m=3, longest_m=5).site.tolist()
    [0, 0, 1, 1, 2]
    """
    order = np.argsort(start_m, kind="stable")
    starts, reached, near = start_m[order], np.maximum.accumulate(end_m[order]), interacts_m[order]
    opens = np.ones(len(order), dtype=bool)
    opens[1:] = starts[1:] - reached[:-1] > np.maximum(near[1:], near[:-1])
    block = np.empty(len(order), dtype=np.int64)
    block[order] = np.cumsum(opens) - 1
    starts, ends = starts[opens], reached[np.roll(opens, -1)]
    return Sites(block, starts, ends, _group_blocks(starts, ends, gap_m, longest_m))


def _group_blocks(start_m: Floats, end_m: Floats, gap_m: float, longest_m: float) -> Ints:
    gap_after_m = np.append(start_m[1:], np.inf) - end_m
    closes = gap_after_m > gap_m
    firsts, lasts = np.flatnonzero(np.roll(closes, 1)), np.flatnonzero(closes)
    too_long = end_m[lasts] - start_m[firsts] > longest_m
    if too_long.any():
        own = np.arange(len(start_m))
        farthest = np.maximum(np.searchsorted(end_m, start_m + longest_m, side="right") - 1, own)
        halfway = np.clip(np.searchsorted(start_m, start_m + longest_m / 2) - 1, own, farthest)
        # Each cut depends on the one before. It takes the widest gap in the far half, to keep colonies whole.
        for first, last in zip(firsts[too_long].tolist(), lasts[too_long].tolist(), strict=True):
            while (far := farthest[first]) < last:
                cut = far - gap_after_m[halfway[first] : far + 1][::-1].argmax()
                closes[cut], first = True, cut + 1
    return np.cumsum(closes) - closes
