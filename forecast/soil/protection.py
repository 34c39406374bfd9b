"""The two models of cathodic protection in PHMSA report 330 (2009).

`shift_v` is the new potential less the old, so more protection is a negative shift.
"""

from typing import NamedTuple

import numpy as np
import scipy  # loads `scipy.special` on first use, so that a project without soil never waits for it

from forecast.arrays import Bools, Floats, Values

CRITERION_V = -0.85  # free of IR drop (49 CFR 192, Appendix D)
VOLTS_PER_DECADE = 0.1
DEFAULT_SPREAD = 0.5


class RateFactor(NamedTuple):
    """An uncertain factor F on a rate: E[F] and E[F²]."""

    mean: Floats
    mean_square: Floats


def meets_criterion(potential_v: Values) -> Bools:
    """Whether a potential against Cu/CuSO₄ is −850 mV or more negative."""
    return np.less_equal(potential_v, CRITERION_V + 1e-9)


def rate_factor_through_alpha(
    shift_v: Values, alpha: Values, alpha_per_v: Values, pit_age_yr: Values
) -> Floats:
    """The factor on a pit's rate, F = (α'/α) (age − t0)^(α' − α), where α' = α + a1 · shift.

    Args:
        shift_v: the new potential less the old. More protection is negative.
        alpha, alpha_per_v: the power law's exponent α, and its coefficient a1 on potential.
        pit_age_yr: age − t0.

    It needs α' > 0; in a project, α has a floor. Source: PHMSA report 330 (2009), Eq. 10.

    >>> round(float(rate_factor_through_alpha(0.1, 0.78, 0.519, 40 - 2.88)), 1)
    1.3
    """
    change = np.multiply(alpha_per_v, shift_v)
    return (1 + change / alpha) * np.power(pit_age_yr, change)


def rate_factor_tenfold(shift_v: Values, spread: float = DEFAULT_SPREAD, most: Values = np.inf) -> RateFactor:
    """The rule of thumb (§3.3): F = 10^(n · shift / 100 mV), with n uniform between 1 ± spread.

    `shift_v` is the new potential less the old. Source: PHMSA report 330 (2009).
    The report asks for a distribution and gives none. This one is bounded, so that more protection
    always lowers both moments. `spread` is from 0 to 1. F is capped at `most`, which is 1 or more, since
    a pit that has lost all protection corrodes no faster than freely.

    >>> round(float(rate_factor_tenfold(-0.1, spread=0).mean), 3)
    0.1
    >>> float(rate_factor_tenfold(0.25, most=6).mean)
    6.0
    """
    if not 0 <= spread <= 1:
        raise ValueError("the spread must be between 0 and 1")

    log_factor = np.multiply(shift_v, np.log(10) / VOLTS_PER_DECADE)
    lowest, width = (1 - spread) * log_factor, 2 * spread * log_factor  # of ln F
    room = np.log(most) - lowest
    below_cap = np.where(width > 0, np.clip(room / np.where(width > 0, width, 1), 0, 1), room >= 0)

    def moment(power: int) -> Floats:
        uncapped = np.exp(power * lowest) * scipy.special.exprel(power * width * below_cap)
        return below_cap * uncapped + (1 - below_cap) * np.where(below_cap < 1, most, 0) ** power

    return RateFactor(moment(1), moment(2))
