"""How good a forecast of a reading was."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from forecast.arrays import Bools, Floats


class Forecast(Protocol):
    @property
    def mean_mm(self) -> Floats: ...

    def quantile_mm(self, probability: float) -> Floats: ...

    def crps_mm(self, observed_mm: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class NormalForecast:
    mean_mm: Floats
    std_mm: Floats

    def quantile_mm(self, probability: float) -> Floats:
        return self.mean_mm + ndtri(probability) * self.std_mm

    def crps_mm(self, observed_mm: Floats) -> Floats:
        """CRPS = σ (z (2Φ(z) − 1) + 2φ(z) − 1/√π), with z = (observed − mean) / σ.

        >>> round(float(NormalForecast(np.zeros(1), np.ones(1)).crps_mm(np.zeros(1))[0]), 4)
        0.2337
        """
        z = (observed_mm - self.mean_mm) / self.std_mm
        density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        return self.std_mm * (z * (2 * ndtr(z) - 1) + 2 * density - 1 / np.sqrt(np.pi))


def score_forecasts(
    forecasts: Mapping[str, Forecast], observed_mm: Floats, wall_mm: Floats, groups: Mapping[str, Bools]
) -> pd.DataFrame:
    """One row per group and method. A positive mean error is a forecast that was too deep."""
    scores = []
    for method, forecast in forecasts.items():
        error_mm, crps_mm = forecast.mean_mm - observed_mm, forecast.crps_mm(observed_mm)
        above, below = observed_mm > forecast.quantile_mm(0.95), observed_mm < forecast.quantile_mm(0.05)
        scores += [
            {
                "group": group,
                "method": method,
                "count": int(rows.sum()),
                "rmse_mm": np.sqrt(np.mean(error_mm[rows] ** 2)),
                "rmse_frac": np.sqrt(np.mean((error_mm / wall_mm)[rows] ** 2)),
                "mean_error_mm": error_mm[rows].mean(),
                "crps_mm": crps_mm[rows].mean(),
                "coverage": 1 - (above | below)[rows].mean(),
                "above_interval": above[rows].mean(),
            }
            for group, rows in groups.items()
            if rows.any()
        ]
    return pd.DataFrame(scores)


def deepest_tenth(depth_mm: Floats) -> Bools:
    chosen = np.zeros(len(depth_mm), dtype=bool)
    chosen[np.argsort(-depth_mm, kind="stable")[: -(-len(depth_mm) // 10)]] = True
    return chosen
