"""A table of dig sites: the soil, and whatever was measured on the pipe."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.errors import InputError
from forecast.inputs.soil.headers import DIG, PIT
from forecast.inputs.soil.pits import Excavations, excavations
from forecast.inputs.soil.table import SoilTable
from forecast.soil.polarisation import USUAL_TAFEL_V, polarisation_rate_mm_per_yr
from forecast.strength.factors import SafetyClass
from forecast.strength.steel import grade_strengths_mpa

_AGE_REMEDY = 'Give age_yr, or installed and date, or one age for all with --age "40 yr".'


@dataclass(frozen=True, eq=False)
class SitePipes(Columns):
    """NaN where not given."""

    diameter_mm: Floats
    wall_mm: Floats
    smts_mpa: Floats
    pressure_mpa: Floats
    safety_class: Ints
    pit_length_mm: Floats
    tolerance_mm: Floats

    @property
    def known(self) -> Bools:
        """The four essentials by site."""
        return ~np.isnan([self.diameter_mm, self.wall_mm, self.smts_mpa, self.pressure_mpa])


@dataclass(frozen=True, eq=False)
class Sites:
    excavations: Excavations
    pipes: SitePipes
    polarisation_rate_mm_per_yr: Floats


def read_sites(
    path: Path, coating_scores: Mapping[str, float], sheet: str | None = None, age_yr: float | None = None
) -> Sites:
    """`age_yr` is for the rows that give none."""
    table = SoilTable(path, sheet, PIT | DIG)
    pipes, polarisation = _pipes(table), _polarisation_rate_mm_per_yr(table)
    dug = excavations(table, coating_scores)
    table.refuse(
        dug.pits.depth_mm > pipes.wall_mm, "depth_mm", "is deeper than the wall", "Check both units."
    )
    undated = np.isnan(dug.pits.age_yr)
    if age_yr is not None:
        pits = dataclasses.replace(dug.pits, age_yr=np.where(undated, age_yr, dug.pits.age_yr))
        table.note(f"--age is used for the {undated.sum():,} of the rows that give no age.")
        dug = dataclasses.replace(dug, pits=pits, notes=table.notes())
    elif undated.all():
        raise table.error("gives no age of the pipe", _AGE_REMEDY)
    else:
        table.refuse(
            undated, "age_yr" if "age_yr" in table else "installed", "this site has no age", _AGE_REMEDY
        )
    return Sites(dug, pipes, polarisation)


def _pipes(table: SoilTable) -> SitePipes:
    diameter_mm, wall_mm = table.positive("diameter_mm", 3000, "mm"), table.positive("wall_mm", 100, "mm")
    table.refuse(
        wall_mm >= diameter_mm / 2, "wall_mm", "is thicker than the pipe's radius", "Check both units."
    )
    stated_mpa = table.positive("smts_mpa", 1200, "MPa")
    of_grade_mpa = table.each("grade", lambda grade: grade_strengths_mpa(grade)[1] if grade else np.nan)
    return SitePipes(
        diameter_mm=diameter_mm,
        wall_mm=wall_mm,
        smts_mpa=np.where(np.isnan(stated_mpa), of_grade_mpa, stated_mpa),
        pressure_mpa=table.positive("pressure_mpa", 100, "MPa"),
        safety_class=table.each("safety_class", _safety_class),
        pit_length_mm=table.positive("length_mm"),
        tolerance_mm=table.positive("tolerance_mm", 5, "mm"),
    )


def _safety_class(text: str) -> int:
    if (name := text.strip().upper() or "NORMAL") not in SafetyClass.__members__:
        raise InputError(f'"{text}" is not a safety class of RP-F101', "Use low, normal or high.")
    return SafetyClass[name].value


def _polarisation_rate_mm_per_yr(table: SoilTable) -> Floats:
    stated = table.numbers("lpr_rate_mm_per_yr")
    table.refuse(stated < 0, "lpr_rate_mm_per_yr", "is negative", "Leave the cell empty if it is not known.")
    resistance_ohm_m2 = table.positive("resistance_ohm_m2")
    slopes_v = np.abs([table.numbers("anodic_tafel_v"), table.numbers("cathodic_tafel_v")])
    for field, slope_v in zip(("anodic_tafel_v", "cathodic_tafel_v"), slopes_v, strict=True):
        table.refuse((slope_v < 0.01) | (slope_v > 2), field, "is not a Tafel slope", "Check its unit.")
    if (np.isnan(stated) & ~np.isnan(resistance_ohm_m2) & np.isnan(slopes_v)).any():
        table.note(f"a Tafel slope that is not given is taken as {1e3 * USUAL_TAFEL_V:.0f} mV a decade.")
    computed = polarisation_rate_mm_per_yr(resistance_ohm_m2, *np.nan_to_num(slopes_v, nan=USUAL_TAFEL_V))
    return np.where(np.isnan(stated), computed, stated)
