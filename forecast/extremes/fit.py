"""The GEV fit of one sample of maxima, and the choice of its family."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from forecast.arrays import Bools, Floats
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
SMALL_SAMPLE = 30
SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class GevFit(Gev):
    """The fitted GEV, the fitted Gumbel, and the likelihood-ratio test between them."""

    location: float
    scale: float
    xi: float
    gumbel: Gev
    gumbel_p_value: float
    measured: int = SMALL_SAMPLE  # how many of the values were not censored

    @property
    def family(self) -> Family:
        """Gumbel, unless the test rejects ξ = 0 at 5 %; then the sign of ξ decides.

        A bounded tail is the hopeful choice, so it also needs 30 values and a shape that they fix.
        """
        if self.gumbel_p_value >= SIGNIFICANCE:
            return "gumbel"
        if self.xi > 0:
            return "frechet"
        return "gumbel" if self.measured < SMALL_SAMPLE or self.at_limit else "weibull"

    @property
    def chosen(self) -> Gev:
        return self.gumbel if self.family == "gumbel" else self

    @property
    def at_limit(self) -> bool:
        """The likelihood was still rising where the search for ξ ends."""
        return self.xi in XI_RANGE


def fit_gev(sample: ArrayLike, censored: ArrayLike | None = None) -> GevFit:
    """Fits F(x) = exp(−(1 + ξ (x − μ) / σ)^(−1/ξ)) by maximum likelihood. ξ > 0 is the heavy tail.

    `sample` holds the deepest pit of each of several like areas, in any one unit.

    `censored` is true where the sample holds only a limit, as for a reading of "<1.5".

    >>> depths_mm = np.random.default_rng(0).gumbel(3.0, 0.5, 5000)
    >>> fit = fit_gev(np.maximum(depths_mm, 3.2), censored=depths_mm < 3.2)
    >>> round(fit.location, 1), round(fit.scale, 1), fit.family
    (3.0, 0.5, 'gumbel')
    """
    values, below = _checked(sample, censored)
    gev, gumbel = _fit(values, below, XI_RANGE), _fit(values, below, GUMBEL)
    ratio = 2 * float(gev.log_likelihood(values, below) - gumbel.log_likelihood(values, below))
    measured = int(np.sum(~below))
    # Hosking's factor (Biometrika 71, 1984; second-hand) stops small samples rejecting Gumbel too often.
    p_value = float(chdtrc(1, max(ratio, 0) * (1 - 2.8 / measured)))
    return GevFit(float(gev.location), float(gev.scale), float(gev.xi), gumbel, p_value, measured)


def fit_gumbel(sample: ArrayLike, censored: ArrayLike | None = None) -> Gev:
    return _fit(*_checked(sample, censored), GUMBEL)


def _fit(values: Floats, censored: Bools, xi_range: tuple[float, float]) -> Gev:
    gev, converged = maximise(values[None, :], xi_range, censored[None, :])
    if not converged[0]:
        measured = values[~censored]
        raise AnalysisError(
            f"The likelihood of these {values.size:,} maxima has no maximum, so there is no fit; "
            f"{np.sum(measured == measured[0]):,} of them equal the smallest. If that is a reporting "
            f'threshold, write them as "<{measured[0]:g}", or use larger blocks. Check for a mistyped value.'
        )
    return Gev(*(np.asarray(value).item() for value in (gev.location, gev.scale, gev.xi)))


def _checked(sample: ArrayLike, censored: ArrayLike | None) -> tuple[Floats, Bools]:
    """In order, so that the fit does not depend on the order of the rows."""
    values = np.asarray(sample, dtype=float).ravel()
    below = np.zeros(values.size, bool) if censored is None else np.asarray(censored, dtype=bool).ravel()
    if not np.isfinite(values).all():
        raise InputError("some maxima are not finite numbers", "Leave them out.")
    _check_enough(values[~below], int(below.sum()))
    order = np.lexsort((~below, values))
    return values[order], below[order]


def _check_enough(values: Floats, censored: int) -> None:
    if values.size < FEWEST_VALUES:
        others = f', besides {censored:,} given as "less than"' if censored else ""
        raise InputError(
            f"too few maxima to fit: {values.size}{others}",
            f"Give at least {FEWEST_VALUES}; {SMALL_SAMPLE} or more are better.",
        )
    if (distinct := np.unique(values).size) < FEWEST_DISTINCT:
        problem = f"are all {values[0]:g}" if distinct == 1 else f"take only {distinct} different values"
        raise InputError(
            f"the {values.size:,} maxima {problem}",
            f"A fit needs at least {FEWEST_DISTINCT} different values: check the column and its rounding.",
        )
