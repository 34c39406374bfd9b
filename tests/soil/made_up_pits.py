"""Simulated excavations with known coefficients."""

import numpy as np
import pandas as pd

from forecast.project.soil_models import load_model
from forecast.soil.variables import INPUTS, Pits, Soils

CLAY = {
    "redox_mv": 180.0, "ph": 5.9, "resistivity_ohm_m": 60.0, "chloride_ppm": 50.0, "bicarbonate_ppm": 19.0,
    "sulfate_ppm": 130.0, "potential_v": -0.86, "water_pct": 24.0, "bulk_density_g_cm3": 1.23, "coating": 0.7,
}  # fmt: skip


def simulated_pits(count=120, scatter=0.2, seed=0, law=None):
    """Inputs within 15 % of CLAY, and depths by the published law for all soils."""
    random = np.random.default_rng(seed)
    values = {name: CLAY[name] * random.uniform(0.85, 1.15, count) for name in INPUTS}
    age_yr = random.integers(6, 50, count).astype(float)
    median_mm = (law or load_model().sets["all"]).median_depth_mm(values, age_yr)
    return Pits(median_mm * random.lognormal(0, scatter, count), age_yr, Soils.of(count, **values))


def as_table(pits):
    return pd.DataFrame({"depth_mm": pits.depth_mm, "age_yr": pits.age_yr, **pits.soils.values})
