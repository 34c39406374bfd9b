"""Single defects under longitudinal stress: DNV-RP-F101, October 2004, §4.3, §4.4 and §8.3.

Stresses are those from outside loads in the nominal wall, negative in compression.
"""

import numpy as np

from forecast.arrays import Floats, Values
from forecast.strength.capacity import intact_pressure_mpa

# §4.4 holds for corrosion up to this many wall thicknesses long.
LONGEST_GROOVE_WALLS = 1.5


def area_factor(depth_frac: Values, width_mm: Values, diameter_mm: Values) -> Floats:
    """Ar = 1 − (d/t) c / (π D): the share of the cross-section that is left."""
    return 1 - np.minimum(depth_frac, 1) * np.minimum(width_mm / (np.pi * diameter_mm), 1)


def compression_factor(
    stress_mpa: Values, fu_mpa: Values, area: Values, hoop_share: Values, xi: Values = 1.0
) -> Floats:
    """H1 = (1 + σL / (ξ fu Ar)) / (1 − h / (2 ξ Ar)), held between 0 and 1.

    h is the pressure without the load as a share of 2 t fu / (D − t): γm R in §4.3, γmc in §4.4, and R in
    §8.3, where ξ is 1. H1 falls below 1 just where σL passes §8.3's limit, −0.5 fu h.

    >>> round(float(compression_factor(-200, 455.1, 0.9099, 0.2934, 0.85)), 3)
    0.533
    """
    load, relief = -np.divide(stress_mpa, xi * fu_mpa), np.divide(hoop_share, 2 * xi)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(load >= area, 0.0, np.where(load > relief, (area - load) / (area - relief), 1.0))


def compressed_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    fu_mpa: Values,
    depth_frac: Values,
    width_mm: Values,
    stress_mpa: Values,
    unloaded_mpa: Values,
    xi: Values = 1.0,
) -> Floats:
    """The pressure of a single defect under longitudinal compression, in MPa: H1 times `unloaded_mpa`.

    Args:
        diameter_mm, wall_mm, fu_mpa: the outside diameter, the wall and the tensile strength.
        depth_frac, width_mm: the depth d/t, and the width c around the pipe.
        stress_mpa: σL. Tension changes nothing.
        unloaded_mpa: pcorr for §4.3, or Pf for §8.3.
        xi: the usage factor ξ for §4.3, or 1 for §8.3.

    `compression_factor` gives H1. It does not hold for interacting defects or profiles.

    >>> round(float(compressed_pressure_mpa(219, 14.5, 455.1, 0.62, 100, -200, 10.0, 0.85)), 2)
    4.8
    """
    hoop_share = unloaded_mpa / intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa)
    area = area_factor(depth_frac, width_mm, diameter_mm)
    return unloaded_mpa * compression_factor(stress_mpa, fu_mpa, area, hoop_share, xi)


def circumferential_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    fu_mpa: Values,
    depth_frac: Values,
    width_mm: Values,
    stress_mpa: Values,
    gamma_mc: Values,
    xi: Values,
) -> Floats:
    """pcorr,circ = γmc · 2 t fu / (D − t) · H1 (§4.4, second-hand), in MPa.

    The arguments are those of `compressed_pressure_mpa`, with the factor γmc. Valid up to a length of 1.5 t.

    >>> round(float(circumferential_pressure_mpa(219, 14.5, 455.1, 0.3, 400, -200, 0.76, 0.85)), 1)
    40.0
    """
    unloaded_mpa = gamma_mc * intact_pressure_mpa(diameter_mm, wall_mm, fu_mpa)
    return compressed_pressure_mpa(
        diameter_mm, wall_mm, fu_mpa, depth_frac, width_mm, stress_mpa, unloaded_mpa, xi
    )


def ligament_pressure_mpa(
    diameter_mm: Values,
    wall_mm: Values,
    fy_mpa: Values,
    depth_frac: Values,
    axial_mpa: Values,
    bending_mpa: Values,
    eta: Values,
) -> Floats:
    """The pressure up to which |σL + p (D − t) / (4 t)| ≤ η fy (1 − d/t) (§4.4, second-hand).

    It is 0 where the loads alone break the limit: pressure relieves compression, but a line can be vented.
    `axial_mpa` and the size of `bending_mpa` make up σL. Valid up to a length of 1.5 t.

    >>> round(float(ligament_pressure_mpa(219, 14.5, 358, 0.3, 100, 0, 0.87)), 1)
    33.5
    """
    limit_mpa = eta * fy_mpa * (1 - np.asarray(depth_frac))
    pressure_mpa = (limit_mpa - axial_mpa - bending_mpa) * 4 * wall_mm / (diameter_mm - wall_mm)
    return np.where(np.abs(axial_mpa) + bending_mpa <= limit_mpa, pressure_mpa, 0.0)
