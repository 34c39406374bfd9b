"""Quadrature over the true depth: measured d/t, plus a normal sizing error, plus lognormal growth.

The lognormal is written as a mixture of narrow normals, each of which adds to the sizing error exactly.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ndtr

from forecast.arrays import Floats
from forecast.reliability.depths import LEAST_STD, STDS_ABOVE, STDS_BELOW, Nodes, completed

# Growth's normal score is √(1 − h²) v + h w. A part has one v, and w is all that varies within it.
_WITHIN = 0.33
_SCORES = np.linspace(-3, 6, 16)
_SHARES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_PANELS = leggauss(10), leggauss(18), leggauss(10)
_BULK_STDS = 3.5


class SkewedDepth:
    """It stands in for `Depth`, and has the same arguments. Lognormal growth is never zero."""

    def __init__(
        self, measured: Floats, sizing_std: Floats, mean: Floats, std: Floats, split: Floats
    ) -> None:
        spread2 = np.log1p(np.square(std / np.maximum(mean, LEAST_STD)))
        between = np.sqrt(spread2 * (1 - _WITHIN**2))
        self._growth = mean * np.exp(between * (_SCORES - between / 2))
        own_variance = np.square(self._growth) * np.expm1(spread2 * _WITHIN**2)
        self._centre = measured + self._growth
        self._std = np.sqrt(own_variance + np.square(np.maximum(sizing_std, LEAST_STD)))
        self._gain = own_variance / np.square(self._std)
        self._through = _SHARES * ndtr((self._centre - 1) / self._std)
        self.chance_dormant = np.zeros_like(mean)

        centre, total_std = measured + mean, np.maximum(np.hypot(sizing_std, std), LEAST_STD)
        low = np.maximum(centre - STDS_BELOW * total_std, self._centre[:, :1] - STDS_BELOW * self._std[:, :1])
        high = np.maximum(centre + STDS_ABOVE * total_std, self._centre[:, -1:] + self._std[:, -1:])
        edges = np.hstack([low, np.clip(split, low, high), centre + _BULK_STDS * total_std, high])
        self._edges = np.sort(np.clip(edges, 0, 1))

    def through_wall(self) -> Floats:
        return self._through.sum(axis=1, keepdims=True)

    def growing(self, strata: tuple[float, ...] = (0.0, 1.0)) -> Nodes:
        """Given the depth, growth enters at its mean; with `strata`, at that of each pair of parts."""
        depth, width = self._nodes()
        # Axes: part, defect, node. Single precision is ample here, and several times quicker.
        centre, std, growth, gain = (
            each.T[..., None].astype(np.float32)
            for each in (self._centre, self._std, self._growth, self._gain)
        )
        excess = depth.astype(np.float32) - centre
        density = np.exp(np.maximum(np.square(excess) * (-0.5 / np.square(std)), -50))
        density *= (_SHARES / np.sqrt(2 * np.pi)).astype(np.float32)[:, None, None] / std
        density[..., -1] = np.maximum(self._through.T, 1e-30)
        groups = (1 if len(strata) == 2 else len(_SCORES) // 2, -1, *depth.shape)
        total = density.reshape(groups).sum(axis=1)
        grown = (density * (growth + gain * excess)).reshape(groups).sum(axis=1) / total
        weight = completed(np.hstack(list(total * width)), 1.0)
        return Nodes(np.tile(depth, len(total)), weight, np.maximum(np.hstack(list(grown)), 0).astype(float))

    def _nodes(self) -> tuple[Floats, Floats]:
        """Gauss–Legendre panels, between a first node for all below and a last for through-wall."""
        low = self._edges[:, :1]
        depths, widths = [low], [np.zeros_like(low)]
        for (start, end), (nodes, weights) in zip(pairwise(self._edges.T[..., None]), _PANELS, strict=True):
            depths.append(start + (end - start) * ((nodes + 1) / 2))
            widths.append((end - start) / 2 * weights)
        # Past the wall, each part lies at its centre or just beyond the wall, whichever is deeper.
        beyond = self._through * np.maximum(self._centre, 1 + self._std / 3)
        last = np.maximum(beyond.sum(axis=1, keepdims=True) / np.maximum(self.through_wall(), 1e-300), 1)
        return np.hstack([*depths, last]), np.hstack([*widths, np.ones_like(low)])
