"""Mean and variance of growth in each soil, in a form that is quick to evaluate at any time.

Growth is k ε G(α), with G = (τ + T)^α − τ^α, τ the pit's age and ε the regression's scatter. As k, ε and
α share no input, each moment is a product. That of k ε is one number, and that of G is a short Gauss
quadrature over the soil's own distribution of α.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from forecast.arrays import CHUNK, Floats, Ints, Values
from forecast.soil.model import SoilModel
from forecast.soil.sampling import Sum, draw_batches
from forecast.soil.variables import Soils

# A pit that has been found has started, whatever t0 says. In its first year the law's slope is unbounded,
# and a larger α would mean less growth.
YOUNGEST_PIT_YR = 1.0
_NODES, _STRATA = 4, 256


@dataclass(frozen=True, eq=False)
class GrowthLaws:
    """One entry per soil, along the last axis. Methods take `soil`, the entries wanted."""

    pit_age_yr: Floats
    k_mean: Floats  # E[k ε]
    k_mean_square: Floats
    alpha: Floats  # the quadrature's nodes
    weight: Floats

    def __len__(self) -> int:
        return len(self.pit_age_yr)

    def growth(self, soil: Ints, years: Values) -> tuple[Floats, Floats]:
        """Mean in mm and variance in mm². Looking back stops at the pit's birth."""
        pit_age_yr = self.pit_age_yr[soil]
        with np.errstate(divide="ignore"):
            log_ratio = np.log1p(np.maximum(years / pit_age_yr, -1.0))
        alpha = self.alpha.take(soil, axis=1)
        now = np.exp(alpha * np.log(pit_age_yr))
        return self._moments(soil, [n * np.expm1(a * log_ratio) for a, n in zip(alpha, now, strict=True)])

    def rate(self, soil: Ints) -> tuple[Floats, Floats]:
        alpha = self.alpha.take(soil, axis=1)
        return self._moments(soil, list(alpha * self.pit_age_yr[soil] ** (alpha - 1)))

    def _moments(self, soil: Ints, at_nodes: list[Floats]) -> tuple[Floats, Floats]:
        weighted = [weight[soil] * value for weight, value in zip(self.weight, at_nodes, strict=True)]
        mean = self.k_mean[soil] * sum(weighted)
        square = self.k_mean_square[soil] * sum(map(np.multiply, weighted, at_nodes))
        return mean, np.maximum(square - np.square(mean), 0.0)


def growth_laws(model: SoilModel, soils: Soils, age_yr: Floats, seed: int) -> GrowthLaws:
    pit_age_yr, k_mean, k_mean_square = np.empty((3, len(soils)))
    nodes, weights = np.empty((2, _NODES, len(soils)))
    for batch in draw_batches(model, soils, seed, CHUNK):
        rows, law = batch.rows, batch.law
        thinned = dataclasses.replace(batch, k_sum=_thin(batch.k_sum), alpha_sum=_thin(batch.alpha_sum))
        k, alpha = thinned.k_alpha()
        pit_age_yr[rows] = np.maximum(age_yr[rows] - law.t0_yr, YOUNGEST_PIT_YR)
        k_mean[rows] = k.mean(axis=1) * law.mean_over_median
        k_mean_square[rows] = np.square(k).mean(axis=1) * law.mean_over_median**4
        nodes[:, rows], weights[:, rows] = _gauss_rule(alpha)
    needed = weights.any(axis=1) | (np.arange(_NODES) == 0)
    return GrowthLaws(pit_age_yr, k_mean, k_mean_square, nodes[needed], weights[needed])


def _thin(total: Sum) -> Sum:
    """The draws, as the means of equally likely strata; one value where nothing is drawn."""
    strata = _STRATA if np.ptp(total.drawn) else 1
    return Sum(total.known, np.sort(total.drawn).reshape(strata, -1).mean(axis=1))


def _gauss_rule(samples: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights, heaviest first, that keep the first seven moments of each row.

    This is Golub and Welsch's method. A row with few different values leaves some weights at zero.
    """
    jacobi = np.zeros((len(samples), _NODES, _NODES))
    previous, current, norm = np.zeros_like(samples), np.ones_like(samples), np.zeros((len(samples), 1))
    for node in range(_NODES):
        centre = (samples * np.square(current)).mean(axis=1, keepdims=True)
        jacobi[:, node, node], jacobi[:, node, node - 1] = centre[:, 0], norm[:, 0]
        following = (samples - centre) * current - norm * previous
        norm = np.sqrt(np.square(following).mean(axis=1, keepdims=True))
        norm[norm < 1e-7] = 0.0
        previous, current = current, following / np.where(norm > 0, norm, np.inf)
    nodes, vectors = np.linalg.eigh(jacobi)
    weights = np.square(vectors[:, 0, :])
    order = np.argsort(-weights, axis=1)
    nodes = np.clip(nodes, samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True))
    return np.take_along_axis(nodes, order, 1).T, np.take_along_axis(weights, order, 1).T
