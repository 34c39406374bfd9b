"""ASME B31G: original, modified and effective area. Second-hand, and checked on worked cases."""

import numpy as np

from forecast.arrays import Floats, Values
from forecast.strength.capacity import remaining_strength
from forecast.units import PSI_MPA

DEPTH_LIMIT = 0.80
DESIGN_FACTOR = 0.72
# The slack keeps a length of exactly z = 20 on the same side of the step in inches and in mm.
_PARABOLIC_UP_TO_Z = 20 + 1e-9


def flow_stress_mpa(smys_mpa: Values, *, modified: bool) -> Floats:
    """1.1 SMYS, or SMYS + 10 ksi when modified."""
    return np.add(smys_mpa, 1e4 * PSI_MPA) if modified else np.multiply(smys_mpa, 1.1)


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
) -> Floats:
    """2 t flow / D · (1 − a) / (1 − a/M), where a is the shape factor times d/t. Valid to d/t 0.80.

    >>> round(float(burst_pressure_mpa(609.6, 8.74, 448.2, 0.4, 100, modified=True)), 2)
    12.73
    """
    z = length_ratio(length_mm, diameter_mm, wall_mm)
    lost = shape_factor(z, modified=modified) * np.minimum(depth_frac, 1.0)
    intact_mpa = 2 * wall_mm * flow_stress_mpa(smys_mpa, modified=modified) / diameter_mm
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
) -> Floats:
    """The design factor times the burst pressure. Not capped at the design pressure."""
    burst_mpa = burst_pressure_mpa(diameter_mm, wall_mm, smys_mpa, depth_frac, length_mm, modified=modified)
    return design_factor * burst_mpa


def estimated_repair_factor(pressure_mpa: Values, safe_mpa: Values) -> Floats:
    """ERF = operating pressure / safe pressure. Above 1 the defect is unacceptable."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(pressure_mpa, safe_mpa)
