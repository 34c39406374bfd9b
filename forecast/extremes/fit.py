"""The GEV fit of one sample of maxima, and the choice of its family."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from forecast.arrays import Floats
from forecast.errors import AnalysisError, InputError
from forecast.extremes.gev import Gev
from forecast.extremes.likelihood import GUMBEL, XI_RANGE, maximise

Family: TypeAlias = Literal["gumbel", "frechet", "weibull"]
FAMILY_NAMES = {
    "gev": "GEV",
    "gumbel": "Gumbel",
    "frechet": "Fréchet",
    "weibull": "Weibull",
    "frechet_two_parameter": "two-parameter Fréchet",
    "weibull_two_parameter": "two-parameter Weibull",
}
FEWEST_VALUES, FEWEST_DISTINCT = 5, 4
SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class GevFit(Gev):
    """The fitted GEV, the fitted Gumbel, and the likelihood-ratio test between them."""

    location: float
    scale: float
    xi: float
    gumbel: Gev
    gumbel_p_value: float

    @property
    def family(self) -> Family:
        """Gumbel, unless the test rejects ξ = 0 at 5 %; then the sign of ξ decides."""
        if self.gumbel_p_value >= SIGNIFICANCE:
            return "gumbel"
        return "frechet" if self.xi > 0 else "weibull"

    @property
    def at_limit(self) -> bool:
        """The likelihood was still rising where the search for ξ ends."""
        return self.xi in XI_RANGE


def fit_gev(sample: ArrayLike) -> GevFit:
    """Maximum likelihood, in the sample's own unit. ξ > 0 is the heavy tail.

    >>> fit = fit_gev(np.random.default_rng(0).gumbel(3.0, 0.5, 5000))
    >>> round(fit.location, 1), round(fit.scale, 1), fit.family
    (3.0, 0.5, 'gumbel')
    """
    values = _checked(sample)
    gev, gumbel = _fit(values, XI_RANGE), fit_gumbel(values)
    ratio = 2 * (gev.log_density(values).sum() - gumbel.log_density(values).sum())
    # Hosking's factor (Biometrika 71, 1984; second-hand) stops small samples rejecting Gumbel too often.
    p_value = float(chdtrc(1, max(ratio, 0) * (1 - 2.8 / values.size)))
    return GevFit(float(gev.location), float(gev.scale), float(gev.xi), gumbel, p_value)


def fit_gumbel(sample: ArrayLike) -> Gev:
    return _fit(_checked(sample), GUMBEL)


def _fit(values: Floats, xi_range: tuple[float, float]) -> Gev:
    gev, converged = maximise(values[None, :], xi_range)
    if not converged[0]:
        raise AnalysisError(
            f"The likelihood of these {values.size:,} maxima has no maximum, so there is no fit; "
            f"{np.sum(values == values.min()):,} of them equal the smallest. Use larger blocks, so that "
            "fewer sit at the reporting threshold, and check for a mistyped value."
        )
    return Gev(*(np.asarray(value).item() for value in (gev.location, gev.scale, gev.xi)))


def _checked(sample: ArrayLike) -> Floats:
    values = np.sort(np.asarray(sample, dtype=float), axis=None)
    if not np.isfinite(values).all():
        raise InputError("some maxima are not finite numbers", "Leave them out.")
    if values.size < FEWEST_VALUES:
        raise InputError(
            f"too few maxima to fit: {values.size}", f"Give at least {FEWEST_VALUES}; 30 or more are better."
        )
    if (distinct := np.unique(values).size) < FEWEST_DISTINCT:
        problem = f"are all {values[0]:g}" if distinct == 1 else f"take only {distinct} different values"
        raise InputError(
            f"the {values.size:,} maxima {problem}",
            f"A fit needs at least {FEWEST_DISTINCT} different values: check the column and its rounding.",
        )
    return values
