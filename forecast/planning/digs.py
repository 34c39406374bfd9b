"""The dig list: the defects that fall due, grouped into excavations."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Floats, Ints
from forecast.planning.due import Due
from forecast.planning.excavations import Sites, find_sites, site_names
from forecast.project.sections.schedule import ScheduleSection
from forecast.units import DAYS_PER_YEAR

SOON_DAYS = 90
OVERDUE, DUE_SOON, NOT_DUE = "overdue", f"due within {SOON_DAYS} days", "not yet due"
IMMEDIATE, SCHEDULED, OPTION = "immediate", "scheduled", "option"


@dataclass(frozen=True, eq=False)
class DigList:
    table: pd.DataFrame
    number: Ints  # of the dig that uncovers each unrepaired defect; 0 for none


def list_digs(due: Due, reach_yr: float, others: pd.DataFrame | None = None) -> DigList:
    """Every dig that is required, or due before `reach_yr`, the most urgent first.

    `others` is metal loss outside the listing's corrosion, with the columns of `Due.table`.
    """
    project, defects = due.check.severity.project, due.check.severity.defects
    stated = project.schedule
    # RP-F101 §5.1: defects more than 2 √(D t) apart along the pipe do not interact.
    interacts_m = 2 * np.sqrt(defects.diameter_mm * defects.wall_mm) / 1e3
    end_m = defects.distance_m + defects.length_mm / 1e3
    sites = find_sites(defects.distance_m, end_m, interacts_m, stated.dig_gap_m, stated.dig_length_m)

    rows = np.flatnonzero(due.required | (due.years < reach_yr))
    block = sites.block[rows]
    members = due.table(rows).assign(
        site=sites.site[block], from_m=sites.start_m[block], end_m=sites.end_m[block]
    )
    site_start_m = sites.extents_m[0]
    if (
        others is not None
        and len(others)
        and len(others := others[others["required"] | (others["due_yr"] < reach_yr)])
    ):
        placed, site_start_m = _placed(others, sites, stated)
        members = pd.concat([members, placed], ignore_index=True)
    urgency = [-members["depth_frac"], members["margin_mpa"], members["due_yr"], members["repair_yr"]]
    members = members.iloc[np.lexsort([*urgency, ~members["immediate"]])]
    by_site, lead = members.groupby("site", sort=False), members.drop_duplicates("site")
    least = by_site[["due_yr", "repair_yr", "from_m", "allowable_mpa", "verdict_mpa", "ratio"]].min()
    most = by_site[["required", "immediate", "end_m", "depth_frac"]].max()
    start_m, end_m, site = least["from_m"].to_numpy(), most["end_m"].to_numpy(), lead["site"].to_numpy()
    number = np.where(defects.repaired, 0, _dig_of_blocks(sites, site, start_m, end_m)[sites.block])

    def worst(values: Floats, pick: np.ufunc, of_members: pd.Series) -> Floats:
        """With the lesser defects that the dig uncovers."""
        picked = np.append(0.0, of_members)
        pick.at(picked, number, values)
        return picked[1:]

    run_date, outside = due.check.severity.inspection.date, members["kind"] != "corrosion"
    table = {
        "dig": np.arange(1, len(lead) + 1),
        "due_date": dates_after(run_date, least["due_yr"].to_numpy()),
        "due_years": least["due_yr"].to_numpy(),
        "required": most["required"].to_numpy(dtype=bool),
        "reason": lead["reason"].array,
        "start_m": start_m,
        "end_m": end_m,
        "joint": lead["joint"].array,
        "weld_offset_m": lead["weld_offset_m"].to_numpy(),
        "clock_deg": lead["clock_deg"].to_numpy(),
        "lead_id": lead["id"].array,
        "lead_distance_m": lead["distance_m"].to_numpy(),
        "defects": np.bincount(number, minlength=len(lead) + 1)[1:]
        + outside.groupby(members["site"], sort=False).sum().to_numpy(dtype=np.int64),
        "defects_due": by_site.size().to_numpy(),
        "max_depth_frac": worst(defects.depth_frac, np.maximum, most["depth_frac"]),
        "allowable_pressure_mpa": worst(due.acceptance.allowable_mpa, np.minimum, least["allowable_mpa"]),
        "site": site + 1,
        "name": site_names(site_start_m, site, project.units.distance),
        "priority": pd.array(np.where(most["immediate"].to_numpy(bool), IMMEDIATE, OPTION), dtype="str"),
        "repair_by": dates_after(run_date, least["repair_yr"].to_numpy()),
        "repair_years": least["repair_yr"].to_numpy(),
        "rule": lead["rule"].array,
        "failure_pressure_ratio": worst(due.check.severity.ratio, np.minimum, least["ratio"]),
        "verdict_pressure_mpa": worst(due.acceptance.verdict_mpa, np.minimum, least["verdict_mpa"]),
        "kind": lead["kind"].array,
        # A colony too long for one excavation counts as the number that it needs.
        "excavations": np.maximum(np.ceil((end_m - start_m) / stated.dig_length_m - 1e-9), 1).astype(
            np.int64
        ),
    }
    return DigList(pd.DataFrame(table), number)


def _placed(others: pd.DataFrame, sites: Sites, stated: ScheduleSection) -> tuple[pd.DataFrame, Floats]:
    """Each joins the site that it lies in, or else a new one. Also gives where all sites then start."""
    start_m, end_m = others["distance_m"].to_numpy(), others["end_m"].to_numpy()
    site_start_m, site_end_m = sites.extents_m
    site = np.searchsorted(site_end_m, start_m - stated.dig_gap_m / 2)
    apart = np.append(site_start_m, np.inf)[site] > end_m + stated.dig_gap_m / 2
    own = find_sites(start_m[apart], end_m[apart], 0 * end_m[apart], stated.dig_gap_m, stated.dig_length_m)
    site[apart] = len(site_start_m) + own.site[own.block]
    return others.assign(site=site, from_m=start_m), np.append(site_start_m, own.extents_m[0])


def _dig_of_blocks(sites: Sites, site: Ints, start_m: Floats, end_m: Floats) -> Ints:
    """Dig n uncovers the blocks of `site[n - 1]` that lie within its ends; the rest get 0."""
    of_site = np.zeros(max(sites.site.max(initial=0), site.max(initial=0)) + 1, dtype=np.int64)
    of_site[site] = np.arange(1, len(site) + 1)
    dig = of_site[sites.site]
    return dig * ((sites.start_m >= np.append(0, start_m)[dig]) & (sites.end_m <= np.append(0, end_m)[dig]))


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
