"""From the inspected blocks to the whole line: its deepest pit, and when that goes through the wall."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats, Values
from forecast.extremes.bootstrap import Estimate
from forecast.extremes.families import Families
from forecast.extremes.gev import Gev

SMALL_SAMPLE = 30


@dataclass(frozen=True)
class WholeLine:
    """The deepest pit in so many blocks like those inspected. No answer is milder than the deepest found.

    Depths are in the unit of the fit.
    """

    blocks: float
    deepest_found: float

    def expected_deepest(self, block: Gev) -> Floats:
        return np.maximum(block.largest_of(self.blocks).mean, self.deepest_found)

    def deepest(self, block: Gev, probability: float) -> Floats:
        return np.maximum(block.largest_of(self.blocks).quantile(probability), self.deepest_found)

    def chance_of_reaching(self, block: Gev, depth: Values) -> Floats:
        return np.where(depth <= self.deepest_found, 1.0, block.largest_of(self.blocks).exceedance(depth))


@dataclass(frozen=True)
class FirstFailure:
    """Every pit deepens as depth × (t / age)^exponent, so the deepest is the first through the wall.

    `wall` is in the unit of the fit, and years count from the inspection.

    >>> failure = FirstFailure(WholeLine(1, 0.0), wall=8.0, age_years=20, exponent=0.5)
    >>> round(float(failure.years(Gev(4.0, 1e-9, 0.0), 0.5)))  # half the wall, a quarter of the life
    60
    """

    line: WholeLine
    wall: float
    age_years: float
    exponent: float

    def chance_within(self, block: Gev, years: Values) -> Floats:
        depth_now = self.wall * (self.age_years / (self.age_years + years)) ** self.exponent
        return self.line.chance_of_reaching(block, depth_now)

    def years(self, block: Gev, chance: float) -> Floats:
        """When a failure has become that likely; 0 if it is so already."""
        life = self.age_years * (self.wall / self.line.deepest(block, 1 - chance)) ** (1 / self.exponent)
        return np.maximum(life - self.age_years, 0)


@dataclass(frozen=True)
class Answer(Estimate):
    """The headline figure, the fit that it comes from, and what each fit says."""

    basis: str
    gev: Estimate
    gumbel: Estimate


def gumbel_counts(families: Families, sample_size: int) -> bool:
    """The Gumbel is set aside only when a sound fit to enough values rejects it."""
    return families.fit.family == "gumbel" or sample_size < SMALL_SAMPLE or families.gev.plausible is None


def answer(
    families: Families, sample_size: int, quantity: Callable[[Gev], Values], *, less_is_worse: bool = False
) -> Answer:
    """The GEV's figure or, while the Gumbel counts, the worse of the two, with an interval spanning both."""
    gev, gumbel = families.gev.estimate(quantity), families.gumbel.estimate(quantity)
    if not gumbel_counts(families, sample_size):
        return Answer(gev.estimate, gev.low, gev.high, "gev", gev, gumbel)
    gumbel_is_worse = gumbel.estimate < gev.estimate if less_is_worse else gumbel.estimate > gev.estimate
    basis, worse = ("gumbel", gumbel) if gumbel_is_worse else ("gev", gev)
    # A missing interval stays missing: the other fit's alone would look surer than we are.
    low, high = float(np.minimum(gev.low, gumbel.low)), float(np.maximum(gev.high, gumbel.high))
    return Answer(worse.estimate, low, high, basis, gev, gumbel)
