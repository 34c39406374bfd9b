"""How the interval lengthens with each further dig, and which plan costs least."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast.planning.digs import dates_after
from forecast.planning.limits import Limit
from forecast.project.sections.schedule import ScheduleSection

LOOK_AHEAD = "look-ahead"


@dataclass(frozen=True)
class Cheapest:
    """Do these digs, each by its due date, and inspect again by `reassess_by`."""

    digs: int
    interval_years: float
    reassess_by: dt.date
    governed_by: str
    cost: float
    cost_per_year: float


def trade_off(
    stated: ScheduleSection, run_date: dt.date, digs: pd.DataFrame, reach_yr: float, ceiling: Limit
) -> pd.DataFrame:
    """One row for the required digs alone, then one for each further dig in the order of its `repair_by`.

    A dig repairs every defect in it that falls due before `reach_yr`, so the next dig sets the interval.
    """
    required, options = digs[digs["required"]], digs[~digs["required"]]
    years = np.append(options["repair_years"], np.inf).clip(max=reach_yr)
    dates = np.minimum(dates_after(run_date, years), np.datetime64(ceiling.date))
    last = LOOK_AHEAD
    if reach_yr >= ceiling.years:
        last = "horizon" if ceiling.kind == "horizon" else f"maximum interval ({ceiling.limit})"
        dates[-1] = np.datetime64(ceiling.date)
    table = pd.DataFrame(
        {
            "digs": len(required) + np.arange(len(years)),
            "added_dig": pd.array([None, *options["dig"].tolist()], dtype="Int64"),
            "interval_years": years,
            "reassess_by": dates,
            "governed_by": pd.concat(
                ["defect " + options["lead_id"] + ": " + options["reason"], pd.Series([last])],
                ignore_index=True,
            ),
        }
    )
    if stated.dig_cost is not None and stated.inspection_cost is not None:
        charged = np.cumsum(np.append(required["excavations"].sum(), options["excavations"]))
        table["cost"] = stated.inspection_cost + stated.dig_cost * charged
        table["cost_per_year"] = table["cost"] / years
    return table


def cheapest_plan(trade_off: pd.DataFrame) -> Cheapest | None:
    """The least (inspection + digs) / interval, or None without costs.

    An interval is safe only if every dig due before it is done, and any other dig just adds cost.
    So the cheapest of all sets of digs is one of the rows.
    """
    if "cost" not in trade_off:
        return None
    best = trade_off.loc[trade_off["cost_per_year"].idxmin()]
    return Cheapest(
        digs=int(best["digs"]),
        interval_years=float(best["interval_years"]),
        reassess_by=best["reassess_by"].date(),
        governed_by=str(best["governed_by"]),
        cost=float(best["cost"]),
        cost_per_year=float(best["cost_per_year"]),
    )


def milestones(
    trade_off: pd.DataFrame, years: tuple[float, ...] = (1, 2, 3, 5, 7, 10, 15, 20, 30)
) -> pd.DataFrame:
    """The first and last rows, and the first that reaches each of `years`."""
    reaching = np.searchsorted(trade_off["interval_years"], years).clip(max=len(trade_off) - 1)
    return trade_off.iloc[np.unique([0, *reaching, len(trade_off) - 1])]
