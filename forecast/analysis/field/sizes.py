"""Measured defects at their field size. Every size is stated for the day of the latest run."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats, Ints
from forecast.growth.base import Growth, depth_after
from forecast.growth.resumed import ResumedGrowth
from forecast.inputs.defects import Defects
from forecast.units import DAYS_PER_YEAR

# A wall this much thicker than the listed one is more likely another joint's, or a slip.
THICKEST_WALL_RATIO = 1.15


@dataclass(frozen=True, eq=False)
class Sized:
    defects: Defects
    growth: Growth
    measured: Bools  # its depth is the field's


def at_field_size(
    defects: Defects,
    growth: Growth,
    records: pd.DataFrame,
    run_date: dt.date,
    std_mm: float,
    length_rate_mm_per_yr: float,
) -> Sized:
    """A size measured since the run replaces the tool's. An older one is grown to the run's day, and the
    larger of the two counts, since the run may have seen growth that the forecast does not know of.
    """
    measured = np.zeros(len(defects), dtype=bool)
    found = _by_defect(records, defects, run_date)
    if found.empty:
        return Sized(defects, growth, measured)
    rows, years = found.index.to_numpy(), found["years"].to_numpy()
    tool, since_yr = defects.take(rows), np.maximum(-years, 0)
    replaces = (years >= 0) & (found["parts"] == 1).to_numpy() & (tool.profile < 0)
    wall_mm = np.where(found["wall_mm"] <= THICKEST_WALL_RATIO * tool.wall_mm, found["wall_mm"], tool.wall_mm)
    field_std = np.sqrt(2) * std_mm / wall_mm  # as RP-F101 has it for any absolute measurement
    field_frac = found["found_mm"].to_numpy() / wall_mm
    depth_frac, depth_std = depth_after(field_frac, field_std, wall_mm, growth.take(rows), since_yr)
    counts = np.isfinite(depth_frac) & (replaces | (depth_frac > tool.depth_frac))
    # Two sizes of one defect: the wider scatter stays, so that a deeper record never gives a later date.
    depth_std = np.where(replaces, depth_std, np.maximum(depth_std, tool.depth_std))

    def larger(found_mm: Floats, listed_mm: Floats) -> Floats:
        return np.where(replaces & np.isfinite(found_mm), found_mm, np.fmax(found_mm, listed_mm))

    length_mm = found["length_mm"].to_numpy() + length_rate_mm_per_yr * since_yr
    sized = replace(
        defects,
        depth_frac=_put(defects.depth_frac, rows[counts], np.minimum(depth_frac, 1)[counts]),
        depth_std=_put(defects.depth_std, rows[counts], depth_std[counts]),
        wall_mm=_put(defects.wall_mm, rows, np.where(counts, wall_mm, np.minimum(wall_mm, tool.wall_mm))),
        length_mm=_put(defects.length_mm, rows, larger(length_mm, tool.length_mm)),
        width_mm=_put(defects.width_mm, rows, larger(found["width_mm"].to_numpy(), tool.width_mm)),
    )
    measured[rows[counts]] = True
    if (later := counts & replaces & (years > 0)).any():
        growth = ResumedGrowth(growth, _put(np.zeros(len(defects)), rows[later], years[later]))
    return Sized(sized, growth, measured)


def _by_defect(records: pd.DataFrame, defects: Defects, run_date: dt.date) -> pd.DataFrame:
    """Metal does not grow back, so of several records the largest size and the last depth's day count."""
    sizes = ["found_mm", "length_mm", "width_mm"]
    records = records[records[[*sizes, "wall_mm"]].notna().any(axis=1)]
    # What was cut out says nothing of the pipe that a later run saw in its place.
    replaced_on = records["date"].where(records["repair"] == "replacement")
    records = records[~(replaced_on < pd.Timestamp(run_date))]
    records = pd.concat([records, _for_deepest_members(records, defects)])
    years = (records["date"] - pd.Timestamp(run_date)).dt.days / DAYS_PER_YEAR
    records = records.assign(years=years, depth_years=years.where(records["found_mm"].notna()))
    largest = dict.fromkeys([*sizes, "years", "depth_years", "parts"], "max")
    found = records.groupby("latest").agg(largest | {"wall_mm": "min"})
    return found.assign(years=found["depth_years"].fillna(found["years"]))


def _for_deepest_members(records: pd.DataFrame, defects: Defects) -> pd.DataFrame:
    """A listed cluster is assessed through its members, so its depth passes to the deepest."""
    clusters = records[defects.stands_for_members[records["latest"]]]
    members = np.flatnonzero(np.isin(defects.cluster, clusters["latest"]) & ~defects.stands_for_members)
    deepest = pd.Series(defects.depth_frac[members], members).groupby(defects.cluster[members]).idxmax()
    latest = clusters["latest"].map(deepest).astype("int64")
    return clusters.assign(latest=latest, length_mm=np.nan, width_mm=np.nan)


def _put(values: Floats, rows: Ints, new: Floats) -> Floats:
    changed = np.array(values, dtype=float)
    changed[rows] = new
    return changed
