"""The one interface of all growth models."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Values
from forecast.notes import Flag, Note


class Moments(NamedTuple):
    mean: Floats
    variance: Floats

    def lognormal_quantile(self, probability: float) -> Floats:
        """Of the lognormal distribution with these moments. A mean of zero gives zero."""
        spread2 = np.log1p(self.variance / np.maximum(np.square(self.mean), 1e-24))
        return self.mean * np.exp(NormalDist().inv_cdf(probability) * np.sqrt(spread2) - spread2 / 2)


@dataclass(frozen=True, eq=False)
class Growth(Columns, ABC):
    """Growth in depth of each defect, counted from the day of the latest run.

    Mean and variance both start at zero and never fall; the search for a crossing relies on it.
    """

    @abstractmethod
    def after(self, years: Values) -> Moments:
        """Growth in mm and mm². `years` is one time for all, or one per defect."""

    @abstractmethod
    def rate(self) -> Moments:
        """Rate in mm/yr and (mm/yr)² on the day of the run."""


@dataclass(frozen=True, eq=False)
class LinearGrowth(Growth):
    """A steady but uncertain rate, so that Var[growth] = T² StD[rate]²."""

    rate_mm_per_yr: Floats
    rate_std_mm_per_yr: Floats

    def after(self, years: Values) -> Moments:
        return Moments(self.rate_mm_per_yr * years, np.square(self.rate_std_mm_per_yr * years))

    def rate(self) -> Moments:
        return self.after(1.0)


@dataclass(frozen=True, eq=False)
class EitherGrowth(Growth):
    """`chosen` for the defects in `where`, and `other` for the rest."""

    where: Bools
    chosen: Growth
    other: Growth

    def after(self, years: Values) -> Moments:
        return self._pick(self.chosen.after(years), self.other.after(years))

    def rate(self) -> Moments:
        return self._pick(self.chosen.rate(), self.other.rate())

    def _pick(self, chosen: Moments, other: Moments) -> Moments:
        return Moments(*(np.where(self.where, one, two) for one, two in zip(chosen, other, strict=True)))


@dataclass(frozen=True, eq=False)
class GrowthFit:
    """A model's growth, with what a reader needs to judge it."""

    model: str
    description: str  # one sentence that names the method
    growth: Growth
    facts: Mapping[str, Any] = field(default_factory=dict)  # plain values, for summary.json
    flags: tuple[Flag, ...] = ()
    notes: tuple[Note, ...] = ()


def depth_after(
    depth_frac: Floats, depth_std: Floats, wall_mm: Floats, growth: Growth, years: Values
) -> tuple[Floats, Floats]:
    """d/t and StD[d/t] after `years`: the measured depth plus growth, with the variances added."""
    mean_mm, variance_mm2 = growth.after(years)
    return depth_frac + mean_mm / wall_mm, np.sqrt(np.square(depth_std) + variance_mm2 / np.square(wall_mm))
