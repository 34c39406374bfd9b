"""A project's soil along the line: `[soil]`'s own values, its table and its survey."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.errors import InputError
from forecast.inputs.soil.readings import Readings
from forecast.inputs.soil.rows import PlacedRows, Span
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
    """The table's stretches in order of distance, then one more soil for the rest of the line.

    Potentials that were measured at points are in `readings`, and not in `soils`.
    """

    model: SoilModel
    from_m: Floats
    to_m: Floats
    soils: Soils
    age_yr: Floats  # NaN where the installation is not dated
    readings: Readings | None = None
    span_m: Span | None = None  # from the first row of any table to the last
    notes: tuple[Note, ...] = ()

    @property
    def elsewhere(self) -> int:
        return len(self.from_m)

    def soil_at(self, distance_m: Floats) -> Ints:
        """A boundary belongs to the stretch that starts there."""
        latest = np.searchsorted(self.from_m, distance_m, side="right") - 1
        return np.where(distance_m <= np.append(self.to_m, -np.inf)[latest], latest, self.elsewhere)


def read_line_soil(project: Project, on: dt.date, line_m: Span | None = None) -> LineSoil:
    """The soils, and the pipe's age in each on the given day. Each table must overlap `line_m`."""
    if (section := project.soil) is None:
        remedy = 'Add [soil] with what is known, such as texture = "clay", or with file = "soil.csv".'
        raise InputError("the soil model needs a [soil] section", remedy, file=project.path)
    model = load_model(section.model)
    general = soil_of(section.soil_values(), model, project.path)
    age_yr = years_between(project.line.installed, on) if project.line.installed else np.nan
    line = LineSoil(model, np.empty(0), np.empty(0), general, np.array([age_yr]))
    if section.file:
        # Beside a survey, the table is on the line's own distances.
        tied = section.model_copy(update={"ties": (), "offset_m": None}) if section.survey else section
        line = _with_table(line, PlacedRows(section.file, section.sheet, tied, line_m), on)
    if section.survey:
        rows = PlacedRows(section.survey, section.survey_sheet, section, line_m)
        if (readings := rows.readings()) is None:
            remedy = "A survey needs a station or distance, and an off or on potential, in each row."
            raise rows.table.error("has no potentials at points", remedy)
        line = _including(replace(line, readings=_joined(line.readings, readings)), rows)
    return line


def soil_of(given: Mapping[str, float | str], model: SoilModel, file: Path, count: int = 1) -> Soils:
    """`count` copies of the soil whose values a project gives."""
    try:
        coating = values.coating_score(given.get("coating", ""), model.coating_scores)
    except InputError as error:
        raise InputError(error.problem, error.remedy, file=file, key="coating") from None
    return Soils.of(
        count, **{**given, "coating": coating, "texture": values.texture_name(given.get("texture", ""))}
    )


def _with_table(line: LineSoil, rows: PlacedRows, on: dt.date) -> LineSoil:
    table = rows.table
    potential_v = np.full(len(table), np.nan) if rows.at_points else rows.potentials_v()
    own, own_age_yr = table.soils(line.model.coating_scores, potential_v), _own_age_yr(table, on)
    line = replace(line, readings=rows.readings())
    says = ~np.isnan([*own.values.values(), own_age_yr]).all(axis=0) | (own.texture != "")
    if len(used := np.flatnonzero(says | (not rows.at_points))):
        order, from_m, to_m = rows.stretches(used)
        own, ages_yr = own.take(order), np.append(own_age_yr[order], np.nan)
        padded = Soils(
            {one: np.append(own.values[one], np.nan) for one in INPUTS}, np.append(own.texture, "")
        )
        soils, ages_yr = padded.filled_from(line.soils), np.where(np.isnan(ages_yr), line.age_yr, ages_yr)
        line = replace(line, from_m=from_m, to_m=to_m, soils=soils, age_yr=ages_yr)
    return _including(line, rows)


def _including(line: LineSoil, rows: PlacedRows) -> LineSoil:
    ends_m = (*rows.span_m, *(line.span_m or ()))
    return replace(line, span_m=(min(ends_m), max(ends_m)), notes=(*line.notes, *rows.table.notes()))


def _joined(sampled: Readings | None, surveyed: Readings) -> Readings:
    if sampled is None:
        return surveyed
    return Readings.of(
        np.append(sampled.distance_m, surveyed.distance_m),
        np.append(sampled.potential_v, surveyed.potential_v),
        surveyed.error_m,
    )


def _own_age_yr(table: SoilTable, on: dt.date) -> Floats:
    if "age_yr" in table:
        table.note(f'"{table.header("age_yr")}" is not used: the age comes from the date of installation.')
    if "installed" not in table:
        return np.full(len(table), np.nan)
    age_yr = on.year + years_between(dt.date(on.year, 1, 1), on) - table.years("installed")
    remedy = "Check the date; a section laid since the run has none of its defects."
    table.refuse(age_yr < -0.5, "installed", "is after the latest run", remedy)
    return np.maximum(age_yr, 1 / DAYS_PER_YEAR)
