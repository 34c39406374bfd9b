"""A scenario's changes, applied to the defects and to their growth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from forecast.analysis.evidence import Evidence
from forecast.analysis.scenarios.growth import Reach, changed_growth
from forecast.arrays import Bools
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.inputs.repairs import DefectFinder
from forecast.notes import Effect, Note
from forecast.planning.schedule import Schedule
from forecast.project.sections.scenario import ScenarioSection
from forecast.project.sections.schedule import DefectChoice
from forecast.project.sections.tolerance import sizing_of
from forecast.units import years_between


@dataclass(frozen=True, eq=False)
class Change:
    """`defects` are as they will be from `start_yr` to `end_yr`. `growth` holds from the day of the run."""

    start_yr: float
    end_yr: float
    defects: Defects
    growth: Growth
    notes: tuple[Note, ...]


def apply_change(evidence: Evidence, base: Schedule, scenario: ScenarioSection) -> Change:
    reach = _reach(evidence, scenario)
    changed = _with_tool(evidence, _with_pressure(evidence, scenario, reach), scenario, reach.touched)
    changed = replace(changed, repaired=evidence.defects.repaired | _repairs(evidence, base, scenario, reach))
    growth, soil_notes = changed_growth(evidence, scenario, reach)
    notes = (*_notes(evidence, scenario, reach), *soil_notes)
    return Change(reach.start_yr, reach.end_yr, changed, growth, notes)


def _reach(evidence: Evidence, scenario: ScenarioSection) -> Reach:
    run_date, predicted = evidence.latest.date, evidence.uninspected
    start_yr = max(years_between(run_date, scenario.date or run_date), 0.0)
    end_yr = max(years_between(run_date, scenario.until), start_yr) if scenario.until else np.inf
    first_m = -np.inf if scenario.from_m is None else scenario.from_m
    last_m = np.inf if scenario.to_m is None else scenario.to_m
    from_m, to_m = (predicted.from_m, predicted.to_m) if predicted else (evidence.defects.distance_m,) * 2
    wholly = (from_m >= first_m) & (to_m <= last_m)
    touched = wholly | ((to_m > first_m) & (from_m < last_m))
    return Reach(start_yr, end_yr, touched, touched & ~wholly)


def _with_pressure(evidence: Evidence, scenario: ScenarioSection, reach: Reach) -> Defects:
    defects = evidence.defects
    if scenario.pressure_mpa is None:
        return defects
    # For the whole line, a segment with a pressure of its own moves in proportion.
    share = defects.maop_mpa / evidence.project.line.pressure_mpa if scenario.whole_line else 1.0
    maop_mpa = np.maximum(share * scenario.pressure_mpa, defects.maop_mpa * reach.partly)
    return replace(defects, maop_mpa=np.where(reach.touched, maop_mpa, defects.maop_mpa))


def _with_tool(evidence: Evidence, defects: Defects, scenario: ScenarioSection, inside: Bools) -> Defects:
    if scenario.tolerance is None:
        return defects
    sizing = sizing_of(scenario.tolerance, evidence.latest.sizing.confidence)
    return replace(
        defects,
        depth_std=np.where(inside, sizing.depth_std(defects.wall_mm), defects.depth_std),
        absolute_sizing=sizing.absolute and (scenario.whole_line or defects.absolute_sizing),
    )


def _repairs(evidence: Evidence, base: Schedule, scenario: ScenarioSection, reach: Reach) -> Bools:
    repaired = (base.dig_numbers > 0) & (base.dig_numbers <= (scenario.digs or 0))
    if evidence.uninspected:  # a dig uncovers no more than its own trench
        repaired &= evidence.uninspected.measured
    if not scenario.repair:
        return repaired
    if scenario.repair is True:
        chosen = DefectChoice.model_construct(from_m=scenario.from_m, to_m=scenario.to_m)
    else:
        chosen = DefectChoice.model_construct(ids=scenario.repair)
    finder = DefectFinder(evidence.project, evidence.latest, evidence.defects)
    return repaired | (finder.covered(chosen, f'[[scenario]] "{scenario.name}" repair') & ~reach.partly)


def _notes(evidence: Evidence, scenario: ScenarioSection, reach: Reach) -> Iterator[Note]:
    if reach.end_yr == 0:
        yield Note(
            "It ends before the forecast starts, so it changes nothing.",
            True,
            "Check its dates.",
            Effect.LITTLE,
        )
    elif scenario.date and scenario.date < evidence.latest.date:
        yield Note("Its date is before the latest run, whose depths stand; it applies from the run.")
    if len(reach.touched) and not reach.touched.any():
        yield Note("No defect lies in its range.", True, "Check from and to.", Effect.LITTLE)
    if scenario.digs and evidence.uninspected:
        yield Note("A dig repairs only the pits that it finds; to replace a stretch, write repair = true.")
    if (scenario.pressure_mpa or 0) > evidence.project.line.pressure_mpa:
        yield Note("Its pressure is above the MAOP. Only corroded pipe is checked against it.")
