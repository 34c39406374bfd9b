"""From defects to colonies, joints, kilometres and the line, a few joints at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Bools, Floats, Ints, side_by_side
from forecast.inputs.defects import Defects
from forecast.reliability import system
from forecast.reliability.bulk import Curves, annual
from forecast.reliability.population import Population

_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class Layout:
    """The defects that count, sorted so that each kilometre, joint and site is one stretch of `rows`.

    A site is a single defect, or the members of combinations that overlap along one joint.
    """

    rows: Ints
    kilometres: Ints  # those that hold such a defect
    kilometre: Ints  # this and the next two number the groups from 0, for each of `rows`
    joint: Ints
    site: Ints

    @classmethod
    def of(cls, defects: Defects, population: Population) -> "Layout":
        rows = np.flatnonzero(~defects.repaired & ~defects.stands_for_members)
        km = np.floor(defects.distance_m / 1e3).astype(np.int64)
        keys = (defects.distance_m, population.combined, defects.joint, km)
        rows = rows[np.lexsort([key[rows] for key in keys])]
        new_joint = (np.diff(km[rows]) != 0) | (np.diff(defects.joint[rows]) != 0)
        reach_m, combined = population.sizes.length_mm[rows] / 1e3, population.combined[rows]
        near = np.diff(defects.distance_m[rows]) <= np.maximum(reach_m[1:], reach_m[:-1])
        new_site = new_joint | ~(near & combined[1:] & combined[:-1])
        joint, site = (np.cumsum(np.append(0, new))[: len(rows)] for new in (new_joint, new_site))
        kilometres, kilometre = np.unique(km[rows], return_inverse=True)
        return cls(rows, kilometres, kilometre, joint, site)

    def blocks(self) -> Iterator[slice]:
        edges = np.append(np.unique(np.searchsorted(self.joint, self.joint[::_BLOCK])), len(self.rows))
        return map(slice, edges[:-1], edges[1:])


def first_of_each(sorted_labels: Ints) -> Ints:
    return np.flatnonzero(np.diff(sorted_labels, prepend=sorted_labels[:1] - 1))


class Tally(NamedTuple):
    """What adds up along a line, with a row per kilometre and a column per year."""

    log_no_burst: Floats  # with a last axis over the pressure
    log_no_leak: Floats
    log_no_pinhole: Floats
    burst_sum: Floats
    failure_sum: Floats

    @classmethod
    def empty(cls, kilometres: int, years: int) -> "Tally":
        shape = (kilometres, years + 1)
        return cls(np.zeros((*shape, len(system.PRESSURE_NODES))), *np.zeros((4, *shape)))

    @classmethod
    def of(cls, sites: Curves, kilometre: Ints, joint: Ints, pressure_share: float) -> "Tally":
        joints = first_of_each(joint)
        on_joint, shared = system.on_joints(sites.harmful, sites.shared, joints)
        by_pressure = system.log_survival_by_pressure(on_joint, shared * pressure_share)
        by_site = (
            *map(system.log_survival, (sites.leak, _pinhole(sites))),
            *map(annual, (sites.burst, sites.failure)),
        )
        return cls(
            np.add.reduceat(by_pressure, first_of_each(kilometre[joints])),
            *(np.add.reduceat(values, first_of_each(kilometre)) for values in by_site),
        )

    def add(self, kilometres: Ints, other: "Tally") -> None:
        for totals, values in zip(self, other, strict=True):
            totals[kilometres] += values

    def figures(self, *, whole_line: bool) -> dict[str, Floats]:
        """By name, with a row per kilometre or one for the line, and a column per year."""

        def summed(values: Floats) -> Floats:
            return values.sum(axis=0, keepdims=True) if whole_line else values

        burst = system.over_pressure(summed(self.log_no_burst))
        cumulative = {
            "burst": burst,
            "leak": -np.expm1(summed(self.log_no_leak)),
            "failure": -np.expm1(system.log_survival(burst) + summed(self.log_no_pinhole)),
        }
        cumulative = {name: np.maximum.accumulate(np.abs(one), axis=1) for name, one in cumulative.items()}
        return {
            **{f"annual_{name}": annual(one) for name, one in cumulative.items()},
            **{f"cumulative_{name}": one for name, one in cumulative.items()},
            "summed_annual_burst": summed(self.burst_sum),
            "summed_annual_failure": summed(self.failure_sum),
        }


@dataclass(frozen=True, eq=False)
class Survey:
    as_found: Tally
    after_repairs: Tally
    failure_now: Floats  # per defect
    contribution: NDArray[np.float32]  # by year and site: its annual probability, after the repairs


def survey(
    population: Population, layout: Layout, excluded: Bools, years: int, *, with_leaks: bool
) -> Survey:
    variables, count = population.variables, len(population.own)
    share = variables.pressure.cov / variables.cov
    as_found, after_repairs = (Tally.empty(len(layout.kilometres), years) for _ in range(2))
    failure_now = np.empty(count)
    contribution = np.empty((years + 1, layout.site.max(initial=-1) + 1), dtype=np.float32)

    def tallies(block: slice) -> tuple[Ints, Tally, Tally]:
        rows, starts = layout.rows[block], first_of_each(layout.site[block])
        curves, places = population.take(rows).curves(years), (layout.kilometre, layout.joint)
        failure_now[rows] = curves.failure[:, 0]
        kilometre, joint = (place[block][starts] for place in places)
        sites = _worst_member(curves, starts)
        found = left = Tally.of(sites, kilometre, joint, share)
        if excluded[rows].any():
            sites = _worst_member(Curves(*(curve * ~excluded[rows, None] for curve in curves)), starts)
            left = Tally.of(sites, kilometre, joint, share)
        added = annual(sites.harmful) + (annual(_pinhole(sites)) if with_leaks else 0)
        contribution[:, layout.site[block][starts]] = added.T
        return np.unique(kilometre), found, left

    for kilometres, found, left in side_by_side(tallies, layout.blocks()):
        as_found.add(kilometres, found)
        after_repairs.add(kilometres, left)
    others = np.setdiff1d(np.arange(count), layout.rows, assume_unique=True)
    failure_now[others] = population.take(others).curves(0).failure[:, 0]
    return Survey(as_found, after_repairs, failure_now, contribution)


def _worst_member(curves: Curves, starts: Ints) -> Curves:
    """A colony bursts once, as its worst combination. Each member may leak by itself."""
    burst, harmful = (np.maximum.reduceat(curve, starts) for curve in (curves.burst, curves.harmful))
    leak, pinhole = (
        -np.expm1(np.add.reduceat(system.log_survival(curve), starts))
        for curve in (curves.leak, _pinhole(curves))
    )
    worst = curves.harmful == np.repeat(harmful, np.diff(starts, append=len(curves.harmful)), axis=0)
    shared = np.maximum.reduceat(curves.shared * worst, starts)
    return Curves(burst + (1 - burst) * pinhole, burst, leak, harmful, shared)


def _pinhole(curves: Curves) -> Floats:
    """The chance of a small leak, given no burst."""
    return np.clip((curves.failure - curves.burst) / np.maximum(1 - curves.burst, 1e-9), 0, 1)
