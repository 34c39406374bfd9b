"""The latest run's defects, each with the pipe around it and the load on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.inputs.inspection import Inspection
from forecast.inputs.project import Project
from forecast.notes import Flag, Note
from forecast.strength.factors import SafetyClass


@dataclass(frozen=True, eq=False)
class Defects(Columns):
    """One entry per row of the listing's `defects`, in the same order."""

    distance_m: Floats
    depth_frac: Floats
    depth_std: Floats  # StD[d/t] on the day of the run
    length_mm: Floats
    width_mm: Floats  # NaN where unknown
    clock_deg: Floats  # NaN where unknown
    internal: Bools
    external: Bools  # neither, where the surface is unknown
    repaired: Bools
    joint: Ints  # equal for defects on one joint
    diameter_mm: Floats
    wall_mm: Floats
    fy_mpa: Floats  # SMYS, less any de-rating
    fu_mpa: Floats  # SMTS, less any de-rating
    maop_mpa: Floats  # at the reference height
    head_mpa: Floats  # static head, less the water pressure outside
    safety_class: Ints
    absolute_sizing: bool
    supplementary_material: bool

    def __len__(self) -> int:
        return len(self.distance_m)

    @property
    def pressure_mpa(self) -> Floats:
        """The local differential pressure."""
        return self.maop_mpa + self.head_mpa


def place_defects(
    project: Project, inspection: Inspection
) -> tuple[Defects, tuple[Flag, ...], tuple[Note, ...]]:
    line, table = project.line, inspection.listing.defects
    count = len(table)
    smys_mpa, smts_mpa = line.strengths_mpa
    defects = Defects(
        distance_m=table["distance_m"].to_numpy(),
        depth_frac=table["depth_frac"].to_numpy(),
        depth_std=inspection.sizing.depth_std(table["wall_mm"].to_numpy()),
        length_mm=table["length_mm"].to_numpy(),
        width_mm=table["width_mm"].to_numpy(),
        clock_deg=table["clock_deg"].to_numpy(),
        internal=(table["surface"] == "internal").to_numpy(),
        external=(table["surface"] == "external").to_numpy(),
        repaired=table["repaired"].to_numpy(),
        joint=pd.factorize(table["joint"])[0],
        diameter_mm=np.full(count, line.diameter_mm),
        wall_mm=table["wall_mm"].to_numpy(),
        fy_mpa=np.full(count, smys_mpa),
        fu_mpa=np.full(count, smts_mpa),
        maop_mpa=np.full(count, line.pressure_mpa),
        head_mpa=np.zeros(count),
        safety_class=np.full(count, SafetyClass[line.safety_class.upper()]),
        absolute_sizing=inspection.sizing.absolute,
        supplementary_material=line.supplementary_material,
    )
    return defects, (), ()
