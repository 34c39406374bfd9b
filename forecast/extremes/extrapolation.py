"""From the inspected blocks to the whole line: its deepest pit, and when that goes through the wall."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_ndtr

from forecast.arrays import Floats, Values
from forecast.extremes.bootstrap import Estimate
from forecast.extremes.families import Families
from forecast.extremes.gev import Gev

_SIZING_REACH = 8  # standard deviations
_SIZING_STEPS = 200
_HALVINGS = 40


@dataclass(frozen=True, eq=False)
class Found:
    """The true depth of the deepest inspected pit: ln P(no deeper), at `depths` from its reading up."""

    depths: Floats
    log_below: Floats

    @classmethod
    def among(cls, readings: Floats, sizing_std: float = 0.0) -> Self:
        """With sizing error any reading may be the deepest in truth. None is taken as shallower than read."""
        deepest = float(np.max(readings))
        if not sizing_std:
            return cls(np.array([deepest]), np.zeros(1))
        near, repeats = np.unique(
            readings[readings > deepest - _SIZING_REACH * sizing_std], return_counts=True
        )
        depths = deepest + np.linspace(0, _SIZING_REACH * sizing_std, _SIZING_STEPS)
        return cls(depths, log_ndtr((depths[:, None] - near) / sizing_std) @ repeats)

    def log_cdf(self, depth: Values) -> Floats:
        return np.asarray(np.interp(depth, self.depths, self.log_below, left=-np.inf, right=0.0))


@dataclass(frozen=True)
class WholeLine:
    """The deepest pit of a line: the deepest found, or the deepest in the blocks that were not inspected.

    P(deepest ≤ x) = P(found ≤ x) F(x)^unseen, where F is the law of one block. Depths are in its unit.

    >>> line = WholeLine(unseen_blocks=990, found=Found.among(np.array([2.1, 3.4])))
    >>> round(float(line.deepest(Gev(2.0, 0.5, 0.0), 0.5)), 2)  # 2 + 0.5 (ln 990 − ln ln 2)
    5.63
    """

    unseen_blocks: float
    found: Found

    @property
    def deepest_found(self) -> float:
        return float(self.found.depths[0])

    def log_cdf(self, block: Gev, depth: Values) -> Floats:
        each = block.log_cdf(depth)
        return self.found.log_cdf(depth) + (self.unseen_blocks * each if self.unseen_blocks else 0 * block.xi)

    def expected_deepest(self, block: Gev) -> Floats:
        depths, shares = self.found.depths, np.diff(np.exp(self.found.log_below), prepend=0.0)
        middles = (depths + np.r_[depths[0], depths[:-1]]) / 2
        if not self.unseen_blocks:
            return np.full(np.shape(block.xi), middles @ shares)
        unseen, likely = block.largest_of(self.unseen_blocks), shares > 0
        means = np.stack([unseen.mean_at_least(depth) for depth in middles[likely]], axis=-1)
        return means @ shares[likely]

    def deepest(self, block: Gev, probability: float) -> Floats:
        return self.depth_at(block, np.log(probability))

    def depth_at(self, block: Gev, log_probability: Values) -> Floats:
        """The inverse of `log_cdf`. It lies between the depths at which each part alone has p and √p."""
        low, high = (self._deeper_part(block, log_probability * share) for share in (1.0, 0.5))
        for _ in range(_HALVINGS if self.found.depths.size > 1 else 0):
            middle = (low + high) / 2
            is_short = self.log_cdf(block, middle) < log_probability
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return low

    def chance_of_reaching(self, block: Gev, depth: Values) -> Floats:
        return np.where(depth <= self.deepest_found, 1.0, np.abs(np.expm1(self.log_cdf(block, depth))))

    def _deeper_part(self, block: Gev, log_probability: Values) -> Floats:
        found = np.interp(log_probability, self.found.log_below, self.found.depths)
        if not self.unseen_blocks:
            return found + np.zeros(np.shape(block.xi))
        with np.errstate(invalid="ignore"):
            return np.fmax(found, block.from_reduced(-np.log(-log_probability / self.unseen_blocks)))


@dataclass(frozen=True)
class FirstFailure:
    """Every pit deepens as depth × (t / age)^exponent, so the deepest is the first through the wall.

    The line has not leaked yet, so its deepest pit is known to be short of the wall:
    P(leak within T) = 1 − P(deepest ≤ wall (age / (age + T))^exponent) / P(deepest ≤ wall).
    `wall` is in the unit of the fit, and years count from the inspection.

    >>> line = WholeLine(0, Found.among(np.array([4.0])))
    >>> failure = FirstFailure(line, wall=8.0, age_years=20, exponent=0.5)
    >>> round(float(failure.years(Gev(2.0, 0.5, 0.0), 0.5)))  # half the wall, a quarter of the life
    60
    """

    line: WholeLine
    wall: float
    age_years: float
    exponent: float

    def chance_within(self, block: Gev, years: Values) -> Floats:
        depth_now = self.wall * (self.age_years / (self.age_years + years)) ** self.exponent
        with np.errstate(invalid="ignore"):
            chance = np.abs(np.expm1(self.line.log_cdf(block, depth_now) - self._log_no_leak(block)))
        return np.where((depth_now <= self.line.deepest_found) | np.isnan(chance), 1.0, chance)

    def years(self, block: Gev, chance: float) -> Floats:
        """When a leak has become that likely; 0 where the line cannot be sound today."""
        log_no_leak = self._log_no_leak(block)
        depth = self.line.depth_at(block, np.log1p(-chance) + log_no_leak)
        life = self.age_years * (self.wall / depth) ** (1 / self.exponent)
        return np.where(np.isfinite(log_no_leak), np.maximum(life - self.age_years, 0), 0.0)

    def _log_no_leak(self, block: Gev) -> Floats:
        return self.line.log_cdf(block, self.wall)


@dataclass(frozen=True)
class Answer(Estimate):
    """The headline figure, the fit that it comes from, and what each fit says."""

    basis: str
    gev: Estimate
    gumbel: Estimate


def answer(families: Families, quantity: Callable[[Gev], Values]) -> Answer:
    """The chosen family's figure. No test proves a Gumbel, so its interval spans the GEV's too."""
    gev, gumbel = families.gev.estimate(quantity), families.gumbel.estimate(quantity)
    if families.fit.family != "gumbel":
        return Answer(gev.estimate, gev.low, gev.high, "gev", gev, gumbel)
    # A missing interval stays missing: the other fit's alone would look surer than we are.
    low, high = float(np.minimum(gev.low, gumbel.low)), float(np.maximum(gev.high, gumbel.high))
    return Answer(gumbel.estimate, low, high, "gumbel", gev, gumbel)
