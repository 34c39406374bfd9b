"""The soil and the potential at each defect."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from forecast.arrays import Bools, Floats, Ints
from forecast.inputs.soil.segments import LineSoil, read_line_soil, soil_of
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.soil.model import SoilModel
from forecast.soil.protection import CRITERION_V, meets_criterion
from forecast.soil.texture import CLASSES, soil_class
from forecast.soil.variables import Soils


@dataclass(frozen=True, eq=False)
class Exposure:
    """Each distinct soil is held once, and `soil` says which one each defect lies in."""

    line: LineSoil
    soils: Soils
    stretch: Ints  # of each soil, in `line`
    soil: Ints
    uncovered: Bools  # the defects that a table or survey does not reach

    @classmethod
    def of(cls, line: LineSoil, stretch: Ints, potential_v: Floats, uncovered: Bools) -> Self:
        """The arrays have one entry per defect."""
        volts, level = np.unique(potential_v, return_inverse=True)
        pairs, soil = np.unique(stretch * len(volts) + level, return_inverse=True)
        stretches, levels = np.divmod(pairs, max(len(volts), 1))
        soils = line.soils.take(stretches)
        soils = replace(soils, values={**soils.values, "potential_v": volts[levels]})
        return cls(line, soils, stretches, soil, uncovered)

    @property
    def model(self) -> SoilModel:
        return self.line.model

    @property
    def age_yr(self) -> Floats:
        """Of the pipe in each soil."""
        return self.line.age_yr[self.stretch]

    @property
    def potential_v(self) -> Floats:
        """At each defect; NaN where none is given."""
        return self.soils.values["potential_v"][self.soil]

    @property
    def potential_mv(self) -> Floats:
        return np.round(1e3 * self.potential_v, 6)

    @property
    def likely_potential_v(self) -> Floats:
        """At each defect, with its soil class's median where none is given."""
        return _likely_v(self.model, self.soils)[self.soil]

    def changed(self, changes: Mapping[str, float | str], potential_v: Floats | None, file: Path) -> Self:
        """With these values along the whole line, and this potential at each defect."""
        values = soil_of(changes, self.model, file, len(self.line.soils))
        line = replace(self.line, soils=values.filled_from(self.line.soils))
        if potential_v is None:
            potential_v = self.potential_v
            if "potential_v" in changes:
                potential_v = np.full(len(self.soil), changes["potential_v"])
        return self.of(line, self.stretch[self.soil], potential_v, self.uncovered)

    def notes(self, exposed: Bools, noun: str = "defects") -> tuple[Note, ...]:
        """`exposed` leaves out the internal defects."""
        notes, volts = list(self.line.notes), self.potential_v[exposed]
        if (readings := self.line.readings) is not None:
            notes.append(Note(f"Each place takes the least negative reading within {readings.error_m:g} m."))
            volts = np.append(volts, readings.potential_v)
        if (short := ~meets_criterion(volts) & ~np.isnan(volts)).any():
            affected = short[: exposed.sum()].sum()
            text = (
                f"The potential is as weak as {1e3 * volts[short].max():.0f} mV, short of the "
                f"{1e3 * CRITERION_V:.0f} mV criterion; that affects {affected:,} of the {noun}."
            ).replace("-", "−")
            remedy = "Restore the protection, or show 100 mV of polarisation."
            notes.append(Note(text, True, remedy, Effect.LITTLE, "below_cp_criterion"))
        if count := int((self.uncovered & exposed).sum()):
            text = f"The soil table or survey does not reach {count:,} of the {noun}."
            remedy = "General values stand in. Fill the gap, or check how its distances are tied."
            notes.append(Note(text, True, remedy, Effect.LATER_DATES, "outside_soil_table"))
        return tuple(notes)


def read_exposure(
    project: Project, distance_m: Floats, on: dt.date, landmarks_m: Floats | None = None
) -> Exposure:
    """The line is known to run between the defects, any `landmarks_m` such as welds, and for its length."""
    known_m = distance_m if landmarks_m is None else np.append(distance_m, landmarks_m)
    line_m = (float(known_m.min()), float(known_m.max())) if len(distance_m) else None
    if line_m and (length_m := project.line.length_m) and line_m[1] <= length_m:
        line_m = (0.0, length_m)
    return exposure_along(read_line_soil(project, on, line_m), distance_m, distance_m)


def exposure_along(line: LineSoil, start_m: Floats, end_m: Floats) -> Exposure:
    """Each of these stretches must lie in one row of the soil table. It takes its worst potential."""
    stretch = line.soil_at((start_m + end_m) / 2)
    potential_v = line.soils.values["potential_v"][stretch]
    uncovered = (stretch == line.elsewhere) & (line.elsewhere > 0)
    if line.readings is not None:
        read_v, covered = line.readings.worst_v(start_m, end_m)
        # Where the survey is silent, its neighbouring readings may count against the pipe but not for it.
        potential_v = np.where(
            covered | (read_v > _likely_v(line.model, line.soils)[stretch]), read_v, potential_v
        )
        uncovered |= ~covered
    return Exposure.of(line, stretch, potential_v, uncovered)


def _likely_v(model: SoilModel, soils: Soils) -> Floats:
    likely_v, classes = soils.values["potential_v"].copy(), soil_class(soils.texture)
    for name in CLASSES:
        if distribution := model.population(name).get("potential_v"):
            likely_v[np.isnan(likely_v) & (classes == name)] = distribution.quantile(np.array([0.5]))[0]
    return likely_v
