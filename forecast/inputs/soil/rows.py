"""The rows of a soil table or survey, placed on the line."""

from pathlib import Path

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.inputs.soil.headers import SEGMENT
from forecast.inputs.soil.positions import on_the_line_m, point_field, positions_m, with_blanks_placed
from forecast.inputs.soil.potentials import OFF, ON, surveyed_potentials_v
from forecast.inputs.soil.readings import Readings, reach_m, usual_spacing_m
from forecast.inputs.soil.table import SoilTable
from forecast.project.sections.soil import SoilSection

CLOSE_INTERVAL_M = 30.0  # the widest spacing of a close-interval survey
# How far a reading may lie from its listed place, where the project does not say.
TIED_ERROR_M, UNTIED_ERROR_M = 10.0, 30.0
Span = tuple[float, float]


class PlacedRows:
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
