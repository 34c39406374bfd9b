"""Quadrature over the true depth: measured d/t, plus a normal sizing error, plus max(0, normal growth)."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr, ndtri, owens_t

from forecast.arrays import Floats, Values
from forecast.reliability.fragility import TINY, normal_density

_SHALLOW, _DEEP = leggauss(10), leggauss(20)
STDS_BELOW, STDS_ABOVE = 4.5, 7.5
LEAST_STD = 1e-7


class Nodes(NamedTuple):
    """A row per defect. The weights of a row add up to the chance of the branch that it stands for."""

    depth: Floats
    weight: Floats
    growth: Floats  # the part of the depth that has grown since the run


class Depth:
    """All arguments are columns. Panels meet at `split`, so that an integrand may jump there."""

    def __init__(
        self, measured: Floats, sizing_std: Floats, mean: Floats, std: Floats, split: Floats
    ) -> None:
        self._measured, self._mean, self._split = measured, mean, split
        self._sizing_std, self._std = np.maximum(sizing_std, LEAST_STD), np.maximum(std, LEAST_STD)
        self._total_std = np.hypot(self._sizing_std, self._std)
        self.chance_dormant = ndtr(-mean / self._std)

    def through_wall(self) -> Floats:
        return self.chance_dormant * ndtr((self._measured - 1) / self._sizing_std) + self._grown_through()

    def dormant(self) -> Nodes:
        """Given that the defect does not grow, which has the chance `chance_dormant`."""
        depth, weight = self._panels(self._measured, self._sizing_std)
        weight[:, -1:] = ndtr((self._measured - 1) / self._sizing_std)
        return Nodes(depth, completed(weight, 1.0), np.zeros_like(depth))

    def growing(self, strata: tuple[float, ...] = (0.0, 1.0)) -> Nodes:
        """Given the depth, growth is a normal cut off at 0. Each stratum of it enters at its mean."""
        centre = self._measured + self._mean
        depth, weight = self._panels(centre, self._total_std)
        mean = self._mean + np.square(self._std / self._total_std) * (depth - centre)
        std = self._std * self._sizing_std / self._total_std
        z = np.maximum(mean / std, -30)
        positive = ndtr(z)
        weight *= positive
        weight[:, -1:] = self._grown_through()
        weight = completed(weight, 1 - self.chance_dormant)
        edges: list[Values] = [
            0.0,
            *(normal_density(ndtri(share * positive)) for share in strata[1:-1]),
            normal_density(z),
        ]
        shares = np.diff(strata)
        growths = [
            np.maximum(mean + std * (far - near) / (share * positive), 0)
            for (near, far), share in zip(pairwise(edges), shares, strict=True)
        ]
        return Nodes(
            np.tile(depth, len(shares)), np.hstack([weight * one for one in shares]), np.hstack(growths)
        )

    def _panels(self, centre: Floats, std: Floats) -> tuple[Floats, Floats]:
        """Gauss–Legendre on a normal, between a first node for all below and a last for through-wall."""
        low, high = np.clip(centre - STDS_BELOW * std, 0, 1), np.clip(centre + STDS_ABOVE * std, 0, 1)
        middle = np.clip(self._split, low, high)
        depths, widths = [low], [np.zeros_like(low)]
        for start, end, (nodes, weights) in ((low, middle, _SHALLOW), (middle, high, _DEEP)):
            depths.append(start + (end - start) * ((nodes + 1) / 2))
            widths.append((end - start) / (2 * std) * weights)
        to_wall = np.clip((1 - centre) / std, -30, 30)
        beyond = np.maximum(centre + std * normal_density(to_wall) / ndtr(-to_wall), 1)
        depth = np.hstack([*depths, beyond])
        return depth, np.hstack([*widths, widths[0]]) * normal_density((depth - centre) / std)

    def _grown_through(self) -> Floats:
        """P(depth ≥ 1 and growth > 0), a bivariate normal, by Owen's T."""
        h = (self._measured + self._mean - 1) / self._total_std
        h, k = np.where(h == 0, 1e-9, h), np.maximum(self._mean / self._std, 1e-9)
        along, across = self._std / self._total_std, self._sizing_std / self._total_std
        through = ndtr(h)
        # Far out the sum below cancels to rounding, and the bound P(depth ≥ 1) stands in.
        rows = (through > 1e-13) & (k < 8)
        h, k, along, across = h[rows], k[rows], along[rows], across[rows]
        both = (through[rows] + ndtr(k) - (h < 0)) / 2
        both -= owens_t(h, (k - along * h) / (h * across)) + owens_t(k, (h - along * k) / (k * across))
        through[rows] = np.clip(both, TINY, through[rows])
        return through


def completed(weight: Floats, total: float | Floats) -> Floats:
    """The shallowest node takes what is left, which also cancels most of the quadrature's error."""
    weight[:, :1] = total - weight[:, 1:].sum(axis=1, keepdims=True)
    return weight
