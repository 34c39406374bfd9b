"""A line's defects as cases for the solvers: each by itself, and as its governing combination."""

from dataclasses import dataclass, replace

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Index
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.project.file import Project
from forecast.reliability.bulk import Curves, chance_to_hold_test, failure_curves
from forecast.reliability.cases import Cases
from forecast.reliability.variables import Variables
from forecast.units import years_between

_CREDIBLE_TEST = 0.01
_PAST_STDS = 2.0


@dataclass(frozen=True, eq=False)
class Sizes(Columns):
    """Per defect, the size of its governing combination on the day of the run, or its own."""

    depth_frac: Floats
    depth_std: Floats
    length_mm: Floats

    @classmethod
    def alone(cls, defects: Defects) -> "Sizes":
        return cls(defects.depth_frac, defects.depth_std, defects.length_mm)


@dataclass(frozen=True, eq=False)
class Population(Columns):
    own: Cases
    sizes: Sizes
    combined: Bools
    stands_for_members: Bools
    contradicts_test: Bools
    variables: Variables
    harmless_loss: float

    @classmethod
    def of(cls, project: Project, defects: Defects, growth: Growth, sizes: Sizes) -> "Population":
        own, stated = _cases(project, defects, growth), project.reliability
        differs = [~np.isclose(getattr(sizes, name), getattr(own, name)) for name in vars(sizes)]
        found = cls(
            own=own,
            sizes=sizes,
            combined=np.any(differs, axis=0),
            stands_for_members=defects.stands_for_members,
            contradicts_test=np.zeros(len(defects), dtype=bool),
            variables=Variables.of(project),
            harmless_loss=stated.harmless_loss,
        )
        return found._doubting_test() if stated.test_pressure_mpa else found

    def as_combination(self, rows: Index) -> Cases:
        return replace(self.own.take(rows), **vars(self.sizes.take(rows)))

    def curves(self, years: int) -> Curves:
        """A burst is as likely as the worse of the two sizes. Only the defect's own depth can leak."""
        curves = failure_curves(self.own, self.variables, years, self.harmless_loss)
        rows = np.flatnonzero(self.combined)
        together = failure_curves(self.as_combination(rows), self.variables, years, self.harmless_loss)
        # A cluster's box is no defect of its own, once its members are known.
        own = Curves(*(curve[rows] * ~self.stands_for_members[rows, None] for curve in curves))
        curves.shared[rows] = np.where(together.harmful > own.harmful, together.shared, own.shared)
        curves.burst[rows] = np.maximum(own.burst, together.burst)
        curves.harmful[rows] = np.maximum(own.harmful, together.harmful)
        curves.failure[rows] = np.maximum(np.maximum(own.failure, together.failure), curves.leak[rows])
        return curves

    def _doubting_test(self) -> "Population":
        """No credit where the defect could hardly have held the test: the size or the test is wrong."""
        holds = chance_to_hold_test(self.own, self.variables)
        together = chance_to_hold_test(self.as_combination(self.combined), self.variables)
        holds[self.combined] = np.minimum(holds[self.combined], together)
        doubted = holds < _CREDIBLE_TEST
        own = replace(self.own, test_mpa=np.where(doubted, 0.0, self.own.test_mpa))
        return replace(self, own=own, contradicts_test=doubted)


def _cases(project: Project, defects: Defects, growth: Growth) -> Cases:
    stated, since_test_mm = project.reliability, np.zeros(len(defects))
    if stated.test_date and (years := years_between(stated.test_date, project.runs[-1].date)) > 0:
        # The shallower a defect was at the test, the less the test proves, so the past rate is taken high.
        rate, variance = growth.rate()
        since_test_mm = years * (rate + _PAST_STDS * np.sqrt(variance))
        # A defect that is dormant now still grew: steadily since the line was laid, or since the test.
        age = years_between(project.line.installed or stated.test_date, project.runs[-1].date)
        deepest_mm = (defects.depth_frac + _PAST_STDS * defects.depth_std) * defects.wall_mm
        since_test_mm = np.maximum(since_test_mm, deepest_mm * years / age)
    return Cases(
        diameter_mm=defects.diameter_mm,
        wall_mm=defects.wall_mm,
        fu_mpa=defects.fu_mpa,
        maop_mpa=defects.maop_mpa,
        head_mpa=defects.head_mpa,
        length_mm=defects.length_mm,
        depth_frac=defects.depth_frac,
        depth_std=defects.depth_std,
        test_mpa=np.full(len(defects), stated.test_pressure_mpa or 0.0),
        since_test_frac=since_test_mm / defects.wall_mm,
        growth=growth,
    )
