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
        return self.at_score(NormalDist().inv_cdf(probability), skewed=True)

    def at_score(self, score: Values, skewed: Bools | bool) -> Floats:
        """The quantile at Φ(score): of a lognormal where `skewed`, else of a normal that stops at zero."""
        if not np.any(skewed):
            return np.maximum(self.mean + score * np.sqrt(self.variance), 0)
        spread2 = np.log1p(self.variance / np.maximum(np.square(self.mean), 1e-24))
        lognormal = self.mean * np.exp(score * np.sqrt(spread2) - spread2 / 2)
        return lognormal if np.all(skewed) else np.where(skewed, lognormal, self.at_score(score, False))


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

    @property
    def skewed(self) -> Bools | bool:
        """Whether growth is lognormal rather than normal. A model that modifies a `base` keeps its shape."""
        base = getattr(self, "base", None)
        return base.skewed if isinstance(base, Growth) else True

    def quantile(self, years: Values, probability: float) -> Floats:
        """The growth in mm that is not exceeded with this probability, which lies between 0 and 1.

        With mean m and variance v: m exp(z s − s²/2), where s² = ln(1 + v/m²) and z = Φ⁻¹(probability).
        Where growth is not `skewed`: max(m + z √v, 0).

        >>> rate = np.array([0.1]), np.array([0.05])
        >>> [kind(*rate).quantile(10, 0.999).round(2).item() for kind in (LinearGrowth, SkewedGrowth)]
        [2.55, 3.85]
        """
        return self.after(years).at_score(NormalDist().inv_cdf(probability), self.skewed)


@dataclass(frozen=True, eq=False)
class LinearGrowth(Growth):
    """A steady but uncertain rate, so that Var[growth] = T² StD[rate]². Its error is normal."""

    rate_mm_per_yr: Floats
    rate_std_mm_per_yr: Floats

    def after(self, years: Values) -> Moments:
        return Moments(self.rate_mm_per_yr * years, np.square(self.rate_std_mm_per_yr * years))

    def rate(self) -> Moments:
        return self.after(1.0)

    @property
    def skewed(self) -> bool:
        return False


@dataclass(frozen=True, eq=False)
class SkewedGrowth(LinearGrowth):
    """A steady rate that is positive and lognormal."""

    @property
    def skewed(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class CoveredGrowth(Growth):
    """`base`, for a check that adds `stds` standard deviations to the depth, and has no other safety factor.

    Where growth is skewed, its standard deviation is widened until that allowance reaches the growth's
    quantile at Φ(stds + 1): the 98.9 % one for the usual 1.28. reports/outcomes.md gives the effect.
    """

    base: Growth
    stds: float

    def after(self, years: Values) -> Moments:
        return self._widened(self.base.after(years))

    def rate(self) -> Moments:
        return self._widened(self.base.rate())

    def _widened(self, plain: Moments) -> Moments:
        if not self.stds or not np.any(self.skewed):
            return plain
        reach = np.maximum(plain.at_score(self.stds + 1, skewed=True) - plain.mean, 0) * self.skewed
        return Moments(plain.mean, np.maximum(plain.variance, np.square(reach / self.stds)))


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

    @property
    def skewed(self) -> Bools:
        return np.where(self.where, self.chosen.skewed, self.other.skewed)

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
