"""A tool against the ditch: API 1163's Level 2 test, and the tool's bias and scatter. Depths are d/t."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal, NamedTuple

import numpy as np

from forecast.arrays import Floats, Values
from forecast.growth.rarity import Rarity

Outcome = Literal["rejected", "not rejected", "exceeded"]
Z = NormalDist().inv_cdf(0.95)
MOST_FURTHER_DIGS = 500
_SCATTERS = np.geomspace(0.02, 6, 240)  # as multiples of the stated one
_TRUST_IN_STATED = 0.98  # the prior probability that the tool scatters as its vendor says
_MOST_BUNCHING = 0.5


class Level2(NamedTuple):
    within: int
    lower: float
    upper: float
    outcome: Outcome


def level_2(within: int, count: int, certainty: float = 0.8, z: float = Z) -> Level2:
    """Tests a tool's stated `certainty`, given that `within` of `count` digs were within tolerance.

    Agresti and Coull's bounds: ñ = n + z², p = (X + z²/2) / ñ, p ± z √(p (1 − p) / ñ), for n ≥ 1.
    The tool is rejected if the upper is below the certainty (API 1163, 2021, Level 2; second-hand).

    >>> test = level_2(16, 25)
    >>> round(test.lower, 4), round(test.upper, 4), test.outcome
    (0.4752, 0.7775, 'rejected')
    """
    lower, upper = map(float, _bounds(within, count, z))
    outcome: Outcome = (
        "rejected" if upper < certainty else "exceeded" if lower > certainty else "not rejected"
    )
    return Level2(within, lower, upper, outcome)


def further_digs(within: int, count: int, share: float, certainty: float = 0.8, z: float = Z) -> int | None:
    """How many more digs settle the test, if `share` of them are within tolerance. None past 500.

    >>> further_digs(18, 25, share=0.72), further_digs(18, 25, share=1.0)
    (44, 37)
    """
    more = np.arange(MOST_FURTHER_DIGS + 1, dtype=float)
    lower, upper = _bounds(within + share * more, count + more, z)
    settled = (upper < certainty) | (lower > certainty)
    return int(settled.argmax()) if settled.any() else None


def _bounds(within: Values, count: Values, z: float) -> tuple[Floats, Floats]:
    widened = np.add(count, z**2)
    share = np.add(within, z**2 / 2) / widened
    half = z * np.sqrt(share * (1 - share) / widened)
    return np.maximum(share - half, 0), np.minimum(share + half, 1)


@dataclass(frozen=True)
class Performance:
    bias_frac: float  # tool less field
    bias_std_frac: float  # the standard error of that
    std_frac: float  # the scatter of one reading, from the digs alone
    std_error_frac: float
    likely_std_ratio: float  # the scatter over the stated one, with the vendor's word counted


def performance(error: Floats, field_std: Floats, stated_std: Floats, rare: Rarity) -> Performance:
    """Fits error = bias + excess(σ) + scatter, for each σ on a grid. `error` is tool less field.

    The excess goes with σ², which a few digs tell poorly. So the bias is averaged over σ, with most of the
    prior weight on the stated σ: the digs overrule it only where they contradict it.
    """
    ratios = np.append(_SCATTERS, 1.0)
    std = ratios[:, None] * stated_std
    residual, weight = error - rare.excess(std), 1 / (rare.variance(std) + np.square(field_std))
    precision = weight.sum(axis=1)
    bias = (weight * residual).sum(axis=1) / precision
    misfit = (weight * np.square(residual - bias[:, None]) - np.log(weight)).sum(axis=1) + np.log(precision)
    # Readings cannot be bunched more tightly than the tool scatters.
    possible = (ratios <= 1) | (np.mean(np.square(std) * rare.curvature, axis=1) < _MOST_BUNCHING)
    misfit = np.where(possible, misfit, np.inf)
    likelihood = np.exp((misfit.min() - misfit) / 2)
    prior = np.append(np.full(len(_SCATTERS), (1 - _TRUST_IN_STATED) / len(_SCATTERS)), _TRUST_IN_STATED)
    posterior = prior * likelihood / (prior @ likelihood)
    mean = posterior @ bias
    measured_std = float(ratios[likelihood.argmax()] * stated_std.mean()) if len(error) > 1 else np.nan
    total_variance = measured_std**2 + np.square(field_std).mean()
    return Performance(
        bias_frac=float(mean),
        bias_std_frac=float(np.sqrt(posterior @ (1 / precision + np.square(bias - mean)))),
        std_frac=measured_std,
        std_error_frac=float(total_variance / measured_std / np.sqrt(2 * max(len(error) - 1, 1))),
        likely_std_ratio=float(posterior @ ratios),
    )
