"""From each defect's due time to the plan, with the limits and the trade-off behind it."""

import dataclasses
import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forecast.arrays import Floats, Ints
from forecast.assessment.acceptance import Acceptance
from forecast.errors import AnalysisError
from forecast.growth.base import Growth
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.notes import Effect, Note
from forecast.planning.digs import OVERDUE, list_digs, status_on
from forecast.planning.due import Due
from forecast.planning.limits import Limit, defect_limits, earliest, fixed_limits
from forecast.planning.plan import Plan, choose_interval, make_plan, mark_plan
from forecast.planning.restriction import Pressures, Restriction, lowest
from forecast.planning.rule_notes import rule_notes
from forecast.planning.rules import Finding, check_rules
from forecast.planning.severity import Severity
from forecast.planning.trade_off import LOOK_AHEAD, Cheapest, cheapest_plan, milestones, trade_off
from forecast.project.file import Project
from forecast.project.rules import Rule, chosen_rules
from forecast.project.sections.schedule import Period, ScheduleSection
from forecast.units import date_after, years_between

LONG_INTERVAL_YR = 10.0
DEFAULT_LOOK_AHEAD_YR = 10.0


@dataclass(frozen=True, eq=False)
class OtherLoss:
    """Metal loss outside the latest listing's corrosion that needs a dig, and any lower pressure."""

    defects: pd.DataFrame  # with the columns of `Due.table`
    reduction: Restriction | None


@dataclass(frozen=True, eq=False)
class Schedule:
    """People are shown `plan`. `reassess_by` is the first limit after today's repairs alone."""

    plan: Plan
    run_date: dt.date
    interval_years: float
    reassess_by: dt.date
    governed_by: Limit
    limits: tuple[Limit, ...]
    ceiling: Limit  # which no dig can move
    unacceptable_now: int
    over_target_now: int  # acceptable by the code check, but due at once for the reliability target
    restriction: Restriction | None
    digs: pd.DataFrame
    dig_numbers: Ints  # one per defect; 0 where no dig uncovers it
    due: Due
    trade_off: pd.DataFrame
    cheapest: Cheapest | None
    rules: tuple[Rule, ...]
    findings: tuple[Finding, ...]
    settings: ScheduleSection
    life_fraction: float
    as_of: dt.date | None
    notes: tuple[Note, ...]

    @property
    def planned_digs(self) -> pd.DataFrame:
        return self.digs[self.digs["in_plan"]]

    @property
    def reach_yr(self) -> float:
        """How far ahead the digs are listed."""
        return float(self.trade_off["interval_years"].iloc[-1])

    @property
    def restricted_mpa(self) -> float | None:
        return self.restriction.pressure_mpa if self.restriction else None

    @property
    def required_digs(self) -> int:
        return int(self.digs["required"].sum())

    @property
    def overdue_digs(self) -> pd.DataFrame:
        return self.digs[self.digs["status"] == OVERDUE]

    @property
    def inspection_overdue(self) -> bool:
        return self.as_of is not None and self.as_of > self.plan.inspect_by

    @property
    def facts(self) -> dict[str, Any]:
        """Plain values for summary.json."""
        steps = milestones(self.trade_off)
        overdue = {"digs": len(self.overdue_digs), "inspection": self.inspection_overdue}
        return {
            "limits": [dataclasses.asdict(limit) for limit in self.limits],
            "restricted_pressure_mpa": self.restricted_mpa,
            "restriction": dataclasses.asdict(self.restriction) if self.restriction else None,
            "over_target_now": self.over_target_now,
            "required_digs": self.required_digs,
            "optional_digs": len(self.digs) - self.required_digs,
            "trade_off": steps[["digs", "interval_years"]].to_dict("records"),
            "cheapest": dataclasses.asdict(self.cheapest) if self.cheapest else None,
            "as_of": self.as_of,
            "overdue": overdue if self.as_of else None,
            "rules": [rule.model_dump(include={"name", "source", "dated"}) for rule in self.rules],
            "conditions": [
                {
                    "condition": one.reason,
                    "deadline": one.deadline,
                    "checked": not one.gaps,
                    "defects": int((one.rows | one.doubtful).sum()),
                    "doubtful": int(one.doubtful.sum()),
                }
                for one in self.findings
            ],
            **self.settings.model_dump(exclude={"rules", "rules_file", "max_interval", "interval"}),
            "rule_allowance_frac": self.due.check.severity.typical_allowance_frac,
            "interval": self.settings.interval and self.settings.interval.text,
            "max_interval": self.settings.max_interval and self.settings.max_interval.text,
            "life_fraction": self.life_fraction,
            "look_ahead_yr": self.reach_yr,
        }


def find_due(
    project: Project,
    inspection: Inspection,
    defects: Defects,
    growth: Growth,
    acceptance: Acceptance,
    target_years: Floats | None = None,
) -> Due:
    if np.isnan(acceptance.years_to_limit).any() or (
        target_years is not None and np.isnan(target_years).any()
    ):
        raise AnalysisError("Some defects have no due time, so no schedule can be given.")
    severity = Severity(project, inspection, defects, growth, chosen_rules(project))
    return Due.of(acceptance, check_rules(severity), target_years)


def plan_schedule(
    project: Project,
    inspection: Inspection,
    defects: Defects,
    growth: Growth,
    acceptance: Acceptance,
    target_years: Floats | None = None,
    as_of: dt.date | None = None,
    others: OtherLoss | None = None,
) -> Schedule:
    """`target_years` is when each defect is due for the reliability target. `as_of` changes no date."""
    due = find_due(project, inspection, defects, growth, acceptance, target_years)
    stated, run_date, rules = project.schedule, inspection.date, due.check.severity.rules
    moving = defect_limits(
        project, inspection, defects, acceptance, due, reliability=target_years is not None
    )
    fixed = fixed_limits(project, run_date, rules, due.life_fraction)
    first = earliest(moving)
    whole = [] if project.runs else [_whole_segments(first, due)]
    limits, ceiling = (*moving, *fixed, *whole), earliest([*fixed, *whole])
    governing, interval_yr = _explained(earliest(limits), limits), min(limit.years for limit in limits)
    wanted = choose_interval(stated, run_date, first, ceiling, None)
    reach_yr = min(_look_ahead_yr(stated, interval_yr, wanted.years, ceiling), ceiling.years)
    listed_until = min(max(_anniversary(run_date, reach_yr), wanted.inspect_by), ceiling.date or dt.date.max)

    # A calendar year may be a day longer than the mean year.
    listed_yr = max(reach_yr, years_between(run_date, listed_until) - 1e-8)
    listed = list_digs(due, listed_yr if project.runs else np.inf, others.defects if others else None)
    curve = trade_off(stated, run_date, listed.table, reach_yr, ceiling)
    cheapest, pressures = cheapest_plan(curve) if project.runs else None, Pressures(due)
    reduction = lowest([pressures.reduction(as_of), others.reduction if others else None])
    interval = choose_interval(stated, run_date, first, ceiling, cheapest)
    schedule = Schedule(
        plan=make_plan(stated, run_date, listed.table, interval, listed_until, reduction),
        run_date=run_date,
        interval_years=interval_yr,
        reassess_by=governing.date or dt.date.max,
        governed_by=governing,
        limits=limits,
        ceiling=ceiling,
        unacceptable_now=int((due.crossing_yr == 0).sum()),
        over_target_now=int(((due.target_yr == 0) & (due.crossing_yr > 0)).sum()),
        restriction=pressures.restriction(as_of),
        digs=_with_status(mark_plan(listed.table, interval.inspect_by), cheapest, as_of),
        dig_numbers=listed.number,
        due=due,
        trade_off=curve,
        cheapest=cheapest,
        rules=tuple(rules),
        findings=due.check.findings,
        settings=stated,
        life_fraction=due.life_fraction,
        as_of=as_of,
        notes=(),
    )
    return dataclasses.replace(schedule, notes=(*_notes(project, schedule), *rule_notes(due.check)))


def _anniversary(start: dt.date, years: float) -> dt.date:
    if years != round(years):
        return date_after(start, years)
    return Period.parse(f"{years:g} yr").after(start)


def _whole_segments(first: Limit, due: Due) -> Limit:
    """With no inspection, a dig repairs one pit of a segment and not its unseen neighbours."""
    inspection = due.check.severity.inspection
    if ((due.crossing_yr == 0) & inspection.listing.defects["predicted"]).any():
        sentence = "A predicted pit is past its limit already, so the soil alone can justify no interval."
        return Limit(
            "crossing", 0.0, inspection.date, "no remaining life", first.method, sentence, by_rule=True
        )
    sentence = (
        f"The interval may be at most half the shortest remaining life, by NACE SP0502. {first.sentence}"
    )
    return dataclasses.replace(first, sentence=sentence, by_rule=True)


def _explained(governing: Limit, limits: tuple[Limit, ...]) -> Limit:
    if governing.kind != "horizon":
        return governing
    return dataclasses.replace(governing, sentence=f"{limits[0].sentence} {governing.sentence}")


def _look_ahead_yr(stated: ScheduleSection, first_yr: float, wanted_yr: float, ceiling: Limit) -> float:
    """At least to the plan's inspection, and by default far enough to show two years more."""
    if stated.look_ahead_yr is not None:
        return max(stated.look_ahead_yr, first_yr, wanted_yr)
    if ceiling.kind == "regulation":
        return ceiling.years
    return max(DEFAULT_LOOK_AHEAD_YR, 2 * first_yr, wanted_yr + 2)


def _with_status(digs: pd.DataFrame, cheapest: Cheapest | None, as_of: dt.date | None) -> pd.DataFrame:
    if cheapest:
        further = cheapest.digs - digs["required"].sum()
        digs = digs.assign(in_cheapest_plan=digs["required"] | ((~digs["required"]).cumsum() <= further))
    return digs.assign(status=status_on(as_of, digs["repair_by"]))


def _notes(project: Project, schedule: Schedule) -> Iterator[Note]:
    plan, stated, as_of = schedule.plan, schedule.settings, schedule.as_of
    at_horizon = schedule.ceiling.kind == "horizon" and plan.inspect_by == schedule.ceiling.date
    if at_horizon or plan.interval_years > LONG_INTERVAL_YR:
        fact = "The date is only the end of the forecast" if at_horizon else "The interval is over ten years"
        text = f"{fact}, and corrosion that starts later has no due date."
        remedy = "State an interval, a max_interval or rules under [schedule]."
        yield Note(text, True, remedy, Effect.LATER_DATES, "long_interval")
    if stated.interval and stated.interval.after(schedule.run_date) > plan.inspect_by:
        text = f"The stated interval of {stated.interval.text} is longer than is allowed, and was shortened."
        yield Note(text, True, "Correct [schedule] interval.", Effect.LITTLE, "interval_shortened")
    if over := schedule.over_target_now:
        text = (
            f"The reliability target is exceeded already, by otherwise acceptable defects ({over:,}). "
            "No pressure reduction allows for them."
        )
        yield Note(text, True, "Do their digs at once.", Effect.LITTLE, "over_target")
    if long := int((schedule.digs["excavations"] > 1).sum()):
        text = f"{long:,} of the digs exceed dig_length, because corrosion that may interact is never split."
        yield Note(f"{text} Each is costed as the number of excavations that it needs.")
    if schedule.cheapest and schedule.cheapest.governed_by == LOOK_AHEAD:
        yield Note("The cheapest plan is the longest one considered; a longer look_ahead may cost less.")
    if as_of and as_of < schedule.run_date:
        yield Note(
            f"The as-of date, {as_of}, is before the latest inspection.", True, "Check it.", Effect.LITTLE
        )
    if as_of and (later := sum(repair.date > as_of for repair in project.repairs)):
        text = f"{later:,} of the project's repairs are dated after {as_of}, yet count as completed."
        yield Note(text, True, "Remove those that are only planned.", Effect.MISSING_DIG, "future_repair")
