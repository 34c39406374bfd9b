"""How the extreme-value family of the simulated pit depths changes with age."""

from dataclasses import dataclass

import numpy as np

from forecast.errors import ForecastError
from forecast.extremes.fit import GevFit, fit_gev
from forecast.inputs.soil.pits import Excavations
from forecast.soil.model import SoilModel
from forecast.soil.outlook import simulate_site
from forecast.soil.texture import ALL_SOILS, CLASSES, soil_class
from forecast.soil.variables import Soils

AGES_YR = (5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 70.0)
SAMPLE = 2000


@dataclass(frozen=True, eq=False)
class FamilyByAge:
    label: str
    fits: tuple[GevFit | None, ...]  # one for each of AGES_YR; None where the depths admit no fit


def families_by_age(model: SoilModel, dug: Excavations, site: int, seed: int) -> tuple[FamilyByAge, ...]:
    """Each soil class in the table with all its inputs drawn and no scatter, then one site as forecast.

    The lognormal scatter has a heavy tail at any age, and would hide what the soil does.
    """
    present = set(soil_class(dug.pits.soils.texture))
    cases = [
        ("all soils" if name == ALL_SOILS else name, Soils.of(texture=name), False)
        for name in CLASSES
        if name in present and model.law(name).inputs
    ]
    cases.append((f"site {dug.site[site]}, with scatter", dug.pits.soils.take(np.array([site])), True))
    return tuple(
        FamilyByAge(label, tuple(_fit(model, soil, age_yr, seed, scatter) for age_yr in AGES_YR))
        for label, soil, scatter in cases
    )


def _fit(model: SoilModel, soil: Soils, age_yr: float, seed: int, scatter: bool) -> GevFit | None:
    depth_mm, _ = simulate_site(model, soil, age_yr, seed, scatter=scatter)
    try:
        return fit_gev(depth_mm[:SAMPLE])
    except ForecastError:
        return None
