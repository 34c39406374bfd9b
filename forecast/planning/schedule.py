"""The planner's answer: when to inspect again, what to dig, and what more digs would buy."""

import dataclasses
import datetime as dt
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
from forecast.notes import Note
from forecast.planning.digs import OVERDUE, list_digs, status_on
from forecast.planning.limits import Due, Limit, defect_limits, earliest, fixed_limits
from forecast.planning.restriction import Restriction, restrict_pressure
from forecast.planning.rules import Finding, check_rules
from forecast.planning.trade_off import LOOK_AHEAD, Plan, cheapest_plan, milestones, trade_off
from forecast.project.file import Project
from forecast.project.rules import Rule, chosen_rules
from forecast.project.sections.schedule import ScheduleSection

DEFAULT_LOOK_AHEAD_YR = 10.0


@dataclass(frozen=True, eq=False)
class Schedule:
    """The interval assumes only the repair of what is unacceptable now. The trade-off credits whole digs."""

    run_date: dt.date
    interval_years: float
    reassess_by: dt.date
    governed_by: Limit
    limits: tuple[Limit, ...]
    unacceptable_now: int
    over_target_now: int  # acceptable by the code check, but due at once for the reliability target
    restriction: Restriction | None
    digs: pd.DataFrame
    dig_numbers: Ints  # one per defect; 0 where no dig uncovers it
    trade_off: pd.DataFrame
    cheapest: Plan | None
    rules: tuple[Rule, ...]
    findings: tuple[Finding, ...]
    settings: ScheduleSection
    life_fraction: float
    as_of: dt.date | None
    notes: tuple[Note, ...]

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
        return self.as_of is not None and self.as_of > self.reassess_by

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
                    "checked": one.checked,
                    "defects": int(one.rows.sum()),
                }
                for one in self.findings
            ],
            **self.settings.model_dump(exclude={"rules", "rules_file", "max_interval"}),
            "max_interval": self.settings.max_interval and self.settings.max_interval.text,
            "life_fraction": self.life_fraction,
            "look_ahead_yr": float(self.trade_off["interval_years"].iloc[-1]),
        }


def plan_schedule(
    project: Project,
    inspection: Inspection,
    defects: Defects,
    growth: Growth,
    acceptance: Acceptance,
    target_years: Floats | None = None,
    as_of: dt.date | None = None,
) -> Schedule:
    """`target_years` is when each defect is due for the reliability target. `as_of` changes no date."""
    if np.isnan(acceptance.years_to_limit).any() or (
        target_years is not None and np.isnan(target_years).any()
    ):
        raise AnalysisError("Some defects have no due time, so no schedule can be given.")
    stated, rules = project.schedule, chosen_rules(project)
    life_fraction = min([stated.life_fraction, *(rule.life_fraction for rule in rules)])
    check = check_rules(project, inspection, defects, acceptance, rules)
    due = Due.of(
        inspection.date,
        defects.repaired,
        acceptance.years_to_limit,
        target_years,
        check.findings,
        life_fraction,
    )

    moving = defect_limits(
        project, inspection, defects, acceptance, due, reliability=target_years is not None
    )
    fixed = fixed_limits(project, inspection.date, rules, life_fraction)
    limits, ceiling = (*moving, *fixed), earliest(fixed)
    governing = _explained(earliest(limits), limits)
    interval_yr = min(limit.years for limit in limits)
    reach_yr = min(_look_ahead_yr(stated, interval_yr, ceiling), ceiling.years)

    listed = list_digs(stated, inspection, defects, acceptance, due, reach_yr)
    curve = trade_off(stated, inspection.date, listed.table, reach_yr, ceiling)
    cheapest = cheapest_plan(curve)
    schedule = Schedule(
        run_date=inspection.date,
        interval_years=interval_yr,
        reassess_by=governing.date or dt.date.max,
        governed_by=governing,
        limits=limits,
        unacceptable_now=int((due.crossing_yr == 0).sum()),
        over_target_now=int(((due.target_yr == 0) & (due.crossing_yr > 0)).sum()),
        restriction=restrict_pressure(
            project, inspection, defects, growth, acceptance, check.allowed_mpa, as_of
        ),
        digs=_with_status(listed.table, cheapest, as_of),
        dig_numbers=listed.number,
        trade_off=curve,
        cheapest=cheapest,
        rules=rules,
        findings=check.findings,
        settings=stated,
        life_fraction=life_fraction,
        as_of=as_of,
        notes=(),
    )
    return dataclasses.replace(schedule, notes=(*_notes(project, schedule), *check.notes))


def _explained(governing: Limit, limits: tuple[Limit, ...]) -> Limit:
    if governing.kind != "horizon":
        return governing
    return dataclasses.replace(governing, sentence=f"{limits[0].sentence} {governing.sentence}")


def _look_ahead_yr(stated: ScheduleSection, interval_yr: float, ceiling: Limit) -> float:
    if stated.look_ahead_yr is not None:
        return max(stated.look_ahead_yr, interval_yr)
    return ceiling.years if ceiling.kind == "regulation" else max(DEFAULT_LOOK_AHEAD_YR, 2 * interval_yr)


def _with_status(digs: pd.DataFrame, cheapest: Plan | None, as_of: dt.date | None) -> pd.DataFrame:
    if cheapest:
        further = cheapest.digs - digs["required"].sum()
        digs = digs.assign(in_cheapest_plan=digs["required"] | ((~digs["required"]).cumsum() <= further))
    return digs.assign(status=status_on(as_of, digs["due_date"]))


def _notes(project: Project, schedule: Schedule) -> list[Note]:
    notes, digs, as_of = [], schedule.digs, schedule.as_of
    if schedule.governed_by.kind == "horizon":
        text = (
            "The date is only the end of the forecast, which knows nothing of corrosion that starts later. "
            "Set your own maximum under [schedule], with max_interval or rules."
        )
        notes.append(Note(text, warning=True))
    if over := schedule.over_target_now:
        text = (
            "The reliability target is exceeded already. The date assumes the repair of the defects behind "
            f"that ({over:,} otherwise acceptable), and no pressure restriction allows for them."
        )
        notes.append(Note(text, warning=True))
    if long := int((digs["end_m"] - digs["start_m"] > schedule.settings.dig_length_m).sum()):
        text = f"{long:,} of the digs exceed dig_length, because corrosion that may interact is never split."
        notes.append(Note(f"{text} Each is costed as the number of excavations that it needs."))
    if schedule.cheapest and schedule.cheapest.governed_by == LOOK_AHEAD:
        notes.append(
            Note("The cheapest plan is the longest one considered; a longer look_ahead may cost less.")
        )
    if as_of and as_of < schedule.run_date:
        notes.append(Note(f"The as-of date, {as_of}, is before the latest run.", warning=True))
    if as_of and (later := sum(repair.date > as_of for repair in project.repairs)):
        text = f"{later:,} of the project's repairs are dated after {as_of}, yet count as completed."
        notes.append(Note(text, warning=True))
    return notes
