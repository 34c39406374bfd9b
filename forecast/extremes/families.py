"""Every family fitted to one sample, each in its own parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from forecast.arrays import Bools, Floats, Values
from forecast.extremes.bootstrap import Bootstrap, Estimate, bootstrap, rounding_step
from forecast.extremes.fit import GevFit, fit_gev, fit_gumbel
from forecast.extremes.gev import Gev
from forecast.extremes.likelihood import GUMBEL, XI_RANGE


@dataclass(frozen=True)
class Candidate:
    parameters: Mapping[str, Estimate]
    log_likelihood: float
    anderson_darling: float
    p_value: float
    failed_refits: int

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood


@dataclass(frozen=True, eq=False)
class Families:
    """`candidates` has the GEV, the Gumbel, and whichever of Fréchet and Weibull the sign of ξ allows:
    the other's likelihood is greatest in its Gumbel limit. Positive data, none of them censored, add
    both two-parameter forms.
    """

    fit: GevFit
    gev: Bootstrap
    gumbel: Bootstrap
    candidates: Mapping[str, Candidate]
    rounding_step: float


def fit_families(
    sample: Floats, *, resamples: int = 999, seed: int = 0, censored: Bools | None = None
) -> Families:
    below = np.zeros(sample.size, bool) if censored is None else censored
    fit, step = fit_gev(sample, below), rounding_step(sample[~below])
    resample = partial(bootstrap, resamples=resamples, seed=seed, censored=below)
    candidate = partial(_candidate, sample, censored=below)
    gev = resample(sample, fit, XI_RANGE, as_recorded=partial(_rounded, step=step))
    gumbel = resample(sample, fit.gumbel, GUMBEL, as_recorded=partial(_rounded, step=step))
    common: dict[str, Callable[[Gev], Values]] = {
        "location": lambda g: g.location,
        "scale": lambda g: g.scale,
    }
    candidates = {
        "gev": candidate(gev, {**common, "xi": lambda g: g.xi}),
        "gumbel": candidate(gumbel, common),
    }
    if fit.xi != 0:
        candidates["frechet" if fit.xi > 0 else "weibull"] = candidate(gev, _classical(fit.xi))
    if sample.min() > 0 and not below.any():
        candidates["frechet_two_parameter"] = _from_zero(sample, +1, step, resample)
        candidates["weibull_two_parameter"] = _from_zero(sample, -1, step, resample)
    return Families(fit, gev, gumbel, candidates, step)


def _classical(xi: float) -> dict[str, Callable[[Gev], Values]]:
    """Fréchet, exp(−((x − lower end) / scale)^−shape), or Weibull, exp(−((upper end − x) / scale)^shape).

    Where ξ reaches zero or changes sign, all three parameters have run off to infinity.
    """
    sign = np.sign(xi)

    def shape(gev: Gev) -> Floats:
        with np.errstate(divide="ignore"):
            return np.where(sign * gev.xi > 0, 1 / np.abs(gev.xi), np.inf)

    return {
        "lower_end" if xi > 0 else "upper_end": lambda gev: gev.location - sign * gev.scale * shape(gev),
        "scale": lambda gev: gev.scale * shape(gev),
        "shape": shape,
    }


def _from_zero(sample: Floats, sign: int, step: float, resample: Callable[..., Bootstrap]) -> Candidate:
    """Fréchet, exp(−(x / scale)^−shape), has a Gumbel ln x; Weibull, 1 − exp(−(x / scale)^shape), −ln x."""

    def as_recorded(logs: Floats) -> Floats:
        return sign * np.log(np.maximum(_rounded(np.exp(sign * logs), step), step)) if step else logs

    logs = sign * np.log(sample)
    refits = resample(logs, fit_gumbel(logs), GUMBEL, as_recorded=as_recorded)
    parameters = {"scale": lambda gev: np.exp(sign * gev.location), "shape": lambda gev: 1 / gev.scale}
    return _candidate(logs, refits, parameters, log_jacobian=-np.log(sample).sum())


def _candidate(
    sample: Floats,
    refits: Bootstrap,
    parameters: Mapping[str, Callable[[Gev], Values]],
    log_jacobian: float = 0.0,
    censored: Bools | None = None,
) -> Candidate:
    return Candidate(
        {name: refits.estimate(parameter) for name, parameter in parameters.items()},
        float(refits.fit.log_likelihood(sample, censored) + log_jacobian),
        refits.anderson_darling,
        refits.p_value,
        refits.failed,
    )


def _rounded(values: Floats, step: float) -> Floats:
    return np.round(values / step) * step if step else values
