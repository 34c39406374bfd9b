"""Each defect against its acceptance line, now and as it grows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Floats, Values, chunks
from forecast.growth.base import Growth, depth_after
from forecast.inputs.defects import Defects
from forecast.inputs.project import Project
from forecast.notes import Flag, Note
from forecast.planning.crossing import STEP_YR, first_crossing
from forecast.strength import part_a
from forecast.strength.capacity import DEPTH_LIMIT


@dataclass(frozen=True, eq=False)
class Acceptance:
    """One entry per defect. The first three ignore the defect's own repair."""

    allowable_mpa: Floats  # on the day of the run, as a local differential pressure
    years_to_limit: Floats  # 0 if unacceptable already; infinite beyond the horizon
    limit: NDArray[np.object_]  # which limit it crosses: "pressure", "depth", ...; "" beyond the horizon
    combination: NDArray[
        np.object_
    ]  # the interacting defects behind the result, named; "" if it stands alone
    # The combination's size on the day of the run, or the defect's own.
    combined_depth_frac: Floats
    combined_depth_std: Floats
    combined_length_mm: Floats
    method: str  # in words, with its edition
    flags: tuple[Flag, ...] = ()
    notes: tuple[Note, ...] = ()


def check_acceptance(project: Project, defects: Defects, growth: Growth) -> Acceptance:
    years = np.empty(len(defects))
    for part in chunks(len(defects)):
        some, growing = defects.take(part), growth.take(part)
        years[part] = first_crossing(
            lambda t, d=some, g=growing: _allowable_mpa(project, d, g, t) >= d.pressure_mpa,  # type: ignore[misc]
            len(some),
            project.assessment.horizon_yr,
        )
    then = np.where(years > 0, np.minimum(years, project.assessment.horizon_yr) + STEP_YR, 0)
    depth, _ = depth_after(defects.depth_frac, defects.depth_std, defects.wall_mm, growth, then)
    return Acceptance(
        allowable_mpa=_allowable_mpa(project, defects, growth, 0.0),
        years_to_limit=years,
        limit=np.select([np.isinf(years), depth > DEPTH_LIMIT], ["", "depth"], "pressure").astype(object),
        combination=np.full(len(defects), "", dtype=object),
        combined_depth_frac=defects.depth_frac,
        combined_depth_std=defects.depth_std,
        combined_length_mm=defects.length_mm,
        method="DNV-RP-F101, October 2004, Part A",
    )


def _allowable_mpa(project: Project, defects: Defects, growth: Growth, years: Values) -> Floats:
    depth, std = depth_after(defects.depth_frac, defects.depth_std, defects.wall_mm, growth, years)
    length_mm = defects.length_mm + project.growth.length_rate_mm_per_yr * years
    factors = part_a.Factors.of(
        defects.safety_class,
        std,
        absolute=defects.absolute_sizing,
        supplementary=defects.supplementary_material,
    )
    return part_a.allowable_pressure_mpa(
        defects.diameter_mm, defects.wall_mm, defects.fu_mpa, depth, length_mm, factors
    )
