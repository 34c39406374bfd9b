"""How good a forecast was: of which joints are deep, and of a defect's next reading."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from forecast.arrays import Bools, Floats, Ints, Values
from forecast.growth.base import Growth

_RESAMPLES = 400
_LEVELS = (np.arange(40) + 0.5) / 40


@dataclass(frozen=True, eq=False)
class DepthForecast:
    """Measured depth plus growth, as the assessment takes it. `std_mm` is the scatter of both tools."""

    measured_mm: Floats
    std_mm: Floats
    wall_mm: Floats
    growth: Growth
    years: float

    @property
    def mean_mm(self) -> Floats:
        return np.minimum(self.measured_mm + self.growth.after(self.years).mean, self.wall_mm)

    def quantile_mm(self, probability: float) -> Floats:
        """Sizing error and growth add in quadrature about the median, which is exact if growth is normal."""
        median_mm, score = self.growth.quantile(self.years, 0.5), ndtri(probability)
        reach_mm = np.hypot(score * self.std_mm, self.growth.quantile(self.years, probability) - median_mm)
        return np.clip(self.measured_mm + median_mm + np.sign(score) * reach_mm, 0, self.wall_mm)

    def crps_mm(self, observed_mm: Floats) -> Floats:
        """The continuous ranked probability score: twice the mean pinball loss of the quantiles."""
        misses = ((level, observed_mm - self.quantile_mm(level)) for level in _LEVELS)
        return 2 * np.mean([miss * (level - (miss < 0)) for level, miss in misses], axis=0)


def score_forecasts(
    forecasts: Mapping[str, DepthForecast], observed_mm: Floats, joint: Ints, groups: Mapping[str, Bools]
) -> pd.DataFrame:
    """One row per group and method. A positive mean error is a forecast that was too deep."""
    scores, still2 = [], np.square(forecasts["no_growth"].mean_mm - observed_mm)
    for method, forecast in forecasts.items():
        error_mm, crps_mm = forecast.mean_mm - observed_mm, forecast.crps_mm(observed_mm)
        above, below = observed_mm > forecast.quantile_mm(0.95), observed_mm < forecast.quantile_mm(0.05)
        scores += [
            {
                "group": group,
                "method": method,
                "count": int(rows.sum()),
                "rmse_mm": np.sqrt(np.mean(error_mm[rows] ** 2)),
                "rmse_frac": np.sqrt(np.mean((error_mm / forecast.wall_mm)[rows] ** 2)),
                "mean_error_mm": error_mm[rows].mean(),
                "crps_mm": crps_mm[rows].mean(),
                "coverage": 1 - (above | below)[rows].mean(),
                "above_interval": above[rows].mean(),
                **_rmse_ratio(error_mm[rows] ** 2, still2[rows], joint[rows]),
            }
            for group, rows in groups.items()
            if rows.any()
        ]
    return pd.DataFrame(scores)


def _rmse_ratio(squares: Floats, base_squares: Floats, joint: Ints) -> dict[str, float]:
    joint = np.unique(joint, return_inverse=True)[1]
    ours, base = np.bincount(joint, squares), np.bincount(joint, base_squares)
    return with_interval("rmse_ratio", lambda count: np.sqrt(count @ ours / (count @ base)), len(ours))


def with_interval(name: str, score: Callable[[Floats], Values], joints: int) -> dict[str, float]:
    """A score with its 90 % interval, by resampling joints. `score` takes how often each joint counts."""
    random = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        whole = float(score(np.ones(joints)))
        again = np.array([score(random.poisson(1, joints).astype(float)) for _ in range(_RESAMPLES)])
    again = again[np.isfinite(again)]
    low, high = np.quantile(again, [0.05, 0.95]) if len(again) else (np.nan, np.nan)
    return {name: whole, f"{name}_p05": float(low), f"{name}_p95": float(high)}


def average_precision(deep: Bools, ranking: Floats) -> Callable[[Floats], float]:
    """The mean, over the deep joints, of the share that are deep among the joints ranked as high or higher.

    >>> score = average_precision(np.array([True, False, True]), np.array([0.9, 0.5, 0.2]))
    >>> round(score(np.ones(3)), 4)
    0.8333
    """
    rank = np.unique(-ranking, return_inverse=True)[1]

    def score(count: Floats) -> float:
        hits, tried = np.bincount(rank, count * deep), np.bincount(rank, count)
        return float(hits @ (hits.cumsum() / np.maximum(tried.cumsum(), 1)) / hits.sum())

    return score


def brier_skill(deep: Bools, probability: Floats) -> Callable[[Floats], float]:
    """1 is perfect. 0 is as good as giving every joint the share that turned out deep."""
    squares = np.square(probability - deep)

    def score(count: Floats) -> float:
        found = count @ deep
        return float(1 - count @ squares / (found * (1 - found / count.sum()))) if found else np.nan

    return score


def deepest_tenth(depth_mm: Floats) -> Bools:
    chosen = np.zeros(len(depth_mm), dtype=bool)
    chosen[np.argsort(-depth_mm, kind="stable")[: -(-len(depth_mm) // 10)]] = True
    return chosen
