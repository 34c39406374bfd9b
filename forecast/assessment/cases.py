"""The calculation behind one defect's result, and other methods' view of the same defects."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecast.arrays import Floats, Ints
from forecast.assessment.clusters import Clusters
from forecast.assessment.colonies import Block
from forecast.assessment.combinations import Combinations
from forecast.assessment.methods import TITLES, Pipe
from forecast.assessment.neighbours import layout_of
from forecast.assessment.singles import Singles, Size
from forecast.assessment.verdicts import least_pressure_mpa
from forecast.project.sections.assessment import MethodName
from forecast.strength.projection import Colonies
from forecast.strength.ranges import expand
from forecast.strength.spacing import Spacing


@dataclass(frozen=True, eq=False)
class Case:
    """A defect or a combination at one time. `pipe` and `size` have one entry."""

    members: Singles
    years: float
    pipe: Pipe
    size: Size
    pressure_mpa: float
    composites: Size | None = None  # of one of RP-F101's combinations
    borrowed: bool = False  # a cluster's result is that of one member

    @classmethod
    def of(cls, singles: Singles, combinations: Combinations, position: int, years: float) -> Self:
        rows = combinations.members(position)
        if len(rows) < 2:
            one = singles.take(rows if len(rows) else np.array([position]))
            return cls(
                one, years, one.pipe, one.size(years), one.pressure_mpa(years).item(), borrowed=len(rows) == 1
            )
        pipe = singles.take(combinations.colony(position)).pipe.weakest(np.array([0]))
        if isinstance(singles.method.rule, Spacing):
            cluster = Clusters.as_one(singles, rows, years)
            size = Size(*cluster.after(singles.method, years).size[:, :1])
            return cls(cluster.singles, years, pipe, size, singles.method.pressure_mpa(pipe, *size).item())
        block = Block(singles, rows, Colonies.in_a_row(layout_of(singles.defects, rows)))
        each = np.arange(len(block.colonies.colony))
        merged = np.unique(block.combine(each, each, years).first)
        size, composites = (
            Size(*block.combine(*ends, years)[:3]) for ends in [(each[:1], each[-1:]), (merged, merged)]
        )
        return cls(
            block.singles, years, pipe, size, singles.method.pressure_mpa(pipe, *size).item(), composites
        )


def side_by_side(
    singles: Singles, positions: Ints, *, interaction: bool, horizon_yr: float
) -> dict[MethodName, Floats]:
    """Each method's allowable pressure on the day of the run, for the defects at `positions`."""
    rows = _neighbourhood(singles, positions, horizon_yr) if interaction else np.unique(positions)
    near, wanted = singles.take(rows), np.searchsorted(rows, positions)
    views = {name: near.by(near.method.named(name).as_reported) for name in TITLES}
    return {
        name: (least_pressure_mpa(view, 0.0, horizon_yr) if interaction else view.pressure_mpa(0.0))[wanted]
        for name, view in views.items()
    }


def _neighbourhood(singles: Singles, positions: Ints, horizon_yr: float) -> Ints:
    """All that can interact with the defects at `positions`, by any method's rule."""
    order = np.argsort(singles.defects.distance_m, kind="stable")
    layout, rule = layout_of(singles.defects, order), singles.method.rule
    gap_mm = rule.along.at(layout.wall_mm).max() if isinstance(rule, Spacing) else 0.0
    stretches = layout.stretches(singles.length_rate_mm_per_yr * horizon_yr + gap_mm)
    wanted = np.unique(
        np.searchsorted(stretches, np.flatnonzero(np.isin(order, positions)), side="right") - 1
    )
    return np.sort(order[expand(stretches[wanted], np.diff(stretches)[wanted])])
