"""depth = k (age − t0)^α with k and α linear, by robust least squares on ln(depth).

With no inputs it is the plain power law. Residuals in mm would let the deepest few pits decide, and let k
go negative.
"""

from typing import Any

import lmfit
import numpy as np
from scipy.special import stdtrit

from forecast.arrays import Floats
from forecast.errors import AnalysisError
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
from forecast.soil.variables import ALPHA_INPUTS, K_INPUTS, Pits

# The soft-L1 loss turns from square to linear here, in robust standard deviations (Huber's choice).
_BEND = 1.345
_MAD_TO_STD = 1.4826
_AT_BOUND_YR = 1e-6


class _Surface:
    """ln(depth) as a function of the coefficients, in the order of `names`."""

    def __init__(self, pits: Pits, inputs: tuple[str, ...]) -> None:
        regressors = {name: pits.soils.values[name] for name in inputs}
        of_k = design(regressors, K0, K_INPUTS, len(pits))
        of_alpha = design(regressors, A0, ALPHA_INPUTS, len(pits))
        self.names = [*of_k, *of_alpha, T0]
        self.of_k, self.of_alpha = np.column_stack([*of_k.values()]), np.column_stack([*of_alpha.values()])
        self.age_yr, self.log_depth = pits.age_yr, np.log(pits.depth_mm)
        self.start_alpha, log_k = np.polyfit(np.log(self.age_yr), self.log_depth, 1)
        self.start_k = float(np.exp(np.clip(log_k, -20, 20)))

    def residuals(self, parameters: lmfit.Parameters) -> Floats:
        k, alpha, pit_age_yr = self._parts(parameters)
        # Below a tiny k the logarithm goes on along its tangent, which pushes a trial step back.
        kept = np.maximum(k, 1e-3 * self.start_k)
        return np.log(kept) + (k - kept) / kept + alpha * np.log(pit_age_yr) - self.log_depth

    def jacobian(self, parameters: lmfit.Parameters) -> Floats:
        k, alpha, pit_age_yr = self._parts(parameters)
        by_k = self.of_k / np.maximum(k, 1e-3 * self.start_k)[:, None]
        return np.column_stack([by_k, self.of_alpha * np.log(pit_age_yr)[:, None], -alpha / pit_age_yr])

    def _parts(self, parameters: lmfit.Parameters) -> tuple[Floats, Floats, Floats]:
        values, split = np.array([parameters[name].value for name in self.names]), self.of_k.shape[1]
        return self.of_k @ values[:split], self.of_alpha @ values[split:-1], self.age_yr - values[-1]


def fit_published_form(pits: Pits, inputs: tuple[str, ...]) -> Estimate:
    surface, start = _Surface(pits, inputs), lmfit.Parameters()
    for name in surface.names[:-1]:
        start.add(name, {K0: surface.start_k, A0: surface.start_alpha}.get(name, 0.0))
    start.add(T0, 0.1 * latest_t0_yr(pits), min=0, max=latest_t0_yr(pits))
    plain = _minimise(surface, start)
    spread = _MAD_TO_STD * np.median(np.abs(plain.residual))
    bend = _BEND * max(spread, 1e-3)
    best = _minimise(surface, plain.params, loss="soft_l1", f_scale=bend).params
    residuals, jacobian = surface.residuals(best), surface.jacobian(best)
    margins = _margins(jacobian, residuals, bend)
    if best[T0].value < _AT_BOUND_YR:
        # A t0 that rests on its bound cannot trade off against k and α, so it must not widen their intervals.
        best[T0].set(value=0.0)
        margins[:-1] = _margins(jacobian[:, :-1], residuals, bend)
    coefficients = {
        name: _with_interval(best[name], margin) for name, margin in zip(surface.names, margins, strict=True)
    }
    return Estimate(bare_law("published", best.valuesdict()), coefficients, jacobian[:, :-1])


def _minimise(surface: _Surface, start: lmfit.Parameters, **loss: Any) -> Any:
    with np.errstate(invalid="ignore", divide="ignore"):  # lmfit's errors, where the data fix none
        fit = lmfit.minimize(
            surface.residuals,
            start,
            "least_squares",
            jac=surface.jacobian,
            x_scale="jac",
            max_nfev=3000,
            **loss,
        )
    if not fit.success:
        raise AnalysisError("The fit in the published form did not converge. Check for mistyped values.")
    return fit


def _margins(jacobian: Floats, residuals: Floats, bend: float) -> Floats:
    """Half-widths from an M-estimator's covariance, E[ψ²] / E[ψ']² (JᵀJ)⁻¹.

    lmfit's own errors assume a square loss, and come out too wide under this one.
    """
    freedom = len(residuals) - jacobian.shape[1]
    if freedom < 1 or np.linalg.matrix_rank(jacobian) < jacobian.shape[1]:
        return np.full(jacobian.shape[1], np.nan)
    softening = 1 / np.sqrt(1 + np.square(residuals / bend))
    variance = np.sum(np.square(residuals * softening)) / freedom / np.mean(softening**3) ** 2
    errors = np.sqrt(variance * np.square(np.linalg.pinv(jacobian)).sum(axis=1))
    return stdtrit(freedom, 0.5 + CONFIDENCE / 2) * errors


def _with_interval(parameter: lmfit.Parameter, margin: float) -> Coefficient:
    low, high = np.clip([parameter.value - margin, parameter.value + margin], parameter.min, parameter.max)
    return Coefficient(float(parameter.value), float(low), float(high))
