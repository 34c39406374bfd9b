"""The one plan: the interval that is chosen, and the digs that it takes."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Bools
from forecast.planning.digs import IMMEDIATE, OPTION, SCHEDULED
from forecast.planning.limits import Limit
from forecast.planning.restriction import Restriction
from forecast.planning.trade_off import Cheapest
from forecast.project.sections.schedule import Period, ScheduleSection

DEFAULT_INTERVAL = Period.parse("5 years")
_SAME_YR = 0.02  # an interval this near the plan's is no alternative
ChosenBy = Literal["stated", "cheapest", "rule", "default"]


@dataclass(frozen=True)
class Interval:
    years: float
    inspect_by: dt.date
    chosen_by: ChosenBy
    why: str


@dataclass(frozen=True)
class Workload:
    """What it takes to reach an inspection on `inspect_by`. The cost includes that inspection."""

    inspect_by: dt.date
    interval_years: float
    immediate_digs: int
    scheduled_digs: int
    digs_by_year: dict[int, int]  # the immediate ones too
    cost: float | None

    @property
    def digs(self) -> int:
        return self.immediate_digs + self.scheduled_digs


@dataclass(frozen=True)
class Plan(Workload):
    """Do each dig by its `repair_by`, keep to any reduced pressure meanwhile, and inspect by `inspect_by`."""

    chosen_by: ChosenBy
    why: str
    reduction: Restriction | None
    alternatives: tuple[Workload, ...]  # a year or two sooner and later, where that is allowed
    listed_until: dt.date  # the latest inspection that the listed digs can be planned for

    @property
    def pressure_mpa(self) -> float | None:
        return self.reduction.pressure_mpa if self.reduction else None

    @property
    def facts(self) -> dict[str, Any]:
        """Plain values for summary.json."""
        return _facts(self) | {
            "chosen_by": self.chosen_by,
            "why": self.why,
            "pressure_mpa": self.pressure_mpa,
            "reduction": self.reduction,
            "listed_until": self.listed_until,
            "alternatives": [_facts(one) for one in self.alternatives],
        }


def _facts(workload: Workload) -> dict[str, Any]:
    facts = {name: getattr(workload, name) for name in Workload.__dataclass_fields__}
    return facts | {"digs_by_year": {str(year): digs for year, digs in workload.digs_by_year.items()}}


def choose_interval(
    stated: ScheduleSection, run_date: dt.date, first: Limit, ceiling: Limit, cheapest: Cheapest | None
) -> Interval:
    """`first` is the first limit that a defect reaches, and `ceiling` the limit that no dig can move."""
    if stated.interval:
        why = f"The project states an interval of {stated.interval.text}."
        wanted = Interval(stated.interval.years, stated.interval.after(run_date), "stated", why)
    elif cheapest:
        why = "No other interval costs less a year, counting the inspection and the digs."
        wanted = Interval(cheapest.interval_years, cheapest.reassess_by, "cheapest", why)
    elif ceiling.by_rule or first.date is None:
        return _at(ceiling, "default", "" if ceiling.by_rule else first.sentence)
    elif first.date > DEFAULT_INTERVAL.after(run_date):
        wanted = Interval(first.years, first.date, "default", first.sentence)
    else:
        why = "No interval, rule or cost is stated, so the plan is for the default of five years."
        wanted = Interval(DEFAULT_INTERVAL.years, DEFAULT_INTERVAL.after(run_date), "default", why)
    return wanted if wanted.inspect_by <= (ceiling.date or dt.date.max) else _at(ceiling, wanted.chosen_by)


def _at(ceiling: Limit, otherwise: ChosenBy, preface: str = "") -> Interval:
    why = f"{preface} {ceiling.sentence}".strip()
    return Interval(ceiling.years, ceiling.date or dt.date.max, "rule" if ceiling.by_rule else otherwise, why)


def mark_plan(digs: pd.DataFrame, inspect_by: dt.date) -> pd.DataFrame:
    """Sets `in_plan` and `priority` for an inspection on that day. The table may come from digs.csv."""
    immediate, in_plan = digs["priority"] == IMMEDIATE, _needed(digs, inspect_by)
    priority = digs["priority"].where(immediate, OPTION).mask(in_plan & ~immediate, SCHEDULED)
    return digs.assign(priority=priority, in_plan=in_plan)


def workload(
    digs: pd.DataFrame,
    inspect_by: dt.date,
    interval_years: float,
    dig_cost: float | None = None,
    inspection_cost: float | None = None,
) -> Workload:
    """The digs must be listed up to that day: no later than the plan's `listed_until`."""
    needed = _needed(digs, inspect_by)
    immediate = int((digs["priority"] == IMMEDIATE).sum())
    years, counts = np.unique(_repair_days(digs)[needed].astype("datetime64[Y]"), return_counts=True)
    by_year = dict(zip((years.astype(int) + 1970).tolist(), counts.tolist(), strict=True))
    excavations = int(digs["excavations"].to_numpy()[needed].sum())
    cost = None if dig_cost is None else (inspection_cost or 0) + dig_cost * excavations
    return Workload(inspect_by, interval_years, immediate, int(needed.sum()) - immediate, by_year, cost)


def _needed(digs: pd.DataFrame, inspect_by: dt.date) -> Bools:
    return digs["required"].to_numpy(dtype=bool) | (_repair_days(digs) < np.datetime64(inspect_by))


def _repair_days(digs: pd.DataFrame) -> NDArray[np.datetime64]:
    return digs["repair_by"].to_numpy().astype("datetime64[D]")


def make_plan(
    stated: ScheduleSection,
    run_date: dt.date,
    digs: pd.DataFrame,
    interval: Interval,
    listed_until: dt.date,
    reduction: Restriction | None,
) -> Plan:
    costs = stated.dig_cost, stated.inspection_cost
    whole = round(interval.years)
    periods = [Period.parse(f"{years} yr") for years in range(max(whole - 2, 1), min(whole + 3, 201))]
    alternatives = [
        workload(digs, period.after(run_date), period.years, *costs)
        for period in periods
        if abs(period.years - interval.years) > _SAME_YR and period.after(run_date) <= listed_until
    ]
    return Plan(
        **vars(workload(digs, interval.inspect_by, interval.years, *costs)),
        chosen_by=interval.chosen_by,
        why=interval.why,
        reduction=reduction,
        alternatives=tuple(alternatives),
        listed_until=listed_until,
    )
