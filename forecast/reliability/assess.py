"""A line's failure probabilities over the years, against its target."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats, Ints
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.notes import Flag, Note
from forecast.plain import plain
from forecast.project.file import Project
from forecast.reliability import remarks
from forecast.reliability.bulk import annual
from forecast.reliability.calibration import Calibration, calibrate
from forecast.reliability.due import due_years
from forecast.reliability.explain import NUMBERS, explain
from forecast.reliability.line import Layout, Survey, first_of_each, survey
from forecast.reliability.population import Population, Sizes
from forecast.reliability.stretches import Stretches, sound_pipe
from forecast.reliability.targets import Target, choose_target, offshore_target
from forecast.strength.factors import material_factor
from forecast.strength.part_a import Factors
from forecast.units import date_after

__all__ = ["Reliability", "Sizes", "assess_reliability"]

AFTER_REPAIRS = "_after_repairs"
_TABULATED, _EXPLAINED = 50, 3  # each of those due now, and of the rest


@dataclass(frozen=True, eq=False)
class Reliability:
    failure_probability: Floats  # burst or through-wall: today's size under one year's maximum pressure
    target_years: Floats  # when each defect must be repaired to keep the target; infinite if never
    by_year: pd.DataFrame  # the whole line
    by_kilometre: pd.DataFrame  # each kilometre with an unrepaired defect, by year
    worst: Ints  # positions, one for each colony: those due soonest first
    target: Target
    facts: Mapping[str, Any]
    flags: tuple[Flag, ...]
    notes: tuple[Note, ...]
    project: Project
    defects: Defects
    population: Population

    def of_defects(self, positions: Sequence[int] | Ints) -> pd.DataFrame:
        """A row for each of these defects and each year, as if none were repaired."""
        rows, years = np.asarray(positions, dtype=np.int64), _years(self.project)
        curves = self.population.take(rows).curves(years)
        modes = {"burst": curves.burst, "leak": curves.leak, "failure": curves.failure}
        return _by_year(
            self.project,
            {"id": self.defects.ids[rows], "distance_m": self.defects.distance_m[rows]},
            {f"annual_{name}": annual(curve) for name, curve in modes.items()}
            | {f"cumulative_{name}": curve for name, curve in modes.items()},
        )

    @cached_property
    def explanations(self) -> pd.DataFrame:
        """The worst few, each in the year that it falls due, or else at the horizon."""
        seed, rows = self.project.assessment.seed, []
        for position in _some_of_each(self.worst, self.target_years, _EXPLAINED):
            year = math.ceil(min(self.target_years[position], _years(self.project)))
            found = explain(self.population, position, year, seed)
            rows.append({"id": self.defects.ids[position], "year": year, **found})
        return pd.DataFrame(rows, columns=["id", "year", *NUMBERS, "problem"])

    @cached_property
    def calibration(self) -> Calibration | None:
        """For the pipe, class and tool of the worst defect; None if there is no such defect."""
        if not len(self.worst):
            return None
        one, stated = self.defects.take(self.worst[:1]), self.project.assessment
        factors = Factors.of(
            one.safety_class,
            one.depth_std,
            absolute=one.absolute_sizing,
            supplementary=one.supplementary_material,
            edition=stated.edition,
        )
        if stated.edition == "2015":  # as one factor on SMTS and against MAOP
            share = (
                material_factor("2015", supplementary=one.supplementary_material) / stated.incidental_factor
            )
            factors = replace(factors, gamma_m=share * factors.gamma_m)
        target = self.project.reliability.calibration_target or float(offshore_target(one.safety_class[0]))
        return calibrate(self.population.own.take(self.worst[:1]), factors, self.population.variables, target)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "reliability_by_year": self.by_year,
            "reliability_by_km": self.by_kilometre,
            "reliability_by_defect": self.of_defects(self.worst),
            "reliability_form": self.explanations,
            **({"reliability_calibration": self.calibration.table} if self.calibration else {}),
        }


def assess_reliability(
    project: Project, defects: Defects, growth: Growth, sizes: Sizes, excluded: Bools
) -> Reliability:
    """`sizes` are the governing combinations. `excluded` marks what is repaired, or will be at once."""
    population, target = Population.of(project, defects, growth, sizes), choose_target(project, defects)
    layout = Layout.of(defects, population)
    found = survey(population, layout, excluded, _years(project), with_leaks=target.offshore)
    stretches = Stretches.of(layout, target)
    due = due_years(
        found.contribution,
        stretches.of_row[first_of_each(layout.site)],
        stretches.judged(found.after_repairs),
        stretches.target,
    )
    target_years = np.full(len(defects), np.inf)
    target_years[layout.rows] = due[layout.site]
    target_years[excluded | (target_years > project.assessment.horizon_yr)] = np.inf
    sound = sound_pipe(population, defects, layout, stretches)
    by_year, by_kilometre = _line_tables(project, found, layout, stretches)
    flags = remarks.flags(defects, population)
    facts = remarks.settings(project, population, target) | {
        "defect_free_annual_burst": sound.max() if len(sound) else None,
        "as_found": stretches.facts(found.as_found, project),
        "after_repairs": stretches.facts(found.after_repairs, project),
        "defects_due": np.isfinite(target_years).sum(),
    }
    return Reliability(
        failure_probability=found.failure_now,
        target_years=target_years,
        by_year=by_year,
        by_kilometre=by_kilometre,
        worst=_worst(found, layout, target_years, excluded),
        target=target,
        facts=plain(facts),
        flags=flags,
        notes=(
            *remarks.notes(project, defects, target, flags, sound / stretches.target[: len(sound)]),
            *remarks.tail_notes(project, defects, growth),
        ),
        project=project,
        defects=defects,
        population=population,
    )


def _worst(found: Survey, layout: Layout, target_years: Floats, excluded: Bools) -> Ints:
    rows, peak = layout.rows, found.contribution.max(axis=0)[layout.site]
    now = found.failure_now[rows]
    order = np.lexsort([-now, -peak * np.isinf(target_years[rows]), target_years[rows], excluded[rows]])
    firsts = np.sort(np.unique(layout.site[order], return_index=True)[1])
    return _some_of_each(rows[order[firsts]], target_years, _TABULATED)


def _some_of_each(ranked: Ints, target_years: Floats, count: int) -> Ints:
    """However many are due now, the defect that sets the next date stays in view."""
    now = target_years[ranked] == 0
    return np.append(ranked[now][:count], ranked[~now][:count])


def _line_tables(
    project: Project, found: Survey, layout: Layout, stretches: Stretches
) -> tuple[pd.DataFrame, pd.DataFrame]:
    def figures(whole_line: bool) -> dict[str, Floats]:
        after = found.after_repairs.figures(whole_line=whole_line)
        return found.as_found.figures(whole_line=whole_line) | {
            name + AFTER_REPAIRS: values for name, values in after.items()
        }

    line = {"target": stretches.target if stretches.offshore else np.array([np.nan])}
    kilometres = {
        "from_m": 1e3 * layout.kilometres,
        "to_m": 1e3 * (layout.kilometres + 1),
        "defects": np.bincount(layout.kilometre),
        "target": np.full(len(layout.kilometres), np.nan) if stretches.offshore else stretches.target,
    }
    return _by_year(project, line, figures(True)), _by_year(project, kilometres, figures(False))


def _by_year(
    project: Project, labels: Mapping[str, np.ndarray], figures: Mapping[str, Floats]
) -> pd.DataFrame:
    """A long table from arrays with a row per label and a column per year."""
    years, count = np.arange(_years(project) + 1), len(next(iter(labels.values())))
    dates: list[dt.date] = [date_after(project.runs[-1].date, float(year)) for year in years]
    return pd.DataFrame(
        {name: np.repeat(values, len(years)) for name, values in labels.items()}
        | {"year": np.tile(years, count), "date": np.tile([str(date) for date in dates], count)}
        | {name: values.ravel() for name, values in figures.items()}
    )


def _years(project: Project) -> int:
    return math.ceil(project.assessment.horizon_yr)
