"""What one scenario does to the date and to the digs."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from forecast.analysis.assessment import Assessment, reliability_of
from forecast.analysis.evidence import Evidence
from forecast.analysis.scenarios.change import Change, apply_change
from forecast.arrays import Bools, Floats
from forecast.assessment.acceptance import Acceptance, check_acceptance
from forecast.inputs.defects import Defects
from forecast.notes import Note
from forecast.planning.limits import Limit
from forecast.planning.plan import Workload, workload
from forecast.planning.schedule import DEFAULT_LOOK_AHEAD_YR, Schedule, plan_schedule
from forecast.project.file import Project
from forecast.project.sections.scenario import ScenarioSection
from forecast.project.sections.schedule import Period

# The schedule takes a time of exactly 0 as a repair that is made at once.
_AT_ONCE_YR = 1e-6


@dataclass(frozen=True)
class Outcome:
    """The date assumes the repairs that the base assumes, and no others.

    If each scenario first repaired whatever it makes unacceptable, a worse one could get a later date.
    The counts and the plan are the scenario's own, from no repairs.
    """

    name: str
    interval_years: float
    reassess_by: dt.date
    governed_by: Limit
    unacceptable_now: int
    required_digs: int
    digs: int  # needed for an interval of `digs_for_years`
    digs_for_years: float
    plan: Workload  # to reach the inspection that the base plans
    notes: tuple[Note, ...] = ()


def base_outcome(base: Assessment) -> Outcome:
    return _outcome("Base", base.schedule, base.schedule, base)


def what_if(evidence: Evidence, base: Assessment, scenario: ScenarioSection) -> Outcome:
    project, change = (
        _planning_for(evidence.project, base.schedule),
        apply_change(evidence, base.schedule, scenario),
    )
    # The defects while the change lasts and, if it ends, afterwards.
    states = [change.defects]
    if np.isfinite(change.end_yr):
        states.append(replace(evidence.defects, repaired=change.defects.repaired))
    checks = [check_acceptance(project, defects, change.growth) for defects in states]
    acceptance = _joined(project, change, base.acceptance, checks)

    def target_yr(to_repair: Bools) -> Floats | None:
        if not base.reliability:
            return None
        later_yr = [
            reliability_of(project, defects, change.growth, check, to_repair).target_years
            for defects, check in zip(states, checks, strict=True)
        ]
        return _spliced(project, change, base.reliability.target_years, later_yr)

    def plan(crossing_yr: Floats, target_yr: Floats | None) -> Schedule:
        defects, timed = (
            _for_the_rules(evidence.defects, change),
            replace(acceptance, years_to_limit=crossing_yr),
        )
        return plan_schedule(
            project, evidence.latest, defects, change.growth, timed, target_yr, others=base.others.to_dig
        )

    own = plan(acceptance.years_to_limit, target_yr(acceptance.years_to_limit == 0))
    unacceptable = base.acceptance.years_to_limit == 0
    if evidence.uninspected:  # nobody can repair a pit that is only predicted
        unacceptable &= evidence.uninspected.measured
    over_target = unacceptable | (base.reliability.target_years == 0) if base.reliability else unacceptable
    same_target_yr = target_yr(over_target)
    same_repairs = plan(
        _only_repairing(unacceptable, acceptance.years_to_limit),
        None if same_target_yr is None else _only_repairing(over_target, same_target_yr),
    )
    return replace(_outcome(scenario.name, same_repairs, own, base), notes=change.notes)


def _planning_for(project: Project, base: Schedule) -> Project:
    days = (base.plan.inspect_by - base.run_date).days
    stated = project.schedule.model_copy(update={"interval": Period(f"{days} days", 0, days)})
    return project.model_copy(update={"schedule": stated})


def _spliced(project: Project, change: Change, before_yr: Floats, later_yr: list[Floats]) -> Floats:
    """What falls due before the change still does, and the rest cannot. Likewise at its end."""
    due_yr = np.maximum(later_yr[0], change.start_yr)
    due_yr = np.where(due_yr < change.end_yr, due_yr, np.maximum(later_yr[-1], change.end_yr))
    due_yr[change.defects.repaired | (due_yr > project.assessment.horizon_yr)] = np.inf
    return np.where(before_yr < change.start_yr, before_yr, due_yr)


def _joined(project: Project, change: Change, base: Acceptance, checks: list[Acceptance]) -> Acceptance:
    due_yr = _spliced(project, change, base.years_to_limit, [check.years_to_limit for check in checks])
    limit = np.select(
        [due_yr < change.start_yr, due_yr < change.end_yr], [base.limit, checks[0].limit], checks[-1].limit
    )
    return replace(base if change.start_yr else checks[0], years_to_limit=due_yr, limit=limit)


def _for_the_rules(base: Defects, change: Change) -> Defects:
    """Repair conditions know one pressure, so a passing reduction earns nothing under them."""
    if change.start_yr:
        return base
    if np.isfinite(change.end_yr):
        return replace(change.defects, maop_mpa=np.maximum(base.maop_mpa, change.defects.maop_mpa))
    return change.defects


def _only_repairing(repaired: Bools, due_yr: Floats) -> Floats:
    return np.where(repaired, np.inf, np.maximum(due_yr, _AT_ONCE_YR))


def _outcome(name: str, same_repairs: Schedule, own: Schedule, base: Assessment) -> Outcome:
    reach_yr, planned, stated = (
        min(DEFAULT_LOOK_AHEAD_YR, base.schedule.reach_yr),
        base.schedule.plan,
        own.settings,
    )
    return Outcome(
        name=name,
        interval_years=round(same_repairs.interval_years, 5),
        reassess_by=same_repairs.reassess_by,
        governed_by=same_repairs.governed_by,
        unacceptable_now=own.unacceptable_now,
        required_digs=own.required_digs,
        digs=int((own.digs["required"] | (own.digs["due_years"] < reach_yr)).sum()),
        digs_for_years=reach_yr,
        plan=workload(
            own.digs, planned.inspect_by, planned.interval_years, stated.dig_cost, stated.inspection_cost
        ),
    )
