"""What acts on the pipe beside the operating pressure (DNV-RP-F101, October 2004, §2.6, §2.7 and §4.3)."""

import numpy as np

from forecast.arrays import Floats, Values

GRAVITY_M_PER_S2 = 9.80665
HOTTEST_C = 200.0


def derating_mpa(temperature_c: Values) -> Floats:
    """The loss of yield and of tensile strength (Figure 2-3, second-hand). The figure ends at 200 °C.

    >>> float(derating_mpa(75))
    15.0
    """
    return np.asarray(np.interp(temperature_c, [50, 100, HOTTEST_C], [0, 30, 70]))


def static_head_mpa(density_kg_per_m3: Values, height_m: Values) -> Floats:
    """ρ g h, under a column of fluid.

    >>> round(float(static_head_mpa(1025, 100)), 3)
    1.005
    """
    return np.multiply(density_kg_per_m3, height_m) * GRAVITY_M_PER_S2 / 1e6


def axial_stress_mpa(diameter_mm: Values, wall_mm: Values, force_n: Values) -> Floats:
    """σA = Fx / (π (D − t) t), in MPa, negative in compression (§4.3).

    >>> round(float(axial_stress_mpa(219, 14.5, -1e6)), 1)
    -107.3
    """
    return np.divide(force_n, np.pi * (diameter_mm - wall_mm) * wall_mm)


def bending_stress_mpa(diameter_mm: Values, wall_mm: Values, moment_n_mm: Values) -> Floats:
    """σB = 4 My / (π (D − t)² t), in MPa, for a moment in N·mm (§4.3).

    >>> round(float(bending_stress_mpa(219, 14.5, 50e6)), 1)
    105.0
    """
    return 4 * moment_n_mm / (np.pi * np.square(diameter_mm - wall_mm) * wall_mm)
