"""How two runs' reports of one defect differ, learnt from the runs themselves."""

from dataclasses import astuple, dataclass
from typing import Self

import numpy as np
from scipy.special import stdtr

from forecast.arrays import Floats

_FREEDOM = 5  # Student's t, since tools are sometimes far out
_T_PEAK = 8 / (3 * np.pi * np.sqrt(5))
_PRIOR_LINKS = 3.0
_ODD_SIZE_SHARE, _ODD_SIZE_PRIOR_LINKS = 0.02, 100
_LOCAL_PRIORS = (0.5, 2.0, 8.0, 32.0, np.inf)


@dataclass(frozen=True)
class Scatter:
    """Along or around the pipe: scale² = base² + (per_size · smaller size)² + (per_step · difference)².

    The last term lets a small box lie off the centre of a large one; 1/√12 would put it anywhere inside.
    """

    base: float
    per_size: float = 0.05
    per_step: float = 0.25

    @property
    def std(self) -> float:
        """The standard deviation between two reports of a small defect."""
        return self.base * (_FREEDOM / (_FREEDOM - 2)) ** 0.5

    def variance(self, smaller: Floats, difference: Floats) -> Floats:
        return self.base**2 + (self.per_size * smaller) ** 2 + (self.per_step * difference) ** 2

    def density(self, apart: Floats, smaller: Floats, difference: Floats) -> Floats:
        variance = self.variance(smaller, difference)
        tail = 1 + apart**2 / (_FREEDOM * variance)
        return _T_PEAK / (np.sqrt(variance) * tail * tail * tail)

    def weight(self, apart: Floats, smaller: Floats, difference: Floats) -> Floats:
        """How much a pair tells of a shared error: about 1 for small boxes that lie close, else less."""
        return np.nan_to_num(self.base**2 / (self.variance(smaller, difference) + apart**2 / _FREEDOM))

    def inside(self, apart: Floats, size: Floats) -> Floats:
        """The probability that a point reported `apart` from a box's centre lies in the box."""
        return stdtr(_FREEDOM, (size / 2 - apart) / self.base) - stdtr(
            _FREEDOM, (-size / 2 - apart) / self.base
        )

    def refit(self, apart: Floats, smaller: Floats, difference: Floats, weight: Floats, prior: Self) -> Self:
        """Weighted maximum likelihood. A few imagined links at `prior` steady a short list."""
        known = np.isfinite(apart)
        squares, weight = apart[known] ** 2, weight[known]
        terms = np.c_[np.ones(len(apart)), smaller, difference][known] ** 2
        factors, usual = np.square(astuple(self)), np.square(astuple(prior))
        for _ in range(10):
            variance = terms @ factors
            surprise = (_FREEDOM + 1) * squares / (_FREEDOM * variance + squares)
            pull = weight / variance
            found, expected = factors * ((pull * surprise) @ terms), factors * (pull @ terms)
            factors *= (found + _PRIOR_LINKS * usual / factors) / (expected + _PRIOR_LINKS)
        return type(self)(*np.sqrt(factors).tolist())


@dataclass(frozen=True, eq=False)
class Likeness:
    """Both runs' sizes, on a scale of even error, as one normal distribution over the linked defects.

    A tool that draws larger boxes only moves the mean, and sizes that do not repeat count for nothing.
    """

    mean: Floats  # the earlier run's columns, then the later run's
    covariance: Floats
    odd_share: float = _ODD_SIZE_SHARE  # of the links, whose sizes are unrelated

    @classmethod
    def fit(cls, sizes: Floats, weight: Floats, before: Self | None) -> Self:
        """One step on from `before`, which says which links are the odd ones."""
        known = np.isfinite(sizes).all(axis=1)
        sizes, weight, half = sizes[known], weight[known], sizes.shape[1] // 2
        odd = weight * (before.odd_share / before.ratio(sizes) if before else _ODD_SIZE_SHARE)
        odd_share = (odd.sum() + _ODD_SIZE_SHARE * _ODD_SIZE_PRIOR_LINKS) / (
            weight.sum() + _ODD_SIZE_PRIOR_LINKS
        )
        weight = weight - odd
        mean = weight @ sizes / max(weight.sum(), 1e-9)
        prior = 0.25 * np.kron([[1, 0.6], [0.6, 1]], np.eye(half))
        spread = (weight * (sizes - mean).T) @ (sizes - mean) + 2 * _PRIOR_LINKS * prior
        return cls(mean, spread / (weight.sum() + 2 * _PRIOR_LINKS) + 1e-3 * np.eye(2 * half), odd_share)

    def ratio(self, sizes: Floats) -> Floats:
        """How much likelier these sizes are for one defect than for two; NaN where one is missing."""
        unrelated = self.covariance * np.kron(np.eye(2), np.ones((len(self.mean) // 2,) * 2))
        form = np.linalg.inv(self.covariance) - np.linalg.inv(unrelated)
        centred = sizes - self.mean
        log_ratio = np.linalg.slogdet(unrelated)[1] - np.linalg.slogdet(self.covariance)[1]
        log_ratio = (log_ratio - np.einsum("ij,ij->i", centred @ form, centred)) / 2
        return self.odd_share + (1 - self.odd_share) * np.exp(np.minimum(log_ratio, 6))


def local_shift(at_m: Floats, total: Floats, weight: Floats, reach_m: float) -> Floats:
    """The error that each defect shares with those within reach, judged from the others alone.

    `at_m` ascends, and `total` is each defect's own error times its `weight`. The neighbours' mean is shrunk
    towards zero by as much as best predicts the defects' own errors.
    """
    low, high = np.searchsorted(at_m, at_m - reach_m), np.searchsorted(at_m, at_m + reach_m, side="right")

    def of_neighbours(values: Floats) -> Floats:
        running = np.r_[0, np.cumsum(values)]
        return running[high] - running[low] - values

    others_total, others_weight = of_neighbours(total), of_neighbours(weight)
    shifts = (others_total / (others_weight + prior) for prior in _LOCAL_PRIORS)
    return min(shifts, key=lambda shift: float(shift @ (weight * shift - 2 * total)))
