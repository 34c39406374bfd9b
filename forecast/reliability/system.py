"""Series systems whose parts share a variable (ISO 16708:2006, Eq. A.21).

Given the shared standard normal v, part i fails with Φ((α v − β) / sqrt(1 − α²)), independently of the rest.
Defects share their joint's wall, steel and model error, and the pressure. Joints share the pressure only.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from forecast.arrays import Floats, Ints
from forecast.reliability.fragility import TINY, normal_density, normal_nodes

_JOINT_NODES = np.arange(-4.5, 7.6, 0.3)
_LARGEST_SHARE = 0.985  # beyond it the nodes above no longer resolve the step; less is conservative
_NEGLIGIBLE = 1e-15
PRESSURE_NODES, _PRESSURE_WEIGHTS = normal_nodes(9)


def log_survival(probability: Floats) -> Floats:
    return np.log1p(-np.minimum(probability, 1 - 1e-15))


def on_joints(probability: Floats, shared: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """From rows of defects, sorted by joint, to each joint's probability and α."""
    total = np.add.reduceat(probability, starts)
    joint_shared = np.add.reduceat(probability * shared, starts) / np.maximum(total, TINY)
    sizes = np.diff(starts, append=len(probability))
    matters = probability.max(axis=1) > _NEGLIGIBLE
    counts = np.add.reduceat(matters.astype(np.int64), starts)
    several = counts > 1
    if several.any():
        rows = matters & np.repeat(several, sizes)
        firsts = np.cumsum(counts[several]) - counts[several]
        total[several] *= _union_over_sum(probability[rows], shared[rows], firsts)
    return np.clip(total, np.maximum.reduceat(probability, starts), 1), joint_shared


def log_survival_by_pressure(probability: Floats, shared: Floats) -> Floats:
    """With a last axis over PRESSURE_NODES. Joints are independent at each, so these add up."""
    return log_survival(_given(ndtri(probability)[..., None], shared[..., None], PRESSURE_NODES))


def over_pressure(log_survivals: Floats) -> Floats:
    return -np.expm1(log_survivals) @ _PRESSURE_WEIGHTS


def _given(minus_beta: Floats, shared: Floats, v: float | Floats) -> Floats:
    return ndtr((minus_beta + shared * v) / np.sqrt(1 - np.square(shared)))


def _union_over_sum(probability: Floats, shared: Floats, starts: Ints) -> Floats:
    """As a ratio, so that the quadrature's own error cancels."""
    minus_beta, shared = ndtri(probability), np.minimum(shared, _LARGEST_SHARE)
    union, total = np.full((2, len(starts), probability.shape[1]), TINY)
    for v, weight in zip(_JOINT_NODES, normal_density(_JOINT_NODES), strict=True):
        given = _given(minus_beta, shared, v)
        union -= weight * np.expm1(np.add.reduceat(log_survival(given), starts))
        total += weight * np.add.reduceat(given, starts)
    return union / total
