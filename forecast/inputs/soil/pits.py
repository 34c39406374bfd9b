"""Tables of excavations, for forecasting at each site or for fitting a model."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Floats, Ints
from forecast.inputs.soil.headers import PIT
from forecast.inputs.soil.potentials import site_potentials_v
from forecast.inputs.soil.table import SoilTable
from forecast.notes import Note
from forecast.soil.variables import Pits
from forecast.units import US_UNITS, DisplayUnits

DEEPEST_PIT_MM, OLDEST_PIPE_YR = 60, 200


@dataclass(frozen=True, eq=False)
class Excavations:
    path: Path
    site: NDArray[np.object_]  # the table's own name, else its row number
    row: Ints
    pits: Pits  # NaN where a depth or an age is not given
    units: DisplayUnits
    notes: tuple[Note, ...]


def read_pits(path: Path, coating_scores: Mapping[str, float], sheet: str | None = None) -> Excavations:
    table = SoilTable(path, sheet, PIT)
    has_age = "age_yr" in table or ("installed" in table and "date" in table)
    for given, what in ((has_age, "age_yr"), ("depth_mm" in table, "depth_mm")):
        if not given:
            raise table.error(
                f"has no {what} column", "A fit needs each excavation's deepest pit and its age."
            )
    return excavations(table, coating_scores)


def excavations(table: SoilTable, coating_scores: Mapping[str, float]) -> Excavations:
    soils = table.soils(coating_scores, site_potentials_v(table))
    rows, names = table.table.rows, table.text("site")
    pits = Pits(_depth_mm(table), _age_yr(table), soils)
    site = np.where(names == "", rows.astype(str).astype(object), names)
    return Excavations(table.table.path, site, rows, pits, _display_units(table), table.notes())


def _depth_mm(table: SoilTable) -> Floats:
    depth_mm = table.numbers("depth_mm")
    remedy = "Check the unit, or rename the column if it is the depth of cover or of the sample."
    table.refuse(
        (depth_mm < 0) | (depth_mm > DEEPEST_PIT_MM), "depth_mm", "is not the depth of a pit", remedy
    )
    return depth_mm


def _age_yr(table: SoilTable) -> Floats:
    stated_yr = table.positive("age_yr", OLDEST_PIPE_YR, "years")
    if not np.isnan(stated_yr).any():
        return stated_yr
    dated_yr = table.years("date") - table.years("installed")
    table.refuse(dated_yr <= 0, "date", "is not after the installation", "Check both dates.")
    return np.where(np.isnan(stated_yr), dated_yr, stated_yr)


def _display_units(table: SoilTable) -> DisplayUnits:
    if {table.unit_symbol("depth_mm"), table.unit_symbol("wall_mm")} & {"in", "mil"}:
        return US_UNITS
    return DisplayUnits()
