"""The limits that a longitudinal load sets on single defects."""

import numpy as np

from forecast.arrays import Bools, Floats, Values
from forecast.assessment.methods import Method
from forecast.inputs.defects import Defects
from forecast.strength import factors, longitudinal, part_b


def is_loaded(defects: Defects) -> Bools:
    return (defects.axial_mpa != 0) | (defects.bending_mpa != 0)


def is_circumferential(defects: Defects, from_frac: float) -> Bools:
    """Loaded, and wide enough for §4.4. Length plays no part, so that no defect can outgrow the check."""
    return is_loaded(defects) & (defects.width_mm >= from_frac * np.pi * defects.diameter_mm)


def compressive_stress_mpa(defects: Defects) -> Floats:
    """σL, with every defect on the compressed side of any bend."""
    return defects.axial_mpa - defects.bending_mpa


def loaded_width_mm(defects: Defects) -> Floats:
    """The whole circumference, where the width is unknown."""
    return np.fmin(defects.width_mm, np.pi * defects.diameter_mm)


def usage_factors(method: Method, defects: Defects) -> tuple[Values, Values]:
    """ξ, and the factor by which the method's pressure differs from the one that H1 works on."""
    if method.name == "dnv-a":
        return factors.xi(defects.safety_class), 1.0
    return 1.0, part_b.MODELLING_FACTOR * defects.design_factor


def compression_limit_mpa(
    method: Method, defects: Defects, depth_frac: Floats, unloaded_mpa: Floats
) -> Floats:
    """§4.3 or §8.3; infinite where the load is too small to matter."""
    xi, usage = usage_factors(method, defects)
    pipe = defects.diameter_mm, defects.wall_mm, method.material_factor * defects.fu_mpa
    bare_mpa = unloaded_mpa / usage
    loaded_mpa = longitudinal.compressed_pressure_mpa(
        *pipe, depth_frac, loaded_width_mm(defects), compressive_stress_mpa(defects), bare_mpa, xi
    )
    matters = (loaded_mpa < bare_mpa) | ((loaded_mpa == 0) & (compressive_stress_mpa(defects) < 0))
    return np.where(matters, usage * loaded_mpa, np.inf)


def circumferential_factors(defects: Defects) -> tuple[Floats, Floats]:
    """γmc and η. We have only those of 2004, so class very high takes class high's."""
    supplementary = defects.supplementary_material
    safety_class = np.minimum(defects.safety_class, factors.SafetyClass.HIGH)
    gamma_mc = factors.gamma_mc(safety_class, supplementary=supplementary)
    return gamma_mc, factors.eta(safety_class, supplementary=supplementary)


def circumferential_limits_mpa(method: Method, defects: Defects, depth_frac: Floats) -> tuple[Floats, Floats]:
    """§4.4: pcorr,circ, and the pressure at which the ligament reaches its stress limit."""
    size, safety_class = (defects.diameter_mm, defects.wall_mm), defects.safety_class
    gamma_mc, eta = circumferential_factors(defects)
    fy_mpa, fu_mpa = method.material_factor * defects.fy_mpa, method.material_factor * defects.fu_mpa
    load = loaded_width_mm(defects), compressive_stress_mpa(defects)
    return (
        longitudinal.circumferential_pressure_mpa(
            *size, fu_mpa, depth_frac, *load, gamma_mc, factors.xi(safety_class)
        ),
        longitudinal.ligament_pressure_mpa(
            *size, fy_mpa, depth_frac, defects.axial_mpa, defects.bending_mpa, eta
        ),
    )
