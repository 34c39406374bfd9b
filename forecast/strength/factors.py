"""Partial safety factors of DNV-RP-F101 Part A: October 2004 (Tables 3-2, 3-8 and 3-11), and from 2015 on.

The later ones are second-hand. They go with a material factor and the incidental pressure, so that changing
γm alone is unsafe.
"""

from enum import IntEnum
from typing import Literal

import numpy as np

from forecast.arrays import Floats, Ints, Values

Edition = Literal["2004", "2015"]
EDITION = "DNV-RP-F101, October 2004"
EDITIONS: dict[Edition, str] = {"2004": EDITION, "2015": "DNV-RP-F101, editions from 2015 on"}
INCIDENTAL_FACTOR = 1.1
# The polynomials end here. Beyond it the factors are held, and the caller flags the result.
CALIBRATED_STD = 0.16


class SafetyClass(IntEnum):
    """Numbered, so that an array can give each defect its own class."""

    LOW = 0
    NORMAL = 1
    HIGH = 2


class SafetyClass2015(IntEnum):
    """Medium is what 2004 calls normal."""

    LOW = 0
    MEDIUM = 1
    HIGH = 2
    VERY_HIGH = 3


def class_name(safety_class: int, edition: Edition) -> str:
    """
    >>> class_name(1, "2004"), class_name(1, "2015"), class_name(3, "2015")
    ('normal', 'medium', 'very-high')
    """
    return (
        (SafetyClass if edition == "2004" else SafetyClass2015)(safety_class).name.lower().replace("_", "-")
    )


def class_number(name: str) -> int:
    """Of a class of either edition."""
    return SafetyClass2015["MEDIUM" if name == "normal" else name.upper().replace("-", "_")].value


# By (absolute sizing, supplementary material requirement), then by class.
_GAMMA_M = {
    (False, False): (0.79, 0.74, 0.70),
    (True, False): (0.82, 0.77, 0.72),
    (False, True): (0.82, 0.77, 0.73),
    (True, True): (0.85, 0.80, 0.75),
}
_GAMMA_M_2015 = {False: (0.90, 0.85, 0.80, 0.76), True: (0.94, 0.88, 0.82, 0.77)}


def gamma_m(
    safety_class: int | Ints,
    *,
    absolute: bool = False,
    supplementary: bool = False,
    edition: Edition = "2004",
) -> Floats:
    """γm, the factor on the model's prediction."""
    by_class = _GAMMA_M[absolute, supplementary] if edition == "2004" else _GAMMA_M_2015[absolute]
    return np.asarray(by_class)[safety_class]


def material_factor(edition: Edition, *, supplementary: bool = False) -> float:
    """αU, on the de-rated strengths: from 2015 on, 0.96 without the supplementary material requirement."""
    return 0.96 if edition == "2015" and not supplementary else 1.0


def gamma_d(safety_class: int | Ints, depth_std: Values) -> Floats:
    """γd, the factor on depth, for a given StD[d/t]."""
    a = np.minimum(depth_std, CALIBRATED_STD)
    factor = 1 + a * (4.6 - 13.9 * a)
    if np.any(low := np.equal(safety_class, SafetyClass.LOW)):
        curve = np.where(a < 0.04, 1 + 4 * a, np.where(a < 0.08, 1 + a * (5.5 - 37.5 * a), 1.2))
        factor = np.where(low, curve, factor)
    if np.any(high := np.equal(safety_class, SafetyClass.HIGH)):
        factor = np.where(high, 1 + a * (4.3 - 4.1 * a), factor)
    if np.any(very_high := np.equal(safety_class, SafetyClass2015.VERY_HIGH)):
        factor = np.where(very_high, np.where(a < 0.03, 1 + 4 * a, 0.92 + a * (7.1 - 8.3 * a)), factor)
    return factor


def epsilon_d(depth_std: Values) -> Floats:
    """εd, the number of standard deviations added to the measured depth."""
    a = np.minimum(depth_std, CALIBRATED_STD)
    return (a > 0.04) * (a * (37.5 - 104.2 * a) - 1.33) + 0.0


def xi(safety_class: int | Ints) -> Floats:
    """ξ, the usage factor for longitudinal stress (Table 3-10)."""
    return np.array([0.90, 0.85, 0.80, 0.75])[safety_class]


def gamma_mc(safety_class: int | Ints, *, supplementary: bool = False) -> Floats:
    """γmc, the factor on the model for circumferential corrosion (Tables 3-9 and 3-12)."""
    return np.array([0.85, 0.80, 0.75] if supplementary else [0.81, 0.76, 0.71])[safety_class]


def eta(safety_class: int | Ints, *, supplementary: bool = False) -> Floats:
    """η, the factor on longitudinal stress in circumferential corrosion (Tables 3-9 and 3-12)."""
    return np.array([1.00, 0.90, 0.80] if supplementary else [0.96, 0.87, 0.77])[safety_class]
