"""The twelve USDA textures, and the soil class whose coefficients each one takes."""

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Values

ALL_SOILS = "all"
# PHMSA report 330, §4.2.2. For sandy clay it allows the sandy-clay-loam set too, but it finds that set
# too shallow for most soils.
CLASS_OF_TEXTURE = {
    "clay": "clay",
    "clay loam": "clay loam",
    "sandy clay loam": "sandy clay loam",
    "sand": "sandy clay loam",
    "loamy sand": "sandy clay loam",
    "sandy loam": "sandy clay loam",
    "loam": ALL_SOILS,
    "silt loam": ALL_SOILS,
    "silt": ALL_SOILS,
    "silty clay loam": ALL_SOILS,
    "silty clay": ALL_SOILS,
    "sandy clay": ALL_SOILS,
}
CLASSES = tuple(dict.fromkeys(CLASS_OF_TEXTURE.values()))


def soil_class(texture: NDArray[np.object_]) -> NDArray[np.object_]:
    """The class of each texture; "all" where the texture is unknown."""
    classes = np.full(len(texture), ALL_SOILS, dtype=object)
    for name in set(texture) & CLASS_OF_TEXTURE.keys():
        classes[texture == name] = CLASS_OF_TEXTURE[name]
    return classes


def usda_texture(sand_pct: Values, silt_pct: Values, clay_pct: Values) -> NDArray[np.object_]:
    """The USDA texture triangle (limits second-hand). The shares are scaled to add up to 100.

    >>> usda_texture(np.array([33.0, 20.0]), np.array([33.0, 65.0]), np.array([34.0, 15.0])).tolist()
    ['clay loam', 'silt loam']
    """
    total = np.add(sand_pct, silt_pct) + clay_pct
    sand, silt, clay = (np.round(100 * share / total, 6) for share in (sand_pct, silt_pct, clay_pct))
    first_that_holds = {
        "sand": silt + 1.5 * clay < 15,
        "loamy sand": silt + 2 * clay < 30,
        "sandy clay": (clay >= 35) & (sand > 45),
        "silty clay": (clay >= 40) & (silt >= 40),
        "clay": clay >= 40,
        "silty clay loam": (clay >= 27) & (sand <= 20),
        "clay loam": (clay >= 27) & (sand <= 45),
        "sandy clay loam": (clay >= 20) & (silt < 28) & (sand > 45),
        "silt": (silt >= 80) & (clay < 12),
        "silt loam": silt >= 50,
        "loam": (clay >= 7) & (silt >= 28) & (sand <= 52),
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), "sandy loam").astype(object)
