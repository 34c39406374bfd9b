"""What a soil value may be, whether it is typed in a project or comes in a table."""

import difflib
import re
from collections.abc import Iterable, Mapping

import numpy as np

from forecast import units
from forecast.arrays import Bools, Floats, Values
from forecast.errors import InputError
from forecast.soil.texture import CLASS_OF_TEXTURE
from forecast.soil.variables import LABELS, UNITS
from forecast.units import Dimension, Unit

REDOX = Dimension("a redox potential", "150 mV", (Unit("mV", 1), Unit("V", 1e3)))
PERCENT = Dimension(
    "a percentage", "24 %", (Unit("%", 1, "pct percent pc wt% %wt %byweight %w/w"), Unit("fraction", 100))
)
BULK_DENSITY = Dimension(
    "a bulk density",
    "1.3 g/cm³",
    tuple(Unit(unit.symbol, unit.scale / 1e3, unit.aliases) for unit in units.DENSITY.units),
)
DIMENSIONS = {
    "redox_mv": REDOX,
    "resistivity_ohm_m": units.RESISTIVITY,
    "chloride_ppm": units.CONCENTRATION,
    "bicarbonate_ppm": units.CONCENTRATION,
    "sulfate_ppm": units.CONCENTRATION,
    "potential_v": units.POTENTIAL,
    "water_pct": PERCENT,
    "bulk_density_g_cm3": BULK_DENSITY,
}
# What a soil can have at all. The range that a model was fitted on is narrower, and only raises a flag.
POSSIBLE = {
    "redox_mv": (-1000, 1200),
    "ph": (1, 13),
    "resistivity_ohm_m": (0.05, 1e5),
    "chloride_ppm": (0, 2e5),
    "bicarbonate_ppm": (0, 2e5),
    "sulfate_ppm": (0, 2e5),
    "potential_v": (-3, -0.1),
    "water_pct": (0, 100),
    "bulk_density_g_cm3": (0.1, 3),
    "coating": (0, 1),
}
POTENTIAL_REMEDY = 'Give it against Cu/CuSO₄, with its minus sign and its unit: "-0.85 V" or "-850 mV".'

_UNKNOWN = ("", "unknown", "na", "notknown")
# Categories of the PHMSA incident forms that the field data hold no example of.
_UNSCORED = ("other", "composite", "fieldappliedepoxy", "extrudedpolyethylene", "polyolefin")
_COATINGS = {
    "fbe": ("fusion bonded epoxy", "fusion bond epoxy", "fusion bonded epoxy fbe"),
    "coal tar": ("ctc", "cte", "coal tar enamel"),
    "tape wrap": ("wtc", "tape", "wrap tape", "polyethylene tape", "pe tape", "cold applied tape"),
    "asphalt enamel": ("aec", "asphalt"),
    "broken": ("damaged",),
    "bare": ("nc", "none", "un", "non", "no", "bare steel", "bare pipe"),
}
_TEXTURE_CODES = {
    "sand": "s",
    "sandy": "s",
    "silt": "si",
    "silty": "si",
    "clay": "c",
    "loam": "l",
    "loamy": "l",
}


def impossible(name: str, values: Values) -> Bools:
    low, high = POSSIBLE[name]
    return np.less(values, low) | np.greater(values, high)


def checked(name: str, value: float) -> float:
    if not impossible(name, value):
        return value
    low, high = POSSIBLE[name]
    shown = f"{value:g} {UNITS[name]}".strip()
    if name == "potential_v":
        doubt = "sign" if value > 0 else "unit"
        raise InputError(f"a pipe-to-soil potential of {shown} has a doubtful {doubt}", POTENTIAL_REMEDY)
    raise InputError(
        f"{shown} is not a possible {LABELS[name]}",
        f"It must be from {low:g} to {high:g} {UNITS[name]}".strip() + ": check the value and its unit.",
    )


def parse_soil_value(name: str, written: object) -> float:
    """A quantity such as "1700 ohm·cm" or "<1.0 ppm". A detection limit reads as the limit."""
    text = str(written).lstrip("<≤ ") if name.endswith("_ppm") else written
    return checked(name, DIMENSIONS[name].parse(text))


def texture_name(written: object) -> str:
    """One of the twelve USDA textures, from its name or its code (SCL, SiL); "" if it is not known."""
    plain = _plain(written).removesuffix("soil")
    if plain in _UNKNOWN:
        return ""
    for name in CLASS_OF_TEXTURE:
        if plain in (_plain(name), "".join(_TEXTURE_CODES[word] for word in name.split())):
            return name
    raise InputError(f'"{written}" is not a USDA texture', _suggestion(written, CLASS_OF_TEXTURE))


def coating_score(written: object, scores: Mapping[str, float]) -> float:
    """The score of a coating's name, or a score given as it is; NaN if it is not known."""
    if re.fullmatch(r"\d*[.,]?\d+", text := str(written).strip()):
        return checked("coating", float(text.replace(",", ".")))
    plain = re.sub("coat(ing|ed)$", "", _plain(written))  # so "uncoated" is "un"
    if _plain(written) in _UNKNOWN:
        return np.nan
    for name, score in scores.items():
        if plain in map(_plain, (name, *_COATINGS.get(name, ()))):
            return score
    if plain in _UNSCORED:
        return np.nan
    remedy = f"{_suggestion(written, scores)} For another coating, give a score from 0 (perfect) to 1 (bare)."
    raise InputError(f'the model has no score for the coating "{written}"', remedy)


def shares_add_up(sand_pct: Values, silt_pct: Values, clay_pct: Values) -> Bools:
    shares: Floats = np.array([sand_pct, silt_pct, clay_pct])
    return (np.abs(shares.sum(axis=0) - 100) <= 3) & (shares >= 0).all(axis=0)


def _plain(written: object) -> str:
    return re.sub(r"[\W_]", "", str(written).casefold())


def _suggestion(written: object, names: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(str(written).lower(), list(names), n=1, cutoff=0.8)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Use one of: {', '.join(names)}."
