"""The ten inputs of the soil model, and a table of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Floats, Index

K_INPUTS = ("redox_mv", "ph", "resistivity_ohm_m", "chloride_ppm", "bicarbonate_ppm", "sulfate_ppm")
ALPHA_INPUTS = ("potential_v", "water_pct", "bulk_density_g_cm3", "coating")
INPUTS = K_INPUTS + ALPHA_INPUTS

_WORDS = {
    "redox_mv": ("redox potential", "mV"),
    "ph": ("pH", ""),
    "resistivity_ohm_m": ("resistivity", "ohm·m"),
    "chloride_ppm": ("chloride", "ppm"),
    "bicarbonate_ppm": ("bicarbonate", "ppm"),
    "sulfate_ppm": ("sulfate", "ppm"),
    "potential_v": ("pipe-to-soil potential", "V"),
    "water_pct": ("water content", "%"),
    "bulk_density_g_cm3": ("bulk density", "g/cm³"),
    "coating": ("coating score", ""),
    "age_yr": ("age", "yr"),
}
LABELS = {name: label for name, (label, _) in _WORDS.items()}
UNITS = {name: unit for name, (_, unit) in _WORDS.items()}


@dataclass(frozen=True, eq=False)
class Soils:
    """One entry per site or segment. An unknown value is NaN and an unknown texture is ""."""

    values: Mapping[str, Floats]  # all of INPUTS; the coating is its score
    texture: NDArray[np.object_]

    @classmethod
    def of(cls, count: int = 1, texture: object = "", **given: object) -> Self:
        """Each argument is one value for all, or one per entry."""
        if unknown := given.keys() - set(INPUTS):
            raise TypeError(f"not inputs of the soil model: {', '.join(sorted(unknown))}")
        values = {name: np.full(count, given.get(name, np.nan), dtype=float) for name in INPUTS}
        return cls(values, np.full(count, texture, dtype=object))

    def __len__(self) -> int:
        return len(self.texture)

    def take(self, index: Index) -> Self:
        return type(self)({name: column[index] for name, column in self.values.items()}, self.texture[index])

    def filled_from(self, other: "Soils") -> Self:
        """These values, and the other's wherever these are unknown."""
        values = {name: np.where(np.isnan(own), other.values[name], own) for name, own in self.values.items()}
        return type(self)(values, np.where(self.texture == "", other.texture, self.texture))


@dataclass(frozen=True, eq=False)
class Pits:
    """The deepest pit of each excavation, with its age and soil."""

    depth_mm: Floats
    age_yr: Floats
    soils: Soils

    def __len__(self) -> int:
        return len(self.depth_mm)

    def take(self, index: Index) -> Self:
        return type(self)(self.depth_mm[index], self.age_yr[index], self.soils.take(index))
