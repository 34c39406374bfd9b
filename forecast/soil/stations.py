"""A surveyor's stations."""

import re

from forecast.errors import InputError
from forecast.units import DISTANCE, Unit

STATION = r"(?i)\s*(?:(?:sta\.?|km|kp|pk|k)\s*)?(-?)(\d{1,9})\s*\+\s*(\d{2,3})(?:[.,](\d*))?\s*"


def station_m(written: str, unit: Unit | None = None) -> float:
    """69+05 is hundreds of feet and 2+105 is kilometres and metres, unless `unit` says feet or metres.

    >>> round(station_m("69+05.0"), 2), station_m("2+105.5")
    (2104.64, 2105.5)
    """
    if not (found := re.fullmatch(STATION, written)):
        raise InputError(f'"{written}" is not a station', "Write it like 69+05.0 (feet) or 2+105 (metres).")
    sign, whole, rest, decimals = found.groups()
    if unit is None or unit.symbol not in ("ft", "m"):
        unit = DISTANCE.unit("ft" if len(rest) == 2 else "m")
    return float(f"{sign}{whole}{rest}.{decimals or 0}") * unit.scale
