"""The deepest pit in a length of pipe that nobody has inspected.

The soil model gives the deepest pit of one corroded site, which is close to lognormal. A length of pipe holds
many sites, and its deepest pit is the largest of theirs: P(deepest ≤ d) = F(d)^sites.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy  # loads `scipy.special` on first use, so that a project without soil never waits for it

from forecast.arrays import Columns, Floats, Ints

# Assumptions, which the soil model cannot supply. A project may state its own.
PIT_LENGTH_MM, SITE_SPACING_M = 150.0, 1000.0
# A usual tool's, so that predicting a pit never gives a later date than inspecting and finding it.
TOLERANCE_FRAC = 0.1
# The shares of the variance in ln(depth) that the sites of a line, and of a segment, are taken to share.
LINE_SHARE, SEGMENT_SHARE = 0.25, 0.25
_PROBABILITIES = (np.arange(256) + 0.5) / 256


@dataclass(frozen=True, eq=False)
class SitePits(Columns):
    """ln(depth in mm) at one corroded site of each segment."""

    log_median: Floats
    log_std: Floats

    @classmethod
    def with_moments(cls, mean_mm: Floats, variance_mm2: Floats) -> Self:
        log_variance = np.log1p(variance_mm2 / np.square(mean_mm)).clip(min=1e-12)
        return cls(np.log(mean_mm) - log_variance / 2, np.sqrt(log_variance))

    def quantile_mm(self, sites: Floats, probability: float | Floats) -> Floats:
        """Of the deepest of `sites` pits: median × exp(σ Φ⁻¹(p^(1/sites))). `sites` need not be whole.

        >>> pits = SitePits(np.log([2.0]), np.array([0.5]))
        >>> round(float(pits.quantile_mm(np.array([3.0]), 0.5)[0]), 2)
        3.01
        """
        return np.exp(self.log_median + self.log_std * scipy.special.ndtri(np.power(probability, 1 / sites)))

    def mean_mm(self, sites: Floats) -> Floats:
        """The expected deepest of `sites` pits."""
        return self.quantile_mm(sites, _PROBABILITIES[:, None]).mean(axis=0)

    def overall_mm(self, sites: Floats) -> Floats:
        """Equally likely depths of the deepest pit in all the segments together, in rising order."""
        low, high = (np.log(self.quantile_mm(sites, share).max()) for share in (1e-4, 1 - 1e-4 / len(sites)))
        logs = np.linspace(low, high, 512)
        log_shares = scipy.special.log_ndtr((logs[:, None] - self.log_median) / self.log_std) @ sites
        return np.exp(np.interp(_PROBABILITIES, np.exp(log_shares), logs))

    def updated(self, segment: Ints, log_ratio: Floats) -> Self:
        """After digs in these segments found ln(measured / median), by normal updating.

        A dig moves its own segment most. The spread is kept, since a few digs cannot show it to be smaller.
        """
        digs = np.bincount(segment, minlength=len(self.log_std))
        scores = np.bincount(segment, log_ratio / self.log_std[segment], len(digs)) / np.maximum(digs, 1)
        weight = digs / (1 - LINE_SHARE - SEGMENT_SHARE + digs * SEGMENT_SHARE)
        of_line = weight @ scores / (1 / LINE_SHARE + weight.sum())
        shift = of_line + SEGMENT_SHARE * weight * (scores - of_line)
        return type(self)(self.log_median + shift * self.log_std, self.log_std)


def sites_in(length_m: Floats, spacing_m: float) -> Floats:
    """Every segment is taken to have one corroded site, and one more for each `spacing_m` of its length."""
    return 1 + length_m / spacing_m
