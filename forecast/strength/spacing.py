"""Spacing rules, such as B31G's 3t: flaws that lie close enough both ways are one flaw.

Second-hand. Distances are between the edges of the flaws' boxes, and a flaw of unknown clock position lies
in line with all others.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.strength.projection import SLACK_MM, Layout
from forecast.strength.ranges import bounds, expand

_PAIRS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Gap:
    """A distance, as a number of wall thicknesses or in mm."""

    walls: float = 0.0
    mm: float = 0.0

    def at(self, wall_mm: Floats) -> Floats:
        return self.walls * wall_mm + self.mm

    def __str__(self) -> str:
        return f"{self.walls:g}t" if self.walls else f"{self.mm:g} mm"


@dataclass(frozen=True)
class Spacing:
    """The widest gaps across which two flaws still interact."""

    along: Gap
    around: Gap

    def __str__(self) -> str:
        return f"{self.along} along the pipe and {self.around} around it"


THREE_WALLS = Spacing(Gap(walls=3), Gap(walls=3))
TOUCHING = Spacing(Gap(), Gap())


@dataclass(frozen=True, eq=False)
class Links(Columns):
    """Pairs of flaws, each with how much longer both must grow before they interact."""

    one: Ints
    other: Ints
    short_mm: Floats  # 0 or less where they interact already

    def made(self, lengthening_mm: float | Floats) -> Bools:
        return self.short_mm <= lengthening_mm + SLACK_MM


def find_clusters(layout: Layout, spacing: Spacing = THREE_WALLS) -> Ints:
    """A number for each flaw, equal for those that interact directly or through others.

    `layout` gives the flaws' boxes in mm and degrees. Where two walls differ, the thicker sets the gap.
    Assess each cluster at its overall length and its greatest depth.

    >>> three = np.ones(3)
    >>> start_mm = np.array([0.0, 70.0, 141.0])  # gaps of 30 and 31 mm, in a wall of 10
    >>> find_clusters(Layout(start_mm, 40 * three, 180 * three, 40 * three, 610 * three, 10 * three)).tolist()
    [0, 0, 1]
    """
    return connected(find_links(layout, spacing), len(layout.start_mm))


def find_links(layout: Layout, spacing: Spacing, lengthening_mm: float = 0.0) -> Links:
    """Enough pairs to join every cluster, now and until each flaw is `lengthening_mm` longer."""
    count, found, held = len(layout.start_mm), [], 0
    for links in near_pairs(layout, spacing, lengthening_mm):
        found.append(links)
        held += len(links.one)
        if held > 4 * count + _PAIRS_AT_ONCE:
            found, held = [_fewest(joined(found), count)], count
    return joined(found)


def near_pairs(layout: Layout, spacing: Spacing, lengthening_mm: float) -> Iterator[Links]:
    """Every pair that interacts, in batches."""
    start_mm, end_mm, each = layout.start_mm, layout.end_mm, np.arange(len(layout.start_mm))
    along_mm, around_mm = spacing.along.at(layout.wall_mm), spacing.around.at(layout.wall_mm)
    reach_mm = along_mm.max(initial=0) + lengthening_mm + SLACK_MM
    ahead = np.searchsorted(start_mm, end_mm + reach_mm, side="right") - each - 1
    before = bounds(ahead)
    for some in np.split(each, np.searchsorted(before, np.arange(0, before[-1], _PAIRS_AT_ONCE))[1:]):
        one, other = np.repeat(some, ahead[some]), expand(some + 1, ahead[some])
        turn = (layout.clock_deg[one] - layout.clock_deg[other]) / 360
        arc_mm = np.abs(turn - np.rint(turn)) * np.pi * layout.diameter_mm[one]
        beside_mm = arc_mm - (layout.width_mm[one] + layout.width_mm[other]) / 2
        in_line = ~(beside_mm > np.maximum(around_mm[one], around_mm[other]) + SLACK_MM)
        one, other = one[in_line], other[in_line]
        links = Links(one, other, start_mm[other] - end_mm[one] - np.maximum(along_mm[one], along_mm[other]))
        yield links.take(links.made(lengthening_mm))


def joined(parts: list[Links]) -> Links:
    return Links(
        *(np.concatenate(column) for column in zip(*(vars(one).values() for one in parts), strict=True))
    )


def connected(links: Links, count: int) -> Ints:
    """The cluster of each of `count` flaws, numbered in the order of their first flaws."""
    if not len(links.one):
        return np.arange(count)
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(len(links.one), dtype=bool), (links.one, links.other)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def _fewest(links: Links, count: int) -> Links:
    """The shortest spanning forest, which gives the same clusters at every time."""
    from scipy.sparse import coo_array, csgraph

    weight = np.maximum(links.short_mm, 0) + 1  # SciPy reads a weight of 0 as no link
    ends = links.one.astype(np.int32), links.other.astype(np.int32)
    forest = csgraph.minimum_spanning_tree(coo_array((weight, ends), shape=(count, count))).tocoo()
    return Links(forest.row.astype(np.int64), forest.col.astype(np.int64), forest.data - 1)
