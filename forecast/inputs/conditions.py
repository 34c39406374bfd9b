"""The pipe and its loads at each defect: the line's own, changed by segments and by the listing."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats, Ints
from forecast.errors import InputError
from forecast.notes import Effect, Flag, Note
from forecast.project.file import Project
from forecast.project.sections.conditions import Loads, SegmentSection
from forecast.strength import loads
from forecast.strength.factors import class_number
from forecast.strength.steel import SAME_SMYS, least_smts_mpa

_SAME_DIAMETER = 0.02
_SLACK_M = 1e-9


class Conditions:
    """Answers for the rows of a listing's `defects`, and collects what it had to assume."""

    def __init__(self, project: Project, table: pd.DataFrame) -> None:
        self._project, self._table = project, table
        self._start_m = table["distance_m"].to_numpy()
        self._end_m = self._start_m + table["length_mm"].to_numpy() / 1e3
        self.flags: list[Flag] = []
        self.notes = self._empty_segment_notes()

    def maop_mpa(self) -> Floats:
        return self.along(self._project.line.pressure_mpa, lambda one: one.pressure_mpa, np.fmax)

    def design_factor(self) -> Floats:
        return self.along(self._project.assessment.design_factor, lambda one: one.design_factor, np.fmin)

    def safety_class(self) -> Ints:
        def number(section: Any) -> int | None:
            return section.safety_class and class_number(section.safety_class)

        return self.along(number(self._project.line), number, np.fmax).astype(np.int64)

    def diameter_mm(self) -> Floats:
        stated_mm = self.along(self._project.line.diameter_mm, lambda one: one.diameter_mm, np.fmax)
        listed_mm = self._table["diameter_mm"].to_numpy()
        if (differs := np.abs(listed_mm / stated_mm - 1) > _SAME_DIAMETER).any():
            meaning = "The listing's diameter differs from the project's, and the larger is used."
            self._remark("diameter_differs", meaning, differs, "Check the diameter under [line].")
        diameter_mm = np.where(differs, np.fmax(listed_mm, stated_mm), stated_mm)
        self._refuse(
            self._table["wall_mm"].to_numpy() >= diameter_mm / 2,
            "the wall is thicker than the pipe's radius",
            "Check the units of the wall and of the diameter.",
        )
        return diameter_mm

    def strengths_mpa(self) -> tuple[Floats, Floats]:
        """fy and fu, after de-rating."""
        smys_mpa, smts_mpa = self._specified_mpa()
        derating_mpa = self.derating_mpa()
        self._refuse(derating_mpa >= smys_mpa, "the de-rating leaves no strength", "Check its unit.")
        if derating_mpa.any():
            self.notes.append(
                Note(f"Strengths are de-rated for temperature by up to {derating_mpa.max():.0f} MPa.")
            )
        return smys_mpa - derating_mpa, smts_mpa - derating_mpa

    def derating_mpa(self) -> Floats:
        return self._load(_derating_mpa, np.fmax)

    def temperature_c(self) -> Floats:
        return self.along(self._project.conditions.temperature_c, lambda one: one.temperature_c, np.fmax)

    def head_mpa(self) -> Floats:
        """The static head inside, less the water pressure outside."""
        stated, listed_m = self._project.conditions, self._table["elevation_m"].to_numpy()
        if stated.fluid_density_kg_per_m3 is None or stated.reference_elevation_m is None:
            if np.isfinite(listed_m).any():
                text = "Static head is left out, since [conditions] gives no fluid_density."
                self.notes.append(Note(text))
            return np.zeros(len(listed_m))
        elevation_m = self._elevation_m(listed_m)
        inside_mpa = loads.static_head_mpa(
            stated.fluid_density_kg_per_m3, stated.reference_elevation_m - elevation_m
        )
        if stated.water_level_m is None:
            return inside_mpa
        submerged_m = np.maximum(stated.water_level_m - elevation_m, 0)
        return inside_mpa - loads.static_head_mpa(stated.water_density_kg_per_m3, submerged_m)

    def stresses_mpa(self, diameter_mm: Floats, wall_mm: Floats) -> tuple[Floats, Floats]:
        """The axial stress and the size of the bending stress. A segment's load replaces the line's."""

        def part(name: str, size: Callable[[float], float], worse: np.ufunc) -> Floats:
            return self._load(
                lambda one: size(getattr(one, name) or 0) if one.states_longitudinal_load else None, worse
            )

        from_force_mpa = loads.axial_stress_mpa(diameter_mm, wall_mm, part("force_n", float, np.fmin))
        bending_mpa = loads.bending_stress_mpa(diameter_mm, wall_mm, part("moment_n_mm", abs, np.fmax))
        return part("stress_mpa", float, np.fmin) + from_force_mpa, bending_mpa

    def _empty_segment_notes(self) -> list[Note]:
        """A wrong unit leaves a segment empty. Of many stretches of other steel, most are just clean."""
        segments = dict(enumerate(self._project.segments, 1))
        empty = {
            n for n, one in segments.items() if not (one.crossing or self._holds(one, self._start_m).any())
        }
        if (of_steel := {n for n, one in segments.items() if one.states_only_steel}) - empty:
            empty -= of_steel
        if not empty:
            return []
        which = f"Segment {min(empty)} holds no defect" + f", nor do {len(empty) - 1:,} more" * (
            len(empty) > 1
        )
        return [Note(f"{which}. Check the distances and their unit.")]

    def _specified_mpa(self) -> tuple[Floats, Floats]:
        line_smys, line_smts = self._project.line.strengths_mpa
        smys_mpa = self.along(line_smys, lambda one: one.strengths_mpa and one.strengths_mpa[0], np.fmin)
        smts_mpa = self.along(line_smts, lambda one: one.strengths_mpa and one.strengths_mpa[1], np.fmin)
        listed_mpa = self._table["smys_mpa"].to_numpy()
        other = np.abs(listed_mpa / smys_mpa - 1) > SAME_SMYS
        if other.any():
            ungraded = other.copy()
            smts_mpa[other], matched = least_smts_mpa(listed_mpa[other])
            ungraded[other] = ~matched
            text = f"The listing's own SMYS differs from the project's for {other.sum():,} defects."
            self.notes.append(Note(f"{text} They use it, with the SMTS of that grade."))
            meaning = (
                "The listing's SMYS is that of no API 5L grade, so the SMTS of the next grade down is used."
            )
            self._remark("smts_assumed", meaning, ungraded)
        return np.where(np.isnan(listed_mpa), smys_mpa, listed_mpa), smts_mpa

    def _elevation_m(self, listed_m: Floats) -> Floats:
        stated_m = self.along(self._project.conditions.elevation_m, lambda one: one.elevation_m, np.fmin)
        elevation_m = np.where(np.isnan(listed_m), stated_m, listed_m)
        missing = np.isnan(elevation_m)
        if missing.all():
            remedy = 'Add an elevation column to the listing, or elevation = "-80 m" under [conditions].'
            self._refuse(missing, "static head needs an elevation", remedy)
        elif missing.any():
            order = np.flatnonzero(~missing)[np.argsort(self._start_m[~missing])]
            elevation_m[missing] = np.interp(self._start_m[missing], self._start_m[order], elevation_m[order])
            self._remark("elevation_assumed", "The elevation is interpolated from the neighbours'.", missing)
        return elevation_m

    def _load(self, stated: Callable[[Any], float | None], worse: np.ufunc) -> Floats:
        return self.along(stated(self._project.conditions) or 0.0, stated, worse)

    def along(
        self, default: float | None, stated: Callable[[SegmentSection], float | None], worse: np.ufunc
    ) -> Floats:
        """Each defect's value of a key: `stated(segment)` where a segment has one, else `default` or NaN.

        Where segments overlap, or a defect lies across a boundary, `worse` (np.fmin or np.fmax) picks.
        """
        elsewhere = np.nan if default is None else default
        stating = [(one, value) for one in self._project.segments if (value := stated(one)) is not None]
        if not stating:
            return np.full(len(self._table), elsewhere, dtype=float)
        values = np.full(len(self._table), np.nan)
        start_held, end_held = np.zeros((2, len(self._table)), dtype=bool)
        for segment, value in stating:
            touches = (self._start_m < segment.to_m - _SLACK_M) & (self._end_m > segment.from_m + _SLACK_M)
            worse(
                values,
                value,
                out=values,
                where=touches | self._holds(segment, (self._start_m + self._end_m) / 2),
            )
            start_held |= self._holds(segment, self._start_m)
            end_held |= self._holds(segment, self._end_m)
        return worse(values, np.where(start_held & end_held & ~np.isnan(values), np.nan, elsewhere))

    @staticmethod
    def _holds(segment: SegmentSection, distance_m: Floats) -> Bools:
        return (segment.from_m - _SLACK_M <= distance_m) & (distance_m <= segment.to_m + _SLACK_M)

    def _remark(self, name: str, meaning: str, rows: Bools, remedy: str = "") -> None:
        """A remark with a remedy is a warning."""
        if rows.any():
            self.flags.append(Flag(name, meaning, rows))
            text = f"{meaning} Defects affected: {rows.sum():,}."
            self.notes.append(Note(text, bool(remedy), remedy, Effect.WHOLE_PLAN, name))

    def _refuse(self, rows: Bools, problem: str, remedy: str) -> None:
        if rows.any():
            name = self._table["id"].iloc[rows.argmax()]
            raise InputError(f"{problem} at defect {name}", remedy, file=self._project.path)


def _derating_mpa(stated: Loads) -> float | None:
    if stated.derating_mpa is not None or stated.temperature_c is None:
        return stated.derating_mpa
    return float(loads.derating_mpa(stated.temperature_c))
