"""ASME B31G: original, modified and effective area. Second-hand, and checked on worked cases."""

import numpy as np

from forecast.arrays import Floats, Values
from forecast.strength.capacity import remaining_strength
from forecast.units import PSI_MPA

DEPTH_LIMIT = 0.80
DESIGN_FACTOR = 0.72
HIGHEST_SMYS_MPA, HOTTEST_C = 483.0, 120.0
# The slack keeps a length of exactly z = 20 on the same side of the step in inches and in mm.
_PARABOLIC_UP_TO_Z = 20 + 1e-9


def flow_stress_mpa(smys_mpa: Values, *, modified: bool, smts_mpa: Values = np.inf) -> Floats:
    """1.1 SMYS, or SMYS + 10 ksi when modified, and at most SMTS."""
    return np.minimum(np.add(smys_mpa, 1e4 * PSI_MPA) if modified else np.multiply(smys_mpa, 1.1), smts_mpa)


def length_ratio(length_mm: Values, diameter_mm: Values, wall_mm: Values) -> Floats:
    """z = l² / (D t)."""
    return np.square(length_mm) / (diameter_mm * wall_mm)


def bulging_factor(z: Floats, *, modified: bool) -> Floats:
    """Original: M = sqrt(1 + 0.8 z), infinite past z = 20.

    Modified: M = sqrt(1 + 0.6275 z − 0.003375 z²), and 0.032 z + 3.3 past z = 50.
    """
    if not modified:
        return np.where(z <= _PARABOLIC_UP_TO_Z, np.sqrt(1 + 0.8 * z), np.inf)
    short = np.minimum(z, 50)
    return np.where(z <= 50, np.sqrt(1 + short * (0.6275 - 0.003375 * short)), 0.032 * z + 3.3)


def shape_factor(z: Floats, *, modified: bool) -> Values:
    """The area lost, as a share of depth × length: 0.85 when modified, else ⅔, and 1 past z = 20."""
    return 0.85 if modified else np.where(z <= _PARABOLIC_UP_TO_Z, 2 / 3, 1.0)


def burst_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    smys_mpa: Values,
    depth_frac: Values,
    length_mm: Values,
    *,
    modified: bool,
    smts_mpa: Values = np.inf,
) -> Floats:
    """The predicted failure pressure of a flaw, in MPa, with no safety factor.

        burst = 2 t flow / D · (1 − A) / (1 − A/M),   z = l² / (D t)
        original:  flow = 1.1 SMYS;  A = ⅔ d/t and M = sqrt(1 + 0.8 z);  past z = 20, A = d/t and M = ∞
        modified:  flow = SMYS + 10 ksi;  A = 0.85 d/t;  M = sqrt(1 + 0.6275 z − 0.003375 z²),
                   or 0.032 z + 3.3 past z = 50

    Args:
        diameter_mm, wall_mm: the outside diameter D and the wall t.
        smys_mpa: the specified minimum yield strength.
        depth_frac, length_mm: the flaw's greatest depth d/t, and its length l along the pipe.
        modified: the 0.85 dL method, in place of the original.
        smts_mpa: the specified minimum tensile strength, which caps the flow stress.

    Valid to d/t 0.80, SMYS 483 MPa and 120 °C. Beyond them it still gives the equation's value.
    Source: ASME B31G, second-hand.

    >>> round(float(burst_pressure_mpa(609.6, 8.74, 448.2, 0.4, 100, modified=True)), 2)
    12.73
    """
    z = length_ratio(length_mm, diameter_mm, wall_mm)
    lost = shape_factor(z, modified=modified) * np.minimum(depth_frac, 1.0)
    intact_mpa = 2 * wall_mm * flow_stress_mpa(smys_mpa, modified=modified, smts_mpa=smts_mpa) / diameter_mm
    return intact_mpa * remaining_strength(lost, bulging_factor(z, modified=modified))


def safe_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    smys_mpa: Values,
    depth_frac: Values,
    length_mm: Values,
    design_factor: Values = DESIGN_FACTOR,
    *,
    modified: bool,
    smts_mpa: Values = np.inf,
) -> Floats:
    """safe = F · burst, in MPa. It is not capped at the design pressure.

    `design_factor` is F. The other arguments, the range and the source are those of `burst_pressure_mpa`.

    >>> round(float(safe_pressure_mpa(609.6, 8.74, 448.2, 0.4, 100, 0.72, modified=True)), 2)
    9.16
    """
    return design_factor * burst_pressure_mpa(
        diameter_mm, wall_mm, smys_mpa, depth_frac, length_mm, modified=modified, smts_mpa=smts_mpa
    )


def estimated_repair_factor(pressure_mpa: Values, safe_mpa: Values) -> Floats:
    """ERF = operating pressure / safe pressure. Above 1 the defect is unacceptable.

    It is infinite where no pressure is safe.

    >>> float(estimated_repair_factor(7.0, 8.0))
    0.875
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(pressure_mpa, safe_mpa)
