"""The published law, moved only as far as the excavations demand.

The level of k is free, since any digs can show it. Each slope and α start from their published values,
with a normal prior, so whatever the data cannot identify stays as published.
"""

import numpy as np
from scipy.optimize import approx_fprime, least_squares
from scipy.special import ndtri

from forecast.arrays import Floats
from forecast.errors import AnalysisError
from forecast.soil.calibration import observed_ranges
from forecast.soil.fitting.data import shows_growth_with_age
from forecast.soil.fitting.estimate import (
    A0,
    CONFIDENCE,
    K0,
    T0,
    Coefficient,
    Estimate,
    bare_law,
    latest_t0_yr,
)
from forecast.soil.model import SoilModel
from forecast.soil.texture import ALL_SOILS
from forecast.soil.variables import K_INPUTS, Pits

# Prior standard deviations, of about the size by which the four published sets differ from each other.
SLOPE_PRIOR_SHARE, ALPHA_PRIOR = 0.5, 0.15
_CLOSE_FACTOR = 1.4


class _Adjustment:
    """The parameters are ln(level), then the changes of α and of each slope in prior standard deviations.

    Slopes turn about the pits' mean soil, so that changing one leaves the level alone.
    """

    def __init__(self, pits: Pits, inputs: tuple[str, ...], anchor: SoilModel) -> None:
        self.law, self.pits, self.inputs = anchor.law(ALL_SOILS), pits, inputs
        self.t0_yr = min(self.law.t0_yr, latest_t0_yr(pits))
        self.alpha_prior = ALPHA_PRIOR if shows_growth_with_age(pits) else 0.0
        own = observed_ranges(pits)
        self.ranges = {
            name: (min(low, own[name][0]), max(high, own[name][1]))
            for name, (low, high) in self.law.ranges.items()
            if name in (*inputs, "age_yr")
        }
        population = anchor.population(ALL_SOILS)
        self.centre = {name: float(one.quantile(np.array([0.5]))[0]) for name, one in population.items()}
        self.centre |= {name: float(pits.soils.values[name].mean()) for name in inputs}
        self.k, self.alpha = map(float, self.law.floored(*self.law.k_alpha(self.centre)))
        self.of_k = np.array([name in K_INPUTS for name in inputs], dtype=bool)
        self.published = np.array([self.law.slopes[name] for name in inputs])
        self.means = np.array([self.centre[name] for name in inputs])
        self.values = np.reshape([pits.soils.values[name] for name in inputs], (len(inputs), len(pits))).T

    def coefficients(self, parameters: Floats) -> Floats:
        """k0, a0 and the slopes."""
        level, slopes = np.exp(parameters[0]), self.published * (1 + SLOPE_PRIOR_SHARE * parameters[2:])
        k0 = self.k - slopes[self.of_k] @ self.means[self.of_k]
        a0 = self.alpha + self.alpha_prior * parameters[1] - slopes[~self.of_k] @ self.means[~self.of_k]
        return np.array([level * k0, a0, *np.where(self.of_k, level * slopes, slopes)])

    def log_depth(self, parameters: Floats) -> Floats:
        k0, a0, *slopes = self.coefficients(parameters)
        terms = self.values * slopes
        k = np.maximum(k0 + terms[:, self.of_k].sum(axis=1), np.exp(parameters[0]) * self.law.k_floor)
        alpha = np.maximum(a0 + terms[:, ~self.of_k].sum(axis=1), self.law.alpha_floor)
        return np.log(k) + alpha * np.log(self.pits.age_yr - self.t0_yr)

    def step_towards_median(self, parameters: Floats) -> float:
        """Among few, skewed depths the best level can miss their median. A level about as good need not."""
        miss = np.log(np.median(self.pits.depth_mm) / np.median(np.exp(self.log_depth(parameters))))
        excess = np.sign(miss) * max(abs(miss) - np.log(_CLOSE_FACTOR), 0)
        error = self.law.scatter / np.sqrt(len(self.pits))  # of the level
        return float(np.clip(excess, -error, error))

    def residuals(self, parameters: Floats) -> Floats:
        """In ln(depth): the pits', then the prior's."""
        misfit = self.log_depth(parameters) - np.log(self.pits.depth_mm)
        return np.append(misfit, self.law.scatter * parameters[1:])


def fit_anchored_form(pits: Pits, inputs: tuple[str, ...], anchor: SoilModel) -> Estimate:
    """No slope may change its sign. An input that is not in `inputs` is fixed at its usual value."""
    adjustment = _Adjustment(pits, inputs, anchor)
    lowest = np.array([-np.inf, -np.inf, *np.full(len(inputs), -1 / SLOPE_PRIOR_SHARE)])
    fit = least_squares(adjustment.residuals, np.zeros(len(lowest)), bounds=(lowest, np.inf), xtol=1e-6)
    if not fit.success:
        raise AnalysisError(
            "The adjustment of the published model did not converge. Check for mistyped values."
        )
    law = adjustment.law
    fit.x[0] += adjustment.step_towards_median(fit.x)
    covariance = law.scatter**2 * np.linalg.pinv(fit.jac.T @ fit.jac)
    gradient = approx_fprime(fit.x, adjustment.coefficients)
    margins = ndtri(0.5 + CONFIDENCE / 2) * np.sqrt(np.diag(gradient @ covariance @ gradient.T))
    values = dict(zip((K0, A0, *inputs), adjustment.coefficients(fit.x).tolist(), strict=True))
    coefficients = {
        name: Coefficient(value, value - margin, value + margin) if margin else Coefficient.held(value)
        for (name, value), margin in zip(values.items(), margins.tolist(), strict=True)
    }
    fitted = bare_law(
        "published",
        values | {T0: adjustment.t0_yr},
        k_floor=float(np.exp(fit.x[0]) * law.k_floor),
        alpha_floor=law.alpha_floor,
        scatter=law.scatter,
        ranges=adjustment.ranges,
    )
    rows = len(pits)
    return Estimate(
        fitted, coefficients | {T0: Coefficient.held(fitted.t0_yr)}, fit.jac[:rows], fit.jac[rows:]
    )
