"""The parametric bootstrap: intervals and goodness of fit from one set of simulated samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Floats, Values, chunks
from forecast.extremes.gev import Gev
from forecast.extremes.likelihood import maximise, spread_evenly

CONFIDENCE = 0.95
LARGEST_RESAMPLE = 1000
MOST_FAILED = 0.1
_VALUES_AT_ONCE = 30_000


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % interval. NaN marks an interval that could not be had."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A fit, parameter sets that the data also allow, and the Anderson–Darling test of the fit."""

    fit: Gev
    plausible: Gev | None
    anderson_darling: float
    p_value: float
    failed: int
    at_limit: int

    def estimate(self, quantity: Callable[[Gev], Values]) -> Estimate:
        low = high = np.nan
        with np.errstate(over="ignore"):
            if self.plausible is not None:
                tails = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
                # No interpolation, because some values may be infinite.
                low, high = np.quantile(quantity(self.plausible), tails, method="inverted_cdf")
            return Estimate(float(quantity(self.fit)), float(low), float(high))


def bootstrap(
    sample: Floats,
    fit: Gev,
    xi_range: tuple[float, float],
    *,
    resamples: int,
    seed: int,
    as_recorded: Callable[[Floats], Floats] = np.asarray,
    censored: Bools | None = None,
) -> Bootstrap:
    """Refits samples drawn from `fit`. `as_recorded` rounds them as the data were, so that they tie alike.
    They are censored alike too.

    Beyond 1,000 values the resamples stay that size: their errors are scaled by √(1000 / n), and the
    test is made on 1,000 of the values, picked at random.
    """
    random = np.random.default_rng(seed)
    size = min(sample.size, LARGEST_RESAMPLE)
    below = np.zeros(sample.size, bool) if censored is None else censored
    tested = random.choice(np.lexsort((below, sample)), size, replace=False)
    limits = _reporting_limits(sample, below)[tested]
    simulated = as_recorded(fit.from_reduced(random.gumbel(size=(resamples, size))))
    observed = _refit(sample[None, tested], below[None, tested], xi_range)[3]
    batches = (simulated[rows] for rows in chunks(resamples, _VALUES_AT_ONCE // size))
    location, scale, xi, statistic = np.hstack(
        [_refit(np.maximum(batch, limits), batch < limits, xi_range) for batch in batches]
    )
    failed = resamples - xi.size
    shape_is_free = xi_range[0] < xi_range[1]
    at_limit = int(np.isin(xi, xi_range).sum()) if shape_is_free else 0
    if failed > MOST_FAILED * resamples or not observed.size:
        return Bootstrap(fit, None, np.nan, np.nan, failed, at_limit)
    p_value = float((1 + np.sum(statistic >= observed[0])) / (1 + statistic.size))
    stuck = shape_is_free and fit.xi in xi_range  # its refits can err one way only
    plausible = None if stuck else _reflect(fit, Gev(location, scale, xi), np.sqrt(size / sample.size))
    return Bootstrap(fit, plausible, float(observed[0]), p_value, failed, at_limit)


def _reflect(fit: Gev, refits: Gev, shrink: float) -> Gev:
    """Takes each refit's error off the fit: as the refit is to the fit, so the fit is to the truth.

    Exact for the Gumbel. Percentiles of the refits themselves double the bias of a small sample, and
    leave the true deep quantile above the interval far too often.
    """
    scale = fit.scale * (fit.scale / refits.scale) ** shrink
    location = fit.location - shrink * scale * (refits.location - fit.location) / fit.scale
    return Gev(location, scale, fit.xi - shrink * (refits.xi - fit.xi))


def _reporting_limits(sample: Floats, censored: Bools) -> Floats:
    """What each block would have been reported as less than: the highest stated limit up to its value."""
    stated = np.r_[-np.inf, np.unique(sample[censored])]
    return stated[np.searchsorted(stated, sample, side="right") - 1]


def _refit(samples: Floats, censored: Bools, xi_range: tuple[float, float]) -> Floats:
    """Rows of location, scale, ξ and A², with a column for each sample whose fit converged."""
    fits, converged = maximise(samples, xi_range, censored)
    parameters = np.array([fits.location, fits.scale, fits.xi])[:, converged]
    statistic = anderson_darling(samples[converged], Gev(*parameters[:, :, None]), censored[converged])
    return np.vstack([parameters, statistic])


def anderson_darling(samples: Floats, gev: Gev, censored: Bools | None = None) -> Floats:
    """A² = −n − Σ (2i − 1) [ln F(x_i) + ln(1 − F(x_(n+1−i)))] / n, along the last axis.

    Censored values are spread evenly over the probability below their limit.
    """
    count = samples.shape[-1]
    log_below = np.sort(gev.log_cdf(samples) + (0 if censored is None else np.log(spread_evenly(censored))))
    log_above = np.log(np.maximum(-np.expm1(log_below), np.finfo(float).tiny))
    return -count - (log_below + log_above[..., ::-1]) @ (2.0 * np.arange(count) + 1) / count


def rounding_step(sample: Floats) -> float:
    """The coarsest step of which nine values in ten are multiples; 0 if there is none, or no tie."""
    distinct = np.unique(sample)
    if distinct.size == sample.size:
        return 0.0
    gaps, counts = np.unique(np.diff(distinct).astype(np.float32), return_counts=True)
    for gap in np.sort(gaps[np.argsort(-counts, kind="stable")[:10]])[::-1]:
        step = float(f"{gap:.6g}")
        if np.mean(np.abs(sample / step - np.round(sample / step)) < 0.01) >= 0.9:
            return step
    return 0.0
