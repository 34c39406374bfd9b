"""A corrosion rate from linear polarisation resistance: PHMSA report 330 (2009), Eq. 1 and 2."""

import numpy as np

from forecast.arrays import Floats, Values
from forecast.units import DAYS_PER_YEAR

# Tafel slopes of 120 mV a decade, and so B = 26 mV, are usual for corroding steel (second-hand).
USUAL_TAFEL_V = 0.12
_FARADAY_C_PER_MOL = 96_490
_IRON_G_PER_MOL, _IRON_G_PER_CM3, _IRON_VALENCE = 55.845, 7.87, 2


def stern_geary_constant_v(anodic_tafel_v: Values, cathodic_tafel_v: Values) -> Floats:
    """B = βa βc / (2.303 (βa + βc)), in V.

    The Tafel slopes βa and βc are in V per decade, and above 0. Source: PHMSA report 330 (2009), Eq. 1 and 2.

    >>> round(float(stern_geary_constant_v(0.12, 0.12)), 3)
    0.026
    """
    return np.multiply(anodic_tafel_v, cathodic_tafel_v) / (2.303 * (anodic_tafel_v + cathodic_tafel_v))


def faraday_rate_mm_per_yr(current_a_per_m2: Values) -> Floats:
    """Faraday's law, i M / (n F ρ), for iron that dissolves evenly at the current density i.

    >>> round(float(faraday_rate_mm_per_yr(0.001)), 5)
    0.00116
    """
    cm3_per_coulomb = _IRON_G_PER_MOL / (_IRON_VALENCE * _FARADAY_C_PER_MOL * _IRON_G_PER_CM3)
    return np.multiply(current_a_per_m2, cm3_per_coulomb * 1e-3 * DAYS_PER_YEAR * 86_400)


def polarisation_rate_mm_per_yr(
    resistance_ohm_m2: Values,
    anodic_tafel_v: Values = USUAL_TAFEL_V,
    cathodic_tafel_v: Values = USUAL_TAFEL_V,
) -> Floats:
    """Faraday's rate for icorr = B / Rp. It is the average over the probe's area, and a pit can be faster.

    Args:
        resistance_ohm_m2: the polarisation resistance Rp, above 0.
        anodic_tafel_v, cathodic_tafel_v: as for `stern_geary_constant_v`, which gives B and the source.

    >>> round(float(polarisation_rate_mm_per_yr(0.026)), 2)
    1.16
    """
    constant_v = stern_geary_constant_v(anodic_tafel_v, cathodic_tafel_v)
    return faraday_rate_mm_per_yr(constant_v / resistance_ohm_m2)
