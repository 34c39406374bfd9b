"""A scenario's changes, applied to the defects and to their growth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from forecast.analysis.evidence import Evidence
from forecast.arrays import Bools
from forecast.errors import InputError
from forecast.growth.base import EitherGrowth, Growth, GrowthFit
from forecast.growth.changed import FactoredGrowth, ScaledGrowth, SwitchedGrowth
from forecast.growth.soil import WorseGrowth, soil_growth
from forecast.inputs.defects import Defects
from forecast.inputs.repairs import DefectFinder
from forecast.inputs.soil.exposure import read_exposure
from forecast.notes import Note
from forecast.planning.schedule import Schedule
from forecast.project.sections.scenario import ScenarioSection
from forecast.project.sections.schedule import DefectChoice
from forecast.project.sections.tolerance import sizing_of
from forecast.soil.protection import rate_factor_tenfold
from forecast.units import years_between

OVERPROTECTION_V = -1.2


@dataclass(frozen=True, eq=False)
class Change:
    """`defects` are as they will be from `start_yr` on. `growth` holds from the day of the run."""

    start_yr: float
    defects: Defects
    growth: Growth
    notes: tuple[Note, ...]


def apply_change(evidence: Evidence, base: Schedule, scenario: ScenarioSection) -> Change:
    defects, run_date = evidence.defects, evidence.latest.date
    start_yr = max(years_between(run_date, scenario.date or run_date), 0.0)
    inside = np.ones(len(defects), dtype=bool)
    if scenario.from_m is not None:
        inside &= defects.distance_m >= scenario.from_m
    if scenario.to_m is not None:
        inside &= defects.distance_m <= scenario.to_m
    changed = _with_tool(evidence, _with_pressure(evidence, scenario, inside), scenario, inside)
    changed = replace(changed, repaired=defects.repaired | _repairs(evidence, base, scenario))
    growth, soil_notes = _growth(evidence, scenario, inside, start_yr)
    return Change(start_yr, changed, growth, (*_notes(evidence, scenario, inside), *soil_notes))


def _with_pressure(evidence: Evidence, scenario: ScenarioSection, inside: Bools) -> Defects:
    defects = evidence.defects
    if scenario.pressure_mpa is None:
        return defects
    # For the whole line, a segment with a pressure of its own moves in proportion.
    share = defects.maop_mpa / evidence.project.line.pressure_mpa if scenario.whole_line else 1.0
    return replace(defects, maop_mpa=np.where(inside, share * scenario.pressure_mpa, defects.maop_mpa))


def _with_tool(evidence: Evidence, defects: Defects, scenario: ScenarioSection, inside: Bools) -> Defects:
    if scenario.tolerance is None:
        return defects
    sizing = sizing_of(scenario.tolerance, evidence.latest.sizing.confidence)
    return replace(
        defects,
        depth_std=np.where(inside, sizing.depth_std(defects.wall_mm), defects.depth_std),
        absolute_sizing=sizing.absolute and (scenario.whole_line or defects.absolute_sizing),
    )


def _repairs(evidence: Evidence, base: Schedule, scenario: ScenarioSection) -> Bools:
    dug = (base.dig_numbers > 0) & (base.dig_numbers <= (scenario.digs or 0))
    if not scenario.repair:
        return dug
    if scenario.repair is True:
        chosen = DefectChoice.model_construct(from_m=scenario.from_m, to_m=scenario.to_m)
    else:
        chosen = DefectChoice.model_construct(ids=scenario.repair)
    finder = DefectFinder(evidence.project, evidence.latest, evidence.defects)
    return dug | finder.covered(chosen, f'[[scenario]] "{scenario.name}" repair')


def _growth(
    evidence: Evidence, scenario: ScenarioSection, inside: Bools, start_yr: float
) -> tuple[Growth, list[Note]]:
    project, defects, run_date = evidence.project, evidence.defects, evidence.latest.date
    base, changes = evidence.fit.growth, scenario.soil_values()
    if not changes:
        return base, []
    if not project.soil:
        problem = "a change of CP, coating or soil needs today's values to compare with"
        remedy = (
            'Add a [soil] section, like potential = "-850 mV" and coating = "coal tar", and [line] installed.'
        )
        raise InputError(problem, remedy, file=project.path, key=f'scenario "{scenario.name}"')
    growth, notes = base, []
    by_rule_of_thumb = scenario.cp_model == "tenfold" and changes.pop("potential_v", None) is not None
    if changes:
        changed = soil_growth(project, defects, run_date, changes, as_prior=True)
        usual = soil_growth(project, defects, run_date, as_prior=True)
        notes = _beyond_the_model(usual, changed, inside)
        if evidence.fit.model == "soil":
            growth = SwitchedGrowth(base, start_yr, changed.growth)
        else:
            growth = ScaledGrowth(base, start_yr, usual.growth, changed.growth)
    if scenario.potential_v is not None:
        exposure = read_exposure(project, defects.distance_m, run_date)
        base_v, given = exposure.likely_potential_v, ~np.isnan(exposure.potential_v)
        if by_rule_of_thumb:
            factor = rate_factor_tenfold(scenario.potential_v - base_v, scenario.cp_spread)
            growth = FactoredGrowth(growth, start_yr, *factor)
        if not given[inside].all():
            notes.append(
                Note("Today's potential is not given, so the soil class's usual one stands in.", True)
            )
    if (unknown := inside & ~defects.external & ~defects.internal).any():
        growth = EitherGrowth(unknown, WorseGrowth(growth, base), growth)
        notes.append(Note("Defects on an unknown surface may be internal, so they gain nothing.", True))
    return EitherGrowth(inside & ~defects.internal, growth, base), notes


def _beyond_the_model(usual: GrowthFit, changed: GrowthFit, inside: Bools) -> list[Note]:
    """The soil model's flags that the change raises. Today's depths say nothing about changed conditions."""
    known = {"deeper_than_soil_predicts", *(flag.name for flag in usual.flags)}
    raised = (flag for flag in changed.flags if flag.name not in known and flag.rows[inside].any())
    return [Note(f"{flag.meaning}.", warning=flag.name == "negative_k") for flag in raised]


def _notes(evidence: Evidence, scenario: ScenarioSection, inside: Bools) -> Iterator[Note]:
    if scenario.potential_v is not None and scenario.potential_v < OVERPROTECTION_V:
        yield Note(
            "Past −1.2 V, overprotection can disbond coating and embrittle steel; neither is modelled.", True
        )
    if scenario.date and scenario.date < evidence.latest.date:
        yield Note("Its date is before the latest run, whose depths stand; it applies from the run.")
    if len(inside) and not inside.any():
        yield Note("No defect lies in its range.", True)
    if (scenario.pressure_mpa or 0) > evidence.project.line.pressure_mpa:
        yield Note("Its pressure is above the MAOP. Only corroded pipe is checked against it.")
