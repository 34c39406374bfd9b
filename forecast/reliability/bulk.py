"""Failure probabilities of many defects, year by year: a table look-up and a short quadrature over depth."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from forecast.arrays import Floats, Ints, chunks
from forecast.errors import AnalysisError
from forecast.reliability.cases import PINHOLE_DEPTH, Cases
from forecast.reliability.depths import Depth, Nodes
from forecast.reliability.fragility import TINY, Fragility, normal_density, normal_nodes
from forecast.reliability.skewed_depths import SkewedDepth
from forecast.reliability.variables import Variables
from forecast.strength.capacity import intact_pressure_mpa, length_factor

_BLOCK = 512
_LARGEST_PRESSURE_COV = 0.25
_TYPICAL_BETA = 2.3
# After a test, failure hangs on how much has grown since, so growth needs nodes of its own.
_TESTED_STRATA = (0.0, 0.01, 0.05, 0.15, 0.4, 0.7, 1.0)
_CERTAIN = 1e-4
_NO_TEST = 1e-12
_USUAL_SPLIT = 0.05
_THROUGH = 1 - 1e-12


class Curves(NamedTuple):
    """Cumulative probabilities: a row per defect, and a column per year from 0.

    Year 0 is the size on the day of the run under one year's maximum pressure. Year k is failure in
    any of the years 1 to k, each at the size that the defect has at its end.
    """

    failure: Floats  # burst or through-wall
    burst: Floats  # without what could only be a small leak
    leak: Floats  # through-wall
    harmful: Floats  # the bursts at which corrosion has taken more than the harmless loss
    shared: Floats  # α of `harmful` on the variables that a joint's defects share


def failure_curves(cases: Cases, variables: Variables, years: int = 0, harmless_loss: float = 0.0) -> Curves:
    """Each defect's cumulative probability that `LimitState`'s g is below 0, or that it is through-wall.

    Args:
        cases, variables: the defects, and what else is random.
        years: the last year. The curves start at year 0.
        harmless_loss: the share of strength that corrosion must take for a burst to count as `harmful`.

    Valid under internal pressure alone. Source: DNV-RP-F101, October 2004, §2.8.

    >>> defect = Cases.of(812.8, 19.1, 530.9, 15.0, length_mm=200, depth_frac=0.25, depth_std=0.08)
    >>> f"{failure_curves(defect, Variables()).failure[0, 0]:.0e}"
    '1e-04'
    """
    found = np.zeros((len(Curves._fields), len(cases), years + 1))
    offsets, weights = normal_nodes(7 if variables.length_std_mm else 1)
    for part in _alike_blocks(cases):
        some, sums = cases.take(part), 0.0
        for offset, weight in zip(offsets, weights, strict=True):
            length_mm = np.maximum(some.length_mm + offset * variables.length_std_mm, 0)
            solver = _Solver(replace(some, length_mm=length_mm), variables, harmless_loss)
            sums = sums + weight * np.stack([solver.by(year) for year in range(years + 1)], axis=-1)
        found[:, part] = _finished(np.asarray(sums))
    if not np.isfinite(found).all():
        raise AnalysisError("The failure probability could not be computed for some defects.")
    return Curves(*found)


def _alike_blocks(cases: Cases) -> Iterator[Ints]:
    """In each, either all growth is skewed or none is."""
    skewed = np.broadcast_to(cases.growth.skewed, len(cases))
    for rows in (np.flatnonzero(skewed), np.flatnonzero(~skewed)):
        yield from (rows[part] for part in chunks(len(rows), _BLOCK))


def chance_to_hold_test(cases: Cases, variables: Variables) -> Floats:
    chance = np.empty(len(cases))
    for part in chunks(len(cases), _BLOCK):
        chance[part] = _Solver(cases.take(part), variables, 0.0).holds_test()
    return chance


def annual(cumulative: Floats) -> Floats:
    """The chance in each year given survival so far, (F[k] − F[k − 1]) / (1 − F[k − 1]).

    `cumulative` is F, with the years along its last axis. Years 0 and 1 take no credit for survival.
    Once failure is all but certain there is no survival to speak of, and the answer is 1.

    >>> annual(np.array([0.05, 0.1, 0.55])).round(2).tolist()
    [0.05, 0.1, 0.5]
    """
    before = np.zeros_like(cumulative)
    before[..., 2:] = cumulative[..., 1:-1]
    hazard = np.maximum(cumulative - before, 0) / np.maximum(1 - before, _CERTAIN)
    return np.where(1 - before < _CERTAIN, 1.0, hazard)


def _finished(sums: Floats) -> Floats:
    failure, burst, leak, harmful, slope, held = sums
    curves = np.clip([failure / held, burst / held, leak, harmful / held], 0, 1)
    shared = np.clip(slope / np.maximum(normal_density(ndtri(curves[-1])), TINY), 0, 1)
    return np.array([*np.maximum.accumulate(curves, axis=-1), shared])


class _Solver:
    """One block of defects. Everything per defect is a column, to meet a row of nodes."""

    def __init__(self, cases: Cases, variables: Variables, harmless_loss: float) -> None:
        self._cases, self._tested, wall = cases, cases.test_mpa.any(), variables.wall
        # The wall's lesser parts, in Q and in D − t, are taken at a typical design point.
        thin_mm = cases.wall_mm * wall.at(np.array(-_TYPICAL_BETA * wall.cov / variables.cov))
        intact_mpa = intact_pressure_mpa(cases.diameter_mm, thin_mm, cases.fu_mpa) * cases.wall_mm / thin_mm
        peak_mpa = cases.maop_mpa * variables.pressure.mean
        std_mpa = peak_mpa * variables.pressure.cov
        mean_mpa = np.maximum(peak_mpa + cases.head_mpa, std_mpa / _LARGEST_PRESSURE_COV)
        self._fragility = Fragility(variables, std_mpa / mean_mpa)
        self._load = (mean_mpa / intact_mpa)[:, None]
        self._test_load = np.maximum(cases.test_mpa / intact_mpa, _NO_TEST)[:, None]
        self._per_q = (
            1 / np.maximum(length_factor(cases.length_mm, cases.diameter_mm, thin_mm), 1 + 1e-6)[:, None]
        )
        self._harmful_from = self._depth_at_loss(harmless_loss)
        # A short pit loses all its strength in the last per cent of the wall, which needs its own panel.
        self._split = self._depth_at_loss(harmless_loss or _USUAL_SPLIT)
        self._dormant = Depth(*self._sizes(0)).dormant()

    def by(self, year: int) -> Floats:
        """The five sums behind `Curves`, and the chance of having held the test."""
        depth = (SkewedDepth if year and np.all(self._cases.growth.skewed) else Depth)(*self._sizes(year))
        chance = depth.chance_dormant[:, 0] if year else 1.0
        sums = np.zeros((5, len(self._cases)))
        if np.max(chance) > 1e-9:
            sums += chance * self._sums(self._dormant, max(year, 1))
        if year:
            nodes = depth.growing(_TESTED_STRATA) if self._tested else depth.growing()
            sums += self._sums(nodes, self._years_that_count(nodes, year))
        return np.insert(sums, 2, depth.through_wall()[:, 0], axis=0)

    def holds_test(self) -> Floats:
        return self._sums(self._dormant, 1)[-1]

    def _sizes(self, year: int) -> tuple[Floats, ...]:
        columns = (self._cases.depth_frac, self._cases.depth_std, *self._cases.grown(year))
        return *(column[:, None] for column in columns), self._split

    def _depth_at_loss(self, loss: float) -> Floats:
        return loss / (1 - (1 - loss) * self._per_q)

    def _weakening(self, depth: Floats, deepest: float = _THROUGH) -> Floats:
        """1 / R(d/t)."""
        x = np.clip(depth, 0, deepest)
        return (1 - x * self._per_q) / (1 - x)

    def _test_severity(self, nodes: Nodes) -> Floats:
        at_test = nodes.depth - nodes.growth - self._cases.since_test_frac[:, None]
        return np.where(self._test_load > _NO_TEST, np.log(self._test_load * self._weakening(at_test)), -30)

    def _proven(self, nodes: Nodes) -> float | Floats:
        """The capacity that a test has proved to be left, in Gumbel scales of the pressure."""
        if not self._tested:
            return 0.0
        load = self._load * self._weakening(nodes.depth)
        return np.exp(self._test_severity(nodes)) / (load * self._fragility.scale)

    def _years_that_count(self, nodes: Nodes, year: int) -> float | Floats:
        """How many years at the last size are as dangerous as all the years so far.

        For Gumbel maxima it is Σ exp(−(capacity that year − last capacity) / scale). The sum is taken as
        two geometric series, which meet a quarter of the way back.
        """
        if year == 1:
            return 1.0
        last, spread = self._weakening(nodes.depth, PINHOLE_DEPTH), np.add(*self._cases.grown(year))
        steepness = np.maximum(self._fragility.peak(np.log(self._load * last)), self._proven(nodes) + 1)
        count = term = np.ones((1, 1))
        exponent, reached = np.zeros((1, 1)), 0.0
        for back in sorted({max((year - 1) / 4, 1), year - 1}):
            since = 1 - np.add(*self._cases.grown(year - back)) / np.maximum(spread, TINY)
            then = self._weakening(nodes.depth - since[:, None] * nodes.growth, PINHOLE_DEPTH)
            drop = np.clip(steepness * (last / then - 1) - exponent, 1e-9, 200)
            kept = np.expm1(-drop)
            count = count - term * kept / np.expm1(drop / max(back - reached, 0.5))
            term, exponent, reached = term * (1 + kept), exponent + drop, back
        return count

    def _sums(self, nodes: Nodes, years_that_count: float | Floats) -> Floats:
        # The highest of n Gumbel maxima is one of them raised by scale · ln n, which is applied as a
        # share of the pressure at failure. `peak` is that pressure, in scales.
        raised = np.log(years_that_count)
        loads = [self._load * self._weakening(nodes.depth, cap) for cap in (_THROUGH, PINHOLE_DEPTH)]
        peak = self._fragility.peak(np.log(loads[1]) + raised * self._fragility.scale)
        factor = 1 + raised / np.maximum(peak, self._proven(nodes) + 1 - raised)
        severities = [np.log(load * factor) for load in loads]
        if self._tested:
            test = self._test_severity(nodes)
            failure, burst = (self._fragility.burst_after_test(one, test) for one in severities)
            held, slope = 1 - self._fragility.fails_test(test), np.zeros_like(burst)
        else:
            (failure, _), (burst, slope) = map(self._fragility.burst, severities)
            held = np.ones_like(burst)
        failure = np.where(nodes.depth >= 1, held, failure)
        harmful = nodes.weight * (np.minimum(nodes.depth, PINHOLE_DEPTH) >= self._harmful_from)
        pairs = (nodes.weight, failure), (nodes.weight, burst), (harmful, burst), (harmful, slope)
        return np.array([np.vecdot(*pair) for pair in (*pairs, (nodes.weight, held))])
