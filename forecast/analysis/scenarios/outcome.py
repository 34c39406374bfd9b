"""What one scenario does to the date and to the digs."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from forecast.analysis.assessment import Assessment, reliability_of
from forecast.analysis.evidence import Evidence
from forecast.analysis.scenarios.change import apply_change
from forecast.arrays import Bools, Floats
from forecast.assessment.acceptance import check_acceptance
from forecast.notes import Note
from forecast.planning.limits import Limit
from forecast.planning.schedule import DEFAULT_LOOK_AHEAD_YR, Schedule, plan_schedule
from forecast.project.sections.scenario import ScenarioSection

# The schedule takes a time of exactly 0 as a repair that is made at once.
_AT_ONCE_YR = 1e-6


@dataclass(frozen=True)
class Outcome:
    """The date assumes the repairs that the base assumes, and no others.

    If each scenario first repaired whatever it makes unacceptable, a worse one could get a later date.
    The counts are the scenario's own, from no repairs.
    """

    name: str
    interval_years: float
    reassess_by: dt.date
    governed_by: Limit
    unacceptable_now: int
    required_digs: int
    digs: int  # needed for an interval of `digs_for_years`
    digs_for_years: float
    notes: tuple[Note, ...] = ()


def base_outcome(base: Assessment) -> Outcome:
    return _outcome("Base", base.schedule, base.schedule, base)


def what_if(evidence: Evidence, base: Assessment, scenario: ScenarioSection) -> Outcome:
    project, change = evidence.project, apply_change(evidence, base.schedule, scenario)

    def spliced(before_yr: Floats, after_yr: Floats) -> Floats:
        """What falls due before the change still does; the rest cannot fall due before it."""
        after_yr = np.where(change.defects.repaired, np.inf, np.maximum(after_yr, change.start_yr))
        after_yr[after_yr > project.assessment.horizon_yr] = np.inf
        return np.where(before_yr < change.start_yr, before_yr, after_yr)

    later = check_acceptance(project, change.defects, change.growth)
    acceptance = replace(
        base.acceptance if change.start_yr else later,
        years_to_limit=spliced(base.acceptance.years_to_limit, later.years_to_limit),
        limit=np.where(base.acceptance.years_to_limit < change.start_yr, base.acceptance.limit, later.limit),
    )

    def target_yr(to_repair: Bools) -> Floats | None:
        if not base.reliability:
            return None
        reliability = reliability_of(project, change.defects, change.growth, later, to_repair)
        return spliced(base.reliability.target_years, reliability.target_years)

    def plan(crossing_yr: Floats, target_yr: Floats | None) -> Schedule:
        defects = evidence.defects if change.start_yr else change.defects
        timed = replace(acceptance, years_to_limit=crossing_yr)
        return plan_schedule(project, evidence.latest, defects, change.growth, timed, target_yr)

    own = plan(acceptance.years_to_limit, target_yr(acceptance.years_to_limit == 0))
    unacceptable = base.acceptance.years_to_limit == 0
    over_target = unacceptable | (base.reliability.target_years == 0) if base.reliability else unacceptable
    same_target_yr = target_yr(over_target)
    same_repairs = plan(
        _only_repairing(unacceptable, acceptance.years_to_limit),
        None if same_target_yr is None else _only_repairing(over_target, same_target_yr),
    )
    return replace(_outcome(scenario.name, same_repairs, own, base), notes=change.notes)


def _only_repairing(repaired: Bools, due_yr: Floats) -> Floats:
    return np.where(repaired, np.inf, np.maximum(due_yr, _AT_ONCE_YR))


def _outcome(name: str, same_repairs: Schedule, own: Schedule, base: Assessment) -> Outcome:
    reach_yr = min(DEFAULT_LOOK_AHEAD_YR, float(base.schedule.trade_off["interval_years"].iloc[-1]))
    return Outcome(
        name=name,
        interval_years=round(same_repairs.interval_years, 5),
        reassess_by=same_repairs.reassess_by,
        governed_by=same_repairs.governed_by,
        unacceptable_now=own.unacceptable_now,
        required_digs=own.required_digs,
        digs=int((own.digs["required"] | (own.digs["due_years"] < reach_yr)).sum()),
        digs_for_years=reach_yr,
    )
