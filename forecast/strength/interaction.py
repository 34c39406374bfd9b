"""Every combination of neighbours: DNV-RP-F101, October 2004, steps 5 to 10 of §5.2 and §9.2.

A combination runs from one composite of a colony to the same or a later one. There are quadratically many,
so they are made and judged in batches, and only the worst so far is kept for each composite.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecast.arrays import Bools, Floats, Ints, Values
from forecast.strength.projection import SLACK_MM, Colonies, Layout, find_colonies
from forecast.strength.ranges import bounds, expand, which_lowest

_BATCH = 1 << 16
_MOST_MEMBERS_AT_ONCE = 1 << 19


@dataclass(frozen=True, eq=False)
class Corrosion:
    """The depths of a layout's defects. `grown(defects, years)` gives d/t, and the StD of its growth."""

    grown: Callable[[Ints, Floats], tuple[Floats, Floats]]
    tool_std: Floats
    internal: Bools
    external: Bools
    length_rate_mm_per_yr: float = 0.0


class Combined(NamedTuple):
    """Combinations as single defects. `first` and `last` take in any composite that has grown into them."""

    depth_frac: Floats
    depth_std: Floats
    length_mm: Floats
    first: Ints
    last: Ints
    interacts: Bools  # false while a gap in it is still too wide


class Worst(NamedTuple):
    """For each defect: the least value among its combinations, infinite if it has none, and which gave it."""

    value: Floats
    first: Ints
    last: Ints


def interacting_pressure_mpa(
    layout: Layout,
    depth_frac: Floats,
    equation: Callable[[Floats, Floats, Floats], Floats],
    depth_std: Values = 0.0,
    internal: bool | Bools = False,
) -> Floats:
    """Each defect's least pressure on one pipe, alone or combined by RP-F101's rule.

        l = lengths + gaps,   d = Σ d_i l_i / l,   StD = Σ StD_i l_i / l

    Args:
        layout: the defects' boxes, in order along the pipe.
        depth_frac, depth_std: d/t and StD[d/t].
        equation: a single defect's pressure, from its d/t, StD[d/t] and length in mm.
        internal: where true, the depth adds to that of an overlapping external defect.

    Valid under internal pressure alone. This is the RP's Example 8:

    >>> from forecast.strength.part_b import failure_pressure_mpa
    >>> two = np.ones(2)
    >>> layout = Layout(np.array([0, 284.5]), 203.2 * two, 180 * two, 50 * two, 812.8 * two, 20.1 * two)
    >>> def by_part_b(depth_frac, _, length_mm):
    ...     return failure_pressure_mpa(812.8, 20.1, 624.2, depth_frac, length_mm)
    >>> interacting_pressure_mpa(layout, np.array([14.2, 13.7]) / 20.1, by_part_b).round(2).tolist()
    [17.71, 17.71]
    """
    colonies, count = find_colonies(layout), len(depth_frac)
    std, inside = np.full(count, depth_std), np.full(count, internal)
    corrosion = Corrosion(lambda rows, _: (depth_frac[rows], np.zeros(len(rows))), std, inside, ~inside)

    def pressure_mpa(first: Ints, last: Ints, _: Floats) -> Floats:
        return equation(*combine(colonies, corrosion, first, last, np.zeros(1), np.zeros_like(first))[:3])

    alone_mpa = equation(depth_frac, std, layout.length_mm)
    return np.minimum(alone_mpa, worst_combinations(colonies, count, pressure_mpa).value)


def worst_combinations(
    colonies: Colonies, count: int, judge: Callable[[Ints, Ints, Floats], Floats]
) -> Worst:
    """`judge(first, last, so_far)` gives each combination a value of 0 or more, such as its pressure.

    It may answer infinity for one that cannot beat `so_far`, the least value yet of each composite.
    """
    worst = _no_combination(len(colonies.colony))
    for first, last in _batches(colonies):
        _keep_lower(worst, Worst(judge(first, last, worst.value), first, last), first, last)
    sizes, of_defects = np.diff(colonies.member_bounds), _no_combination(count)
    of_members = Worst._make(np.repeat(column, sizes) for column in worst)
    _keep_lower(of_defects, of_members, colonies.member, colonies.member)
    return of_defects


def _no_combination(count: int) -> Worst:
    return Worst(np.full(count, np.inf), np.full(count, -1), np.full(count, -1))


def _keep_lower(worst: Worst, offered: Worst, first: Ints, last: Ints) -> None:
    finite = np.flatnonzero(np.isfinite(offered.value))
    which = which_lowest(offered.value[finite], first[finite], last[finite], len(worst.value))
    places = np.flatnonzero(which >= 0)
    which = finite[which[places]]
    lower = offered.value[which] < worst.value[places]
    for kept, column in zip(worst, offered, strict=True):
        kept[places[lower]] = column[which[lower]]


def _batches(colonies: Colonies) -> Iterator[tuple[Ints, Ints]]:
    """A batch starts from composites all along the colony, so that the first already gives good bounds."""
    first = np.arange(len(colonies.colony))
    nearest = first + (np.diff(colonies.member_bounds) == 1)  # one defect alone is no combination
    counts = colonies.composite_bounds[colonies.colony + 1] - nearest
    stride = -(-int(counts.sum()) // _BATCH)
    for part in (slice(offset, None, stride) for offset in range(stride)):
        yield np.repeat(first[part], counts[part]), expand(nearest[part], counts[part])


def combine(
    colonies: Colonies, corrosion: Corrosion, first: Ints, last: Ints, years: Floats, moment: Ints
) -> Combined:
    """The size of each combination after `years[moment]`.

    l_nm is the lengths plus the gaps, d_nm = Σ d_i l_i / l_nm, and StD_nm = Σ StD_i l_i / l_nm. The sums
    come from running totals along a view of the colony, shared by all its combinations at that moment.
    """
    views, view = _distinct(colonies.colony[first] * len(years) + moment)
    colony, view_years = views // len(years), years[views % len(years)]
    begin, end = colonies.composite_bounds[colony], colonies.composite_bounds[colony + 1]
    if not corrosion.length_rate_mm_per_yr:
        # Nothing can grow in from the sides, so a view need hold only what is asked for.
        begin, end = end, begin
        np.minimum.at(begin, view, first)
        np.maximum.at(end, view, last + 1)
    members = colonies.member_bounds[end] - colonies.member_bounds[begin]
    if members.sum() <= _MOST_MEMBERS_AT_ONCE or len(views) == 1:
        offset = (bounds(end - begin)[:-1] - begin)[view]
        return _View(colonies, corrosion, begin, end, view_years).between(first + offset, last + offset)
    early = view < len(views) // 2
    halves = [
        combine(colonies, corrosion, first[part], last[part], years, moment[part]) for part in (early, ~early)
    ]
    order = np.argsort(np.argsort(~early, kind="stable"), kind="stable")
    return Combined(*(np.concatenate(columns)[order] for columns in zip(*halves, strict=True)))


def _distinct(keys: Ints) -> tuple[Ints, Ints]:
    """As `np.unique` with its inverse, and quicker where equal keys come in runs."""
    heads = np.flatnonzero(np.diff(keys, prepend=-1))
    distinct, inverse = np.unique(keys[heads], return_inverse=True)
    return distinct, np.repeat(inverse, np.diff(heads, append=len(keys)))


class _View:
    """Runs of composites laid end to end, each run at its own time, with those that now overlap merged."""

    def __init__(
        self, colonies: Colonies, corrosion: Corrosion, begin: Ints, end: Ints, years: Floats
    ) -> None:
        self.composite = composite = expand(begin, end - begin)
        first_member = colonies.member_bounds[begin]
        counts = colonies.member_bounds[end] - first_member
        member, member_years = colonies.member[expand(first_member, counts)], np.repeat(years, counts)
        member_begins = bounds(colonies.member_bounds[composite + 1] - colonies.member_bounds[composite])[:-1]
        self.start_mm, self.end_mm = colonies.start_mm[composite], colonies.end_mm[composite]
        self.merged: Ints | None = None
        if corrosion.length_rate_mm_per_yr:
            half_mm = np.repeat(corrosion.length_rate_mm_per_yr * years / 2, end - begin)
            self._lengthen(half_mm, bounds(end - begin)[:-1], colonies.limit_mm[colonies.colony[composite]])
            member_begins = member_begins[self.merged_bounds[:-1]]
        depth_frac, depth_std = _composite_depths(corrosion, member, member_years, member_begins)
        length_mm = self.end_mm - self.start_mm
        self.area_mm, self.spread_mm = bounds(depth_frac * length_mm), bounds(depth_std * length_mm)

    def _lengthen(self, half_mm: Floats, run_begins: Ints, limit_mm: Floats) -> None:
        start_mm, end_mm = self.start_mm - half_mm, self.end_mm + half_mm
        gap_mm = start_mm - np.roll(end_mm, 1)
        gap_mm[run_begins] = np.inf
        opens = gap_mm >= -SLACK_MM
        self.merged, self.merged_bounds = np.cumsum(opens) - 1, np.append(np.flatnonzero(opens), len(opens))
        self.breaks = np.cumsum(gap_mm[opens] > limit_mm[opens] + SLACK_MM)
        self.start_mm, self.end_mm = start_mm[opens], end_mm[self.merged_bounds[1:] - 1]

    def between(self, first: Ints, last: Ints) -> Combined:
        interacts, ends = np.ones(len(first), dtype=bool), (first, last)
        if self.merged is not None:
            first, last = self.merged[first], self.merged[last]
            interacts = self.breaks[first] == self.breaks[last]
            ends = self.merged_bounds[first], self.merged_bounds[last + 1] - 1
        length_mm = self.end_mm[last] - self.start_mm[first]
        # Rounding sheds the noise of the running totals, which could tip a depth of exactly 85 %.
        depth_frac = np.round((self.area_mm[last + 1] - self.area_mm[first]) / length_mm, 9)
        depth_std = (self.spread_mm[last + 1] - self.spread_mm[first]) / length_mm
        return Combined(
            depth_frac, depth_std, length_mm, self.composite[ends[0]], self.composite[ends[1]], interacts
        )


def _composite_depths(
    corrosion: Corrosion, member: Ints, years: Floats, begins: Ints
) -> tuple[Floats, Floats]:
    """A composite is as deep as its deepest defect, or as the deepest inside plus the deepest outside."""
    depth_frac, growth_std = corrosion.grown(member, years)
    composite = np.repeat(np.arange(len(begins)), np.diff(begins, append=len(member)))
    two_sided = corrosion.internal.any() and corrosion.external.any()
    sides = [corrosion.internal[member], corrosion.external[member]] if two_sided else []

    def greatest(values: Floats) -> Floats:
        found = np.zeros(len(begins))
        np.maximum.at(found, composite, values)
        return found

    def through_wall(values: Floats) -> Floats:
        return np.maximum(greatest(values), sum(greatest(values * side) for side in sides))

    variance = np.square(greatest(corrosion.tool_std[member])) + np.square(through_wall(growth_std))
    return through_wall(depth_frac), np.sqrt(variance)
