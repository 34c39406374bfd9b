"""The dig list: the defects that fall due, grouped into excavations."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Floats, Ints
from forecast.assessment.acceptance import Acceptance
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.planning.excavations import find_sites
from forecast.planning.limits import Due
from forecast.project.sections.schedule import ScheduleSection
from forecast.units import DAYS_PER_YEAR

SOON_DAYS = 90
OVERDUE, DUE_SOON, NOT_DUE = "overdue", f"due within {SOON_DAYS} days", "not yet due"


@dataclass(frozen=True, eq=False)
class DigList:
    table: pd.DataFrame
    number: Ints  # of the dig that uncovers each unrepaired defect; 0 for none


def list_digs(
    stated: ScheduleSection,
    inspection: Inspection,
    defects: Defects,
    acceptance: Acceptance,
    due: Due,
    reach_yr: float,
) -> DigList:
    """Every dig that is required, or due before `reach_yr`, the most urgent first."""
    # RP-F101 §5.1: defects more than 2 √(D t) apart along the pipe do not interact.
    interacts_m = 2 * np.sqrt(defects.diameter_mm * defects.wall_mm) / 1e3
    end_m = defects.distance_m + defects.length_mm / 1e3
    sites = find_sites(defects.distance_m, end_m, interacts_m, stated.dig_gap_m, stated.dig_length_m)

    due_yr, required = due.years, due.required
    rows = np.flatnonzero(required | (due_yr < reach_yr))
    margin_mpa = (acceptance.allowable_mpa - defects.pressure_mpa)[rows]
    rows = rows[np.lexsort((-defects.depth_frac[rows], margin_mpa, due_yr[rows]))]
    members = pd.DataFrame({"row": rows, "block": sites.block[rows], "required": required[rows]})
    by_site = members.groupby(sites.site[sites.block[rows]], sort=False)
    lead = by_site["row"].first().to_numpy()
    first, last = by_site["block"].min().to_numpy(), by_site["block"].max().to_numpy()
    number = np.where(defects.repaired, 0, _number_blocks(first, last, len(sites.site))[sites.block])

    def worst(values: Floats, pick: np.ufunc, start: float) -> Floats:
        picked = np.full(len(lead) + 1, start)
        pick.at(picked, number, values)
        return picked[1:]

    listed = inspection.listing.defects[["id", "joint", "weld_offset_m"]].iloc[lead]
    table = {
        "dig": np.arange(1, len(lead) + 1),
        "due_date": dates_after(inspection.date, due_yr[lead]),
        "due_years": due_yr[lead],
        "required": by_site["required"].any().to_numpy(),
        "reason": pd.array(due.reasons(lead, acceptance.limit[lead]), dtype="str"),
        "start_m": sites.start_m[first],
        "end_m": sites.end_m[last],
        "joint": listed["joint"].array,
        "weld_offset_m": listed["weld_offset_m"].to_numpy(),
        "clock_deg": defects.clock_deg[lead],
        "lead_id": listed["id"].array,
        "lead_distance_m": defects.distance_m[lead],
        "defects": np.bincount(number, minlength=len(lead) + 1)[1:],
        "defects_due": by_site.size().to_numpy(),
        "max_depth_frac": worst(defects.depth_frac, np.maximum, 0.0),
        "allowable_pressure_mpa": worst(acceptance.allowable_mpa, np.minimum, np.inf),
        "site": sites.site[first] + 1,
    }
    return DigList(pd.DataFrame(table), number)


def _number_blocks(first: Ints, last: Ints, count: int) -> Ints:
    """Dig n uncovers the blocks from `first[n - 1]` to `last[n - 1]`; the rest get 0."""
    steps, numbers = np.zeros(count + 1, dtype=np.int64), np.arange(1, len(first) + 1)
    steps[first] += numbers
    steps[last + 1] -= numbers
    return np.cumsum(steps)[:-1]


def dates_after(start: dt.date, years: Floats) -> NDArray[np.datetime64]:
    """`units.date_after` for an array."""
    days = np.floor(years * DAYS_PER_YEAR + 1e-6).astype("timedelta64[D]")
    return (np.datetime64(start) + days).astype("datetime64[s]")


def status_on(as_of: dt.date | None, due_dates: pd.Series) -> pd.Series:
    """Work is overdue from the day after its due date. Without `as_of` every status is empty."""
    if as_of is None:
        return pd.Series("", index=due_dates.index, dtype="str")
    days = (due_dates - pd.Timestamp(as_of)).dt.days
    status = np.select([days < 0, days <= SOON_DAYS], [OVERDUE, DUE_SOON], NOT_DUE)
    return pd.Series(status, index=due_dates.index, dtype="str")
