"""The distribution of the deepest pit and of its rate at each site, by Monte Carlo."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Floats
from forecast.soil.model import SoilModel
from forecast.soil.power_law import pit_depth_mm, pit_rate_mm_per_yr
from forecast.soil.sampling import draw_batches
from forecast.soil.variables import Soils


@dataclass(frozen=True, eq=False)
class Spread:
    """Each is sites by ages."""

    mean: Floats
    p05: Floats
    p50: Floats
    p95: Floats


def outlook(model: SoilModel, soils: Soils, age_yr: Floats, seed: int) -> tuple[Spread, Spread]:
    """Depth in mm and slope in mm/yr, with the regression's scatter. `age_yr` is sites by ages."""
    summaries = np.empty((2, 4, *age_yr.shape))
    for batch in draw_batches(model, soils, seed):
        k, alpha = batch.k_alpha()
        # k, α and the scatter are independent, so the mean is a product of means, with less noise.
        k_mean = k.mean(axis=1) * batch.law.mean_over_median
        k *= batch.scatter_factor
        for column, ages in enumerate(age_yr[batch.rows].T):
            for summary, law in zip(summaries, (pit_depth_mm, pit_rate_mm_per_yr), strict=True):
                per_k = law(1.0, alpha, batch.law.t0_yr, ages[:, None])
                summary[0, batch.rows, column] = k_mean * per_k.mean(axis=1)
                summary[1:, batch.rows, column] = np.quantile(np.sort(k * per_k), [0.05, 0.5, 0.95], axis=1)
    return Spread(*summaries[0]), Spread(*summaries[1])


def simulate_site(
    model: SoilModel, site: Soils, age_yr: float, seed: int, *, scatter: bool = True
) -> tuple[Floats, Floats]:
    """The draws of depth in mm and of slope in mm/yr for one site."""
    (batch,) = draw_batches(model, site, seed)
    (k,), (alpha,) = batch.k_alpha()
    law = (k * batch.scatter_factor if scatter else k, alpha, batch.law.t0_yr, age_yr)
    return pit_depth_mm(*law), pit_rate_mm_per_yr(*law)
