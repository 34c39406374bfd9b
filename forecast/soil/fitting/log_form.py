"""ln(depth) = ln k + α ln(age − t0), with ln k and α linear: ordinary least squares at each t0."""

import numpy as np
from scipy.special import fdtri
from statsmodels.regression.linear_model import OLS

from forecast.arrays import Floats
from forecast.soil.fitting.estimate import (
    A0,
    CONFIDENCE,
    K0,
    T0,
    Coefficient,
    Estimate,
    bare_law,
    design,
    latest_t0_yr,
)
from forecast.soil.model import Law
from forecast.soil.variables import ALPHA_INPUTS, K_INPUTS, Pits

# These span orders of magnitude.
LOGARITHMIC = ("resistivity_ohm_m", "chloride_ppm", "bicarbonate_ppm", "sulfate_ppm")
# A few extreme soils would otherwise set the slopes, and be given absurd forecasts by them.
HELD_PERCENT = 5.0
_T0_STEPS = 39


def fit_log_form(
    pits: Pits,
    inputs: tuple[str, ...],
    held_percent: float = HELD_PERCENT,
    logarithmic: tuple[str, ...] = LOGARITHMIC,
) -> Estimate:
    """t0 and its interval come from the profile likelihood; the other intervals take t0 as known."""
    values, log_depth = pits.soils.values, np.log(pits.depth_mm)
    logarithmic = tuple(name for name in logarithmic if name in inputs)
    limits = {
        name: _limits(values[name], 0 if name == "coating" else held_percent, name in logarithmic)
        for name in inputs
    }
    scaling = Law.model_construct(limits=limits, logarithmic=logarithmic)
    regressors = {name: scaling.regressor(name, values[name]) for name in inputs}
    of_k, of_alpha = (
        design(regressors, K0, K_INPUTS, len(pits)),
        design(regressors, A0, ALPHA_INPUTS, len(pits)),
    )

    def matrix(t0_yr: float) -> Floats:
        return np.column_stack(
            [*of_k.values(), *(np.log(pits.age_yr - t0_yr) * x for x in of_alpha.values())]
        )

    grid_yr = np.linspace(0, latest_t0_yr(pits), _T0_STEPS)
    t0 = _profile(
        grid_yr, np.array([OLS(log_depth, matrix(t)).fit().ssr for t in grid_yr]), len(pits) - len(inputs) - 3
    )
    fit = OLS(log_depth, matrix(t0.value)).fit()
    spans = zip([*of_k, *of_alpha], fit.params.tolist(), fit.conf_int(1 - CONFIDENCE).tolist(), strict=True)
    coefficients = {name: Coefficient(value, *span) for name, value, span in spans} | {T0: t0}
    best = {name: coefficient.value for name, coefficient in coefficients.items()}
    return Estimate(
        bare_law("log", best, limits=limits, logarithmic=logarithmic), coefficients, matrix(t0.value)
    )


def _limits(sample: Floats, percent: float, positive: bool) -> tuple[float, float]:
    low, high = np.percentile(sample, [percent, 100 - percent])
    if low == high:
        low, high = sample.min(), sample.max()
    if positive and low <= 0:  # a zero reading is below detection
        low = sample[sample > 0].min() / 2
    return float(low), float(high)


def _profile(grid_yr: Floats, squares: Floats, freedom: int) -> Coefficient:
    freedom = max(freedom, 1)
    plausible = grid_yr[squares <= squares.min() * (1 + fdtri(1, freedom, CONFIDENCE) / freedom)]
    # A t0 above zero forecasts no corrosion on young pipe, so the data must demand it.
    t0_yr = grid_yr[squares.argmin()] if plausible[0] > 0 else 0.0
    return Coefficient(float(t0_yr), float(plausible[0]), float(plausible[-1]))
