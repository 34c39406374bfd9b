"""A project's soil along the line: `[soil]`'s own values, its table and its survey."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.errors import InputError
from forecast.inputs.soil.headers import SEGMENT
from forecast.inputs.soil.positions import on_the_line_m, point_field, positions_m, with_blanks_placed
from forecast.inputs.soil.potentials import OFF, ON, surveyed_potentials_v
from forecast.inputs.soil.readings import Readings, reach_m, usual_spacing_m
from forecast.inputs.soil.table import SoilTable
from forecast.notes import Note
from forecast.project.file import Project
from forecast.project.sections.soil import SoilSection
from forecast.project.soil_models import load_model
from forecast.soil import values
from forecast.soil.model import SoilModel
from forecast.soil.variables import INPUTS, Soils
from forecast.units import DAYS_PER_YEAR, years_between

CLOSE_INTERVAL_M = 30.0  # the widest spacing of a close-interval survey
# How far a reading may lie from its listed place, where the project does not say.
TIED_ERROR_M, UNTIED_ERROR_M = 10.0, 30.0
Span = tuple[float, float]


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
        line = _with_table(line, _Rows(section.file, section.sheet, tied, line_m), on)
    if section.survey:
        rows = _Rows(section.survey, section.survey_sheet, section, line_m)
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


class _Rows:
    """A table whose rows are stretches, or samples and readings at points, placed on the line."""

    def __init__(self, path: Path, sheet: str | None, section: SoilSection, line_m: Span | None) -> None:
        self.table = table = SoilTable(path, sheet, SEGMENT)
        self.section = section
        self.field = "from_m" if "from_m" in table else point_field(table)
        if not self.field:
            remedy = "Add from_m and to_m, or distance_m or a station for single samples, in any unit."
            raise table.error("has no distances", remedy)
        self.at_points = self.field != "from_m" and "to_m" not in table
        start_m, end_m = (positions_m(table, field, section) for field in (self.field, "to_m"))
        self.spacing_m = usual_spacing_m(start_m[~np.isnan(start_m)])
        self.close_interval = self.at_points and self.spacing_m <= CLOSE_INTERVAL_M
        if self.close_interval:
            start_m = with_blanks_placed(table, self.field, start_m)
        table.refuse(np.isnan(start_m), self.field, "is empty", "Give each row its distance.")
        table.refuse(end_m <= start_m, "to_m", "is not beyond the segment's start", "Check both distances.")
        start_m, end_m = on_the_line_m(start_m, section), on_the_line_m(end_m, section)
        self.start_m, self.end_m = np.fmin(start_m, end_m), np.maximum(start_m, end_m)
        self.span_m = float(self.start_m.min()), float(np.fmax(self.start_m, self.end_m).max())
        if line_m:
            self._check_overlap(line_m)

    def potentials_v(self) -> Floats:
        return surveyed_potentials_v(self.table, self.section.reference or "", self.close_interval)

    def readings(self) -> Readings | None:
        if not self.at_points or not (OFF in self.table or ON in self.table):
            return None
        if np.isnan(volts := self.potentials_v()).all():
            return None
        section, tied = self.section, bool(self.section.ties) or self.section.offset_m is not None
        usual_m = TIED_ERROR_M if tied else UNTIED_ERROR_M
        readings = Readings.of(
            self.start_m, volts, usual_m if section.tie_error_m is None else section.tie_error_m
        )
        if repeats := int((~np.isnan(volts)).sum()) - len(readings.distance_m):
            self.table.note(f"{repeats:,} of the readings repeat a place; the least negative is kept.")
        if self.close_interval and not tied and section.tie_error_m is None:
            self.table.note(
                f"the survey is not tied to the line's distances, so it is trusted to {usual_m:g} m.",
                remedy='Add ties or offset under [soil]; offset = "0 m" if they agree.',
                name="survey_not_tied",
            )
        return readings

    def stretches(self, rows: Ints) -> tuple[Ints, Floats, Floats]:
        """These rows in order of distance, with their ends."""
        table, order = self.table, rows[np.argsort(self.start_m[rows], kind="stable")]
        from_m, end_m = self.start_m[order], self.end_m[order]
        next_m = np.append(from_m[1:], np.inf)

        def in_rows(wrong: np.ndarray) -> np.ndarray:
            return np.isin(np.arange(len(table)), order[wrong])

        repeated = np.diff(from_m, prepend=-np.inf) == 0
        if self.close_interval and repeated.any():
            return self.stretches(order[~repeated])
        table.refuse(in_rows(repeated), self.field, "repeats another row's distance", "Keep one row a place.")
        if self.at_points:
            table.note("the rows are single samples, so each place takes the nearest one.")
            between_m, reach = (from_m[1:] + from_m[:-1]) / 2, reach_m(from_m)
            starts_m, ends_m = np.append(-np.inf, between_m), np.append(between_m, np.inf)
            return order, np.maximum(starts_m, from_m - reach), np.minimum(ends_m, from_m + reach)
        overlaps = in_rows(end_m > next_m + 1e-6)
        table.refuse(overlaps, "to_m", "overlaps the next segment", "End it where that starts.")
        if np.isnan(end_m).any():
            table.note("a segment with no end runs to the next one, and the last to the end of the line.")
        return order, from_m, np.where(np.isnan(end_m), next_m, end_m)

    def _check_overlap(self, line_m: Span) -> None:
        first_m, last_m = self.span_m
        margin_m = max(self.spacing_m, UNTIED_ERROR_M) if self.at_points else 0.0
        open_ended = not self.at_points and np.isnan(self.end_m[self.start_m.argmax()])
        before = last_m + margin_m < line_m[0] and not open_ended
        if before or first_m - margin_m > line_m[1]:
            raise self.table.error(
                f"its rows lie from {first_m:,.0f} to {last_m:,.0f} m, and so do not overlap the line, "
                f"at {line_m[0]:,.0f} to {line_m[1]:,.0f} m",
                'Check the unit. If its datum differs, add offset = "-80 km" or ties under [soil].',
                self.field,
            )


def _with_table(line: LineSoil, rows: _Rows, on: dt.date) -> LineSoil:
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


def _including(line: LineSoil, rows: _Rows) -> LineSoil:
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
