"""Each defect against its acceptance line, now and as it grows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Floats, Ints
from forecast.assessment import basis, remarks
from forecast.assessment.combinations import Combinations
from forecast.assessment.crossing import Timeline
from forecast.assessment.singles import LIMITS, Singles
from forecast.assessment.verdicts import Verdicts, least_pressure_mpa
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.notes import Flag, Note
from forecast.project.file import Project

_HALVINGS = 40


@dataclass(frozen=True, eq=False)
class Acceptance:
    """One entry per defect. A repaired defect is assessed by itself, as if it were not repaired."""

    allowable_mpa: Floats  # on the day of the run, as a local differential pressure
    # The local operating pressure up to which the verdict accepts the defect on that day: with its
    # neighbours, the depth allowance and, from 2015 on, the room for incidental pressure.
    verdict_mpa: Floats
    years_to_limit: Floats  # 0 if unacceptable already; infinite beyond the horizon
    limit: NDArray[np.object_]  # "pressure", "depth" or "longitudinal stress"; "" beyond the horizon
    combination: NDArray[np.object_]  # the governing combination, by its members' ids; "" if there is none
    # The governing combination's size on the day of the run, or the defect's own.
    combined_depth_frac: Floats
    combined_depth_std: Floats
    combined_length_mm: Floats
    method: str  # in words, with its edition
    today: Combinations  # behind `allowable_mpa`
    failing: Combinations  # behind `years_to_limit`
    facts: Mapping[str, Any]  # plain values, for summary.json
    flags: tuple[Flag, ...] = ()
    notes: tuple[Note, ...] = ()

    def members(self, position: int) -> Ints:
        """The positions of a defect's governing combination, or just its own."""
        for combinations in (self.failing, self.today):
            if len(members := combinations.members(position)):
                return members
        return np.array([position])


def check_acceptance(project: Project, defects: Defects, growth: Growth) -> Acceptance:
    """A defect's governing combination is the one that fails first, or failing that, its weakest today."""
    singles, timeline = Singles.of(project, defects, growth), Timeline(project.assessment.horizon_yr)
    verdicts = Verdicts(singles, timeline)
    today, failing = verdicts.combinations()
    flags = remarks.flags(verdicts)
    return Acceptance(
        allowable_mpa=verdicts.allowable_mpa,
        verdict_mpa=singles.method.operating_mpa(verdicts.tolerated_mpa, defects.head_mpa),
        years_to_limit=timeline.years_to_limit(verdicts.step),
        limit=LIMITS[verdicts.limit],
        combination=failing.or_else(today).names(defects.ids),
        combined_depth_frac=verdicts.size[0],
        combined_depth_std=verdicts.size[1],
        combined_length_mm=verdicts.size[2],
        method=singles.method.title,
        today=today,
        failing=failing,
        facts=basis.facts(project, singles, flags),
        flags=flags,
        notes=remarks.notes(project, verdicts, flags),
    )


def tolerated_mpa(project: Project, defects: Defects, growth: Growth, years: float) -> Floats:
    """The local operating pressure up to which each defect is acceptable after `years`; 0 if none is.

    It is what the verdict uses, so it includes interaction, the depth limit and any allowance.
    """
    singles = Singles.of(project, defects, growth)
    least_mpa = least_pressure_mpa(singles, years, project.assessment.horizon_yr)
    return singles.method.operating_mpa(least_mpa, defects.head_mpa)


def acceptance_line(
    project: Project,
    defects: Defects,
    growth: Growth,
    position: int,
    years: float,
    pressure_mpa: float,
    lengths_mm: Floats,
) -> Floats:
    """The deepest acceptable d/t after `years`, for a single defect of each length; NaN where there is none.

    The pipe, loads and uncertainty are those of the defect at `position`. The pressure is the local
    operating one.
    """
    lengths_mm = np.asarray(lengths_mm, dtype=float)
    alike = Singles.of(project, defects, growth).take(np.full(len(lengths_mm), position))
    size = alike.size(years)._replace(length_mm=lengths_mm)
    compared_mpa = alike.method.compared_mpa(pressure_mpa, defects.head_mpa[position])

    def acceptable(depth_frac: Floats) -> NDArray[np.bool_]:
        tolerated = alike.box_mpa(size._replace(depth_frac=depth_frac))
        return (tolerated >= compared_mpa) & (tolerated > 0)

    depth_frac = np.zeros(len(lengths_mm))
    for stride in 0.5 ** np.arange(1, _HALVINGS + 1):
        depth_frac += stride * acceptable(depth_frac + stride)
    return np.where(acceptable(depth_frac), depth_frac, np.nan)
