"""A project's soil along the line."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.errors import InputError
from forecast.inputs.soil.headers import SEGMENT
from forecast.inputs.soil.table import SoilTable
from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.soil_models import load_model
from forecast.soil import values
from forecast.soil.model import SoilModel
from forecast.soil.variables import INPUTS, Soils
from forecast.units import DAYS_PER_YEAR, years_between


@dataclass(frozen=True, eq=False)
class LineSoil:
    """The table's segments in order of distance, then one more soil for the rest of the line."""

    model: SoilModel
    from_m: Floats
    to_m: Floats
    soils: Soils
    age_yr: Floats  # NaN where the installation is not dated
    notes: tuple[Note, ...] = ()

    @property
    def elsewhere(self) -> int:
        return len(self.from_m)

    def soil_at(self, distance_m: Floats) -> Ints:
        """A boundary belongs to the segment that starts there."""
        latest = np.searchsorted(self.from_m, distance_m, side="right") - 1
        return np.where(distance_m <= np.append(self.to_m, -np.inf)[latest], latest, self.elsewhere)


def read_line_soil(project: Project, on: dt.date) -> LineSoil:
    """The soils, and the pipe's age in each on the given day."""
    if (section := project.soil) is None:
        remedy = 'Add [soil] with what is known, such as texture = "clay", or with file = "soil.csv".'
        raise InputError("the soil model needs a [soil] section", remedy, file=project.path)
    model = load_model(section.model)
    general = soil_of(section.soil_values(), model, project.path)
    age_yr = years_between(project.line.installed, on) if project.line.installed else np.nan
    if section.file is None:
        return LineSoil(model, np.empty(0), np.empty(0), general, np.array([age_yr]))
    table = SoilTable(section.file, section.sheet, SEGMENT)
    order, from_m, to_m = _stretches(table)
    own, own_age_yr = table.soils(model.coating_scores).take(order), _own_age_yr(table, on)[order]
    padded = Soils({name: np.append(own.values[name], np.nan) for name in INPUTS}, np.append(own.texture, ""))
    ages_yr = np.append(np.where(np.isnan(own_age_yr), age_yr, own_age_yr), age_yr)
    return LineSoil(model, from_m, to_m, padded.filled_from(general), ages_yr, table.notes())


def soil_of(given: Mapping[str, float | str], model: SoilModel, file: Path, count: int = 1) -> Soils:
    """`count` copies of the soil whose values a project gives."""
    try:
        coating = values.coating_score(given.get("coating", ""), model.coating_scores)
    except InputError as error:
        raise InputError(error.problem, error.remedy, file=file, key="coating") from None
    return Soils.of(
        count, **{**given, "coating": coating, "texture": values.texture_name(given.get("texture", ""))}
    )


def _own_age_yr(table: SoilTable, on: dt.date) -> Floats:
    if "age_yr" in table:
        table.note(f'"{table.header("age_yr")}" is not used: the age comes from the date of installation.')
    age_yr = on.year + years_between(dt.date(on.year, 1, 1), on) - table.years("installed")
    remedy = "Check the date; a section laid since the run has none of its defects."
    table.refuse(age_yr < -0.5, "installed", "is after the latest run", remedy)
    return np.maximum(age_yr, 1 / DAYS_PER_YEAR)


def _stretches(table: SoilTable) -> tuple[Ints, Floats, Floats]:
    field = "from_m" if "from_m" in table else "distance_m"
    if field not in table:
        remedy = "Add from_m and to_m, or distance_m for single samples. Other units of length work too."
        raise table.error("has no distances", remedy)
    start_m = table.numbers(field)
    table.refuse(np.isnan(start_m), field, "is empty", "Give each row its distance.")
    order = np.argsort(start_m, kind="stable")
    position = np.argsort(order)
    from_m = start_m[order]
    repeated = np.diff(from_m, prepend=-np.inf) == 0
    table.refuse(repeated[position], field, "repeats another row's distance", "Keep one row for each place.")
    if field == "distance_m" and "to_m" not in table:
        table.note("the rows are single samples, so each defect takes the nearest one.")
        between_m = (from_m[1:] + from_m[:-1]) / 2
        return order, np.append(-np.inf, between_m), np.append(between_m, np.inf)
    next_m, end_m = np.append(from_m[1:], np.inf), table.numbers("to_m")
    table.refuse(end_m <= start_m, "to_m", "is not beyond the segment's start", "Check both distances.")
    table.refuse(
        end_m > next_m[position] + 1e-6, "to_m", "overlaps the next segment", "End it where that starts."
    )
    if np.isnan(end_m).any():
        table.note("a segment with no end runs to the next one, and the last to the end of the line.")
    return order, from_m, np.where(np.isnan(end_m[order]), next_m, end_m[order])
