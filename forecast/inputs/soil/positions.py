"""Where a soil table's rows lie: stations, distances, and their tie to the line's own distance."""

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.soil.table import SoilTable
from forecast.project.sections.soil import SoilSection
from forecast.soil.stations import STATION, station_m
from forecast.units import DISTANCE, Unit


def point_field(table: SoilTable) -> str:
    """The column that places single readings, or "". Stations such as 69+05 are the line's own datum."""
    if "station" in table and ("distance_m" not in table or _is_stationed(table, "station").any()):
        return "station"
    return "distance_m" if "distance_m" in table else ""


def positions_m(table: SoilTable, field: str, section: SoilSection) -> Floats:
    """On the table's own datum; NaN where blank."""
    if field not in table:
        return table.numbers(field)
    stated = DISTANCE.unit(section.distance_unit) if section.distance_unit else None
    unit: Unit | None = DISTANCE.find(table.unit_symbol(field)) if table.unit_symbol(field) else stated
    if _is_stationed(table, field).any():
        return table.each(field, lambda text: station_m(text, unit) if text.strip("-–— ") else np.nan)
    if not table.lacks_unit(field):
        return table.numbers(field)
    if unit is None:
        remedy = 'End the header with its unit, like (ft), or add distance_unit = "ft" under [soil].'
        raise table.error("has no unit", remedy, field)
    return table.table.numbers(table.header(field)) * unit.scale


def with_blanks_placed(table: SoilTable, field: str, at_m: Floats) -> Floats:
    """A survey is walked in order, so a reading with no position lies between its neighbours."""
    placed = np.flatnonzero(~np.isnan(at_m))
    if len(placed) == len(at_m):
        return at_m
    table.note(f"{len(at_m) - len(placed):,} of the rows have no position, and are placed by their order.")
    return np.interp(np.arange(len(at_m)), placed, at_m[placed])


def on_the_line_m(at_m: Floats, section: SoilSection) -> Floats:
    """Stretched between tie points, and shifted with the nearest one beyond them."""
    if not section.ties:
        return at_m + (section.offset_m or 0.0)
    survey_m, line_m = np.array(sorted((tie.survey_m, tie.line_m) for tie in section.ties)).T
    direction = -1 if line_m[-1] < line_m[0] else 1
    return direction * at_m + np.interp(at_m, survey_m, line_m - direction * survey_m)


def _is_stationed(table: SoilTable, field: str) -> np.ndarray:
    return pd.Series(table.text(field), dtype="str").str.fullmatch(STATION).to_numpy()
