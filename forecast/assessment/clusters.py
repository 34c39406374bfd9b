"""Clusters under a spacing rule as they grow: each is one flaw, of its overall length and greatest depth."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from forecast.arrays import Bools, Floats, Ints, Values
from forecast.assessment.methods import Method
from forecast.assessment.neighbours import in_order, layout_of
from forecast.assessment.singles import Singles, Size
from forecast.strength.projection import SLACK_MM
from forecast.strength.ranges import bounds, expand, which_lowest
from forecast.strength.spacing import TOUCHING, Links, Spacing, connected, find_links, joined, near_pairs

_BLOCK = 1 << 14
_MOST_MEMBERS_AT_ONCE = 1 << 18


class Flaws(NamedTuple):
    """For each defect, its cluster as one flaw. The members are `pool[begin:end]`."""

    pressure_mpa: Floats  # at the defect's own height; infinite while it is alone
    holds: Bools
    depth_frac: Floats
    depth_std: Floats
    length_mm: Floats
    begin: Ints
    end: Ints
    pool: Ints

    @property
    def size(self) -> Floats:
        return np.stack([self.depth_frac, self.depth_std, self.length_mm])


class _Pairs(NamedTuple):
    """Links sorted by family, with each family's bounds."""

    links: Links
    bounds: Ints

    @classmethod
    def of(cls, links: Links, family: Ints) -> Self:
        links = links.take(np.argsort(links.one, kind="stable"))
        return cls(links, bounds(np.bincount(family[links.one], minlength=family[-1] + 1)))

    def made(self, families: Ints, offset: Ints, lengthening_mm: Floats) -> Links:
        """Those made by then in each view, between its members' places."""
        counts = np.diff(self.bounds)[families]
        links, shift = self.links.take(expand(self.bounds[families], counts)), np.repeat(offset, counts)
        moved = Links(links.one + shift, links.other + shift, links.short_mm)
        return moved.take(links.made(np.repeat(lengthening_mm, counts)))


class Clusters:
    """Some thousands of defects, family by family. A family is a cluster as it will be at the horizon.

    `rows` are their positions. A view is one family at one time.
    """

    def __init__(self, singles: Singles, rows: Ints, family: Ints, links: Links, facing: Links) -> None:
        self.rows, self.singles, self._family = rows, singles.take(rows), family
        self._bounds = bounds(np.bincount(family))
        self._links, self._facing = _Pairs.of(links, family), _Pairs.of(facing, family)

    @classmethod
    def along(cls, singles: Singles, spacing: Spacing, until_yr: float) -> Iterator[Self]:
        rows, lengthening_mm = in_order(singles.defects), singles.length_rate_mm_per_yr * until_yr
        links = find_links(layout_of(singles.defects, rows), spacing, lengthening_mm)
        family = connected(links, len(rows))
        order = np.flatnonzero(np.bincount(family)[family] > 1)
        order = order[np.argsort(family[order], kind="stable")]
        place, family = np.full(len(rows), -1), np.cumsum(np.diff(family[order], prepend=-1) > 0) - 1
        place[order] = np.arange(len(order))
        linked = np.sort(order)
        facing = _facing(singles, rows[linked], lengthening_mm)
        pairs = (
            Links(place[links.one], place[links.other], links.short_mm),
            Links(place[linked[facing.one]], place[linked[facing.other]], facing.short_mm),
        )
        cuts = np.unique(np.append(np.searchsorted(family, family[::_BLOCK]), len(family))).tolist()
        for first, stop in pairwise(cuts):
            inside = (one.take((one.one >= first) & (one.one < stop)) for one in pairs)
            moved = (Links(one.one - first, one.other - first, one.short_mm) for one in inside)
            yield cls(singles, rows[order[first:stop]], family[first:stop] - family[first], *moved)

    @classmethod
    def as_one(cls, singles: Singles, rows: Ints, until_yr: float) -> Self:
        """The defects at `rows`, which are in order along the pipe, as a single cluster."""
        rest = np.arange(1, len(rows))
        facing = _facing(singles, rows, singles.length_rate_mm_per_yr * until_yr)
        return cls(singles, rows, np.zeros_like(rows), Links(rest - 1, rest, np.zeros(len(rest))), facing)

    def after(self, method: Method, years: Values, *, sized_today: bool = False) -> Flaws:
        """`years` is one time, or one per defect. `sized_today` gives that time's clusters today's size."""
        times, moment = np.unique(years, return_inverse=True)
        views, view = np.unique(self._family * len(times) + moment, return_inverse=True)
        families, years = views // len(times), times[views % len(times)]
        batch = bounds(np.diff(self._bounds)[families])[:-1] // _MOST_MEMBERS_AT_ONCE
        if not batch[-1]:
            return self._flaws(method, families, years, np.arange(len(view)), view, sized_today)
        parts, asked, pooled = [], [], 0
        for number in np.unique(batch):
            some, rows = np.flatnonzero(batch == number), np.flatnonzero(batch[view] == number)
            part = self._flaws(method, families[some], years[some], rows, view[rows] - some[0], sized_today)
            parts.append(part._replace(begin=part.begin + pooled, end=part.end + pooled))
            asked.append(rows)
            pooled += len(part.pool)
        *columns, pool = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.argsort(np.concatenate(asked))
        return Flaws._make([*(column[order] for column in columns), pool])

    def _flaws(
        self, method: Method, families: Ints, years: Floats, asked: Ints, view: Ints, sized_today: bool
    ) -> Flaws:
        """For the defects `asked`, each in its `view`."""
        defects, rate = self.singles.defects, self.singles.length_rate_mm_per_yr
        counts = np.diff(self._bounds)[families]
        member, offset = expand(self._bounds[families], counts), bounds(counts)[:-1] - self._bounds[families]
        if rate:
            flaw = connected(self._links.made(families, offset, rate * years), len(member))
        else:
            flaw = np.repeat(np.arange(len(families)), counts)
        order, ends = np.argsort(flaw, kind="stable"), bounds(np.bincount(flaw))
        pool, begins, years = member[order], ends[:-1], years * (not sized_today)
        member_years, start_mm = np.repeat(years, counts), 1e3 * defects.distance_m[pool]
        end_mm = np.maximum.reduceat(start_mm + defects.length_mm[pool], begins)
        length_mm = end_mm - start_mm[begins] + rate * member_years[order[begins]]
        facing = self._facing.made(families, offset, rate * years)
        depth_frac, depth_std = self._depths(member, member_years, facing)
        of = np.append(flaw, flaw[facing.one])
        pipe = self.singles.by(method).pipe.take(pool).weakest(begins)
        pressure_mpa = method.pressure_mpa(pipe.take(of), depth_frac, depth_std, length_mm[of])
        # Of those that allow no pressure, the deepest speaks for the cluster.
        worst = which_lowest(
            np.where(pressure_mpa > 0, 1 + pressure_mpa, 1 / (1 + depth_frac)), of, of, len(begins)
        )
        least_mpa = np.where(np.diff(ends) > 1, pressure_mpa[worst], np.inf)
        own = flaw[asked + offset[view]]
        lower_mpa = np.maximum.reduceat(defects.head_mpa[pool], begins)[own] - defects.head_mpa[asked]
        size = Size(depth_frac[worst[own]], depth_std[worst[own]], length_mm[own])
        local_mpa = np.maximum(least_mpa[own] - lower_mpa, 0)
        return Flaws(local_mpa, pipe.holds(least_mpa)[own], *size, ends[own], ends[own + 1], pool)

    def _depths(self, member: Ints, years: Floats, facing: Links) -> tuple[Floats, Floats]:
        """d/t and its StD: of each member, and then of each pair that face each other through the wall."""
        defects, one, other = self.singles.defects, facing.one, facing.other
        depth_frac, growth_std = self.singles.grown(member, years)
        tool_std = defects.depth_std[member]
        return np.append(depth_frac, depth_frac[one] + depth_frac[other]), np.hypot(
            np.append(tool_std, np.maximum(tool_std[one], tool_std[other])),
            np.append(growth_std, growth_std[one] + growth_std[other]),
        )


def _facing(singles: Singles, rows: Ints, lengthening_mm: float) -> Links:
    """The pairs of an internal and an external defect that overlap, or will."""
    internal, external = singles.defects.internal[rows], singles.defects.external[rows]
    if not (internal.any() and external.any()):
        return Links(rows[:0], rows[:0], np.empty(0))
    found = joined(
        [
            near.take(internal[near.one] & external[near.other] | external[near.one] & internal[near.other])
            for near in near_pairs(layout_of(singles.defects, rows), TOUCHING, lengthening_mm)
        ]
    )
    # Boxes that only touch end to end do not overlap.
    return replace(found, short_mm=found.short_mm + 2 * SLACK_MM)
