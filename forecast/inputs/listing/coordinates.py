"""Latitude and longitude, in decimal degrees or in degrees, minutes and seconds."""

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.listing.columns import Columns

_LIMITS_DEG = {"latitude": 90, "longitude": 180}
_PART = r"(\d{1,3}(?:\.\d+)?)"
_SEXAGESIMAL = rf"""^([-NSEW]?)\s*{_PART}[°º:\s]*(?:{_PART}['′’:\s]*)?(?:{_PART}["″”'\s]*)?([NSEW]?)$"""


def read_coordinates(columns: Columns) -> dict[str, Floats]:
    """Both or neither. Databases write 0, 0 for a place that they do not know."""
    read = {field: _degrees(columns, field) for field in _LIMITS_DEG}
    if not any(field in columns for field in read):
        return read
    latitude, longitude = read.values()
    unknown = np.isnan(latitude + longitude) | ((latitude == 0) & (longitude == 0))
    return {field: np.where(unknown, np.nan, degrees) for field, degrees in read.items()}


def _degrees(columns: Columns, field: str) -> Floats:
    table = columns.table
    degrees = columns.numbers(field, np.zeros(len(table), dtype=bool))
    if field not in columns:
        return degrees
    texts = columns.text(field)
    if (written := np.isnan(degrees) & (texts != "").to_numpy()).any():
        degrees[written] = _sexagesimal(texts[written])
    if (np.abs(degrees) > _LIMITS_DEG[field]).any():
        table.note(f'"{columns.header(field)}" is not read, since its values are not degrees of {field}.')
        return np.full(len(table), np.nan)
    return degrees


def _sexagesimal(texts: pd.Series) -> Floats:
    parts = texts.str.upper().str.replace(",", ".").str.extract(_SEXAGESIMAL)
    degrees, minutes, seconds = (pd.to_numeric(parts[place]) for place in (1, 2, 3))
    negative = parts[0].isin(["-", "S", "W"]) | parts[4].isin(["S", "W"])
    size = degrees + minutes.fillna(0) / 60 + seconds.fillna(0) / 3600
    return np.where(negative, -size, size)
