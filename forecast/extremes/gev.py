"""The generalised extreme value (GEV) distribution, for one set of parameters or many at once."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, gamma, gammainc, gammaln

from forecast.arrays import Bools, Floats, Values

SIGN_CONVENTION = (
    "xi > 0 is Fréchet (heavy tail), xi = 0 is Gumbel, xi < 0 is Weibull (bounded tail). "
    "SciPy's c and the PHMSA report's k are -xi."
)
# Nearer to zero than this, a formula that divides by ξ gives way to its Gumbel limit.
NEAR_ZERO = 1e-7


@dataclass(frozen=True, eq=False)
class Gev:
    """F(x) = exp(−[1 + ξ (x − location) / scale]^(−1/ξ)), in the unit of x; Gumbel at ξ = 0.

    Equation 3 of PHMSA's report on external corrosion rates, with ξ = −k. Parameters may be arrays.

    >>> gumbel = Gev(location=2.0, scale=0.5, xi=0.0)
    >>> round(float(gumbel.largest_of(1000).mean), 3)  # 2 + 0.5 (ln 1000 + 0.5772)
    5.742
    """

    location: Values
    scale: Values
    xi: Values

    def reduced(self, x: Values) -> Floats:
        """The Gumbel variate −ln(−ln F): infinite outside the support."""
        z = (np.asarray(x) - self.location) / self.scale
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(np.abs(self.xi) < NEAR_ZERO, z, np.log1p(np.maximum(self.xi * z, -1)) / self.xi)

    def from_reduced(self, variate: Values) -> Floats:
        return self.location + self.scale * variate * exprel(self.xi * variate)

    def log_cdf(self, x: Values) -> Floats:
        with np.errstate(over="ignore"):
            return -np.exp(-self.reduced(x))

    def cdf(self, x: Values) -> Floats:
        return np.exp(self.log_cdf(x))

    def exceedance(self, x: Values) -> Floats:
        """1 − F, with its digits kept far into the tail."""
        return -np.expm1(self.log_cdf(x))

    def log_density(self, x: Values) -> Floats:
        y = self.reduced(x)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(np.isfinite(y), -np.log(self.scale) - (1 + self.xi) * y - np.exp(-y), -np.inf)

    def log_likelihood(self, x: Floats, censored: Bools | None = None) -> Floats:
        """Summed along the last axis. Of a `censored` value it is known only that it lies below x."""
        terms = self.log_density(x)
        if censored is not None and censored.any():
            terms = np.where(censored & np.isfinite(terms), self.log_cdf(x), terms)
        return terms.sum(axis=-1)

    def quantile(self, probability: Values) -> Floats:
        return self.from_reduced(-np.log(-np.log(probability)))

    def return_level(self, period: Values) -> Floats:
        """The value that one block in `period` exceeds."""
        return self.from_reduced(-np.log(-np.log1p(-1 / period)))

    def largest_of(self, blocks: float) -> "Gev":
        """The largest of so many independent blocks: F^blocks, again a GEV with the same ξ."""
        return Gev(self.from_reduced(np.log(blocks)), self.scale * blocks**self.xi, self.xi)

    @property
    def mean(self) -> Floats:
        """location + scale (Γ(1 − ξ) − 1) / ξ; infinite from ξ = 1."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shift = np.expm1(gammaln(1 - self.xi)) / self.xi
        shift = np.where(np.abs(self.xi) < NEAR_ZERO, np.euler_gamma, shift)
        return np.where(self.xi < 1, self.location + self.scale * shift, np.inf)

    def mean_at_least(self, floor: Values) -> Floats:
        """The mean of max(X, floor): floor F + location (1 − F) + scale (γ(1 − ξ, −ln F) − (1 − F)) / ξ.

        F is F(floor), and γ the lower incomplete gamma function.
        """
        xi = np.where(np.abs(self.xi) < NEAR_ZERO, NEAR_ZERO, self.xi)
        below, above = self.cdf(floor), self.exceedance(floor)
        with np.errstate(invalid="ignore"):
            tail = (gamma(1 - xi) * gammainc(1 - xi, -self.log_cdf(floor)) - above) / xi
        return np.where(xi < 1, floor * below + self.location * above + self.scale * tail, np.inf)

    @property
    def upper_end(self) -> Floats:
        """location − scale / ξ; infinite unless ξ < 0."""
        with np.errstate(divide="ignore"):
            return np.where(self.xi < 0, self.location - np.divide(self.scale, self.xi), np.inf)
