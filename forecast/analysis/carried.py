"""Pipe that the latest run did not inspect. Its earlier defects stay in the assessment."""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.inputs.checks.wording import doubt, shown, some
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.repairs import under_repairs
from forecast.notes import Effect, Flag
from forecast.project.file import Project
from forecast.units import years_between

_SAME_PLACE_M = 0.25
_AS_DEEP = 0.1  # of the wall
_BLIND_JOINTS, _LEAST_JOINT_M = 8, 12.0
_COMPLETE = 0.9  # a listing with this share of single joints lists every weld that the tool saw
_OF_THE_RUN = ("vendor_burst_mpa", "vendor_safe_mpa", "vendor_erf", "tolerance_frac")


def carry_forward(project: Project, inspections: tuple[Inspection, ...]) -> tuple[Inspection, ...]:
    """The inspections, with the latest listing completed from the earlier ones and a warning added."""
    *earlier_runs, latest = inspections
    gaps_m = np.r_[latest.listing.uninspected.to_numpy(dtype=float), _without_welds(latest)]
    if not len(gaps_m):
        return inspections
    defects = latest.listing.defects
    for earlier in reversed(earlier_runs):
        if len(unseen := _unseen(project, earlier, latest, defects, gaps_m)):
            defects = pd.concat([defects, unseen[defects.columns]], ignore_index=True)
    carried = defects["carried"].to_numpy(dtype=bool)
    if not carried.any() and latest.listing.uninspected.empty:
        return inspections
    added = np.zeros(carried.sum(), dtype=bool)
    flags = [replace(flag, rows=np.r_[flag.rows, added]) for flag in latest.listing.flags]
    meaning = "not inspected by the latest run, so its depth is an earlier run's, grown to that date"
    flags += [Flag("carried_forward", meaning, carried)] * bool(carried.any())
    text = _describe(project, latest, gaps_m, defects["id"][carried].tolist())
    remedy = "Have that pipe inspected again, or assess it in another way."
    note = doubt("not_inspected", text, remedy, Effect.MISSING_DIG)
    listing = replace(
        latest.listing, defects=defects, flags=tuple(flags), notes=(*latest.listing.notes, note)
    )
    return (*earlier_runs, replace(latest, listing=listing))


def _without_welds(latest: Inspection) -> Floats:
    """Where many welds in a row are missing from a listing that otherwise has them all."""
    welds_m = np.unique(latest.listing.welds["distance_m"])
    if len(welds_m) < 3 or not (latest.listing.left_out["reason"] == "girth weld").any():
        return np.empty((0, 2))
    apart_m = np.diff(welds_m)
    joint_m = max(_LEAST_JOINT_M, float(np.median(apart_m)))
    found = np.diff(np.searchsorted(np.sort(latest.listing.defects["distance_m"]), welds_m))
    blind = (
        (apart_m > _BLIND_JOINTS * joint_m) & (found == 0) & (np.mean(apart_m < 1.5 * joint_m) > _COMPLETE)
    )
    return np.c_[welds_m[:-1], welds_m[1:]][blind]


def _unseen(
    project: Project, earlier: Inspection, latest: Inspection, known: pd.DataFrame, gaps_m: Floats
) -> pd.DataFrame:
    """The earlier run's defects in the gaps, at the latest run's distances and date."""
    from forecast.matching.align import align
    from forecast.matching.survey import Survey

    before, now = (Survey.of(run.listing, project.line.diameter_mm) for run in (earlier, latest))
    alignment = align(before, now, as_listed=project.matching.align == "as-listed")
    rows = earlier.listing.defects
    if alignment is None:
        return rows[:0]  # matching says why
    moved = alignment.carry(before.defects)
    start_m = moved.centre_m - rows["length_mm"].to_numpy() / 2e3
    rows = rows.assign(distance_m=start_m, clock_deg=moved.clock_deg)
    replaced_m = np.array(
        [(one.from_m, one.to_m) for one in project.repairs
         if one.kind == "replacement" and not one.ids and one.date >= earlier.date], dtype=float
    ).reshape(-1, 2)  # fmt: skip
    rows = rows[_touches(rows, gaps_m) & ~_touches(rows, replaced_m)]
    rows = rows[~_reported(rows, known)]
    return _placed(_grown(project, rows, years_between(earlier.date, latest.date)), earlier, latest, known)


def _touches(rows: pd.DataFrame, spans_m: Floats) -> Bools:
    start_m = rows["distance_m"].to_numpy()
    end_m = start_m + rows["length_mm"].to_numpy() / 1e3
    begun = np.searchsorted(np.sort(spans_m[:, 0]), end_m, side="right")
    return begun > np.searchsorted(np.sort(spans_m[:, 1]), start_m)


def _reported(rows: pd.DataFrame, known: pd.DataFrame) -> Bools:
    """A tool with poor data may still have found the defect, about as deep."""
    near = pd.merge_asof(
        rows[["distance_m", "depth_frac"]].reset_index().sort_values("distance_m"),
        known[["distance_m", "depth_frac"]].sort_values("distance_m"),
        on="distance_m",
        direction="nearest",
        tolerance=_SAME_PLACE_M,
    ).set_index("index")
    return (near["depth_frac_y"] >= near["depth_frac_x"] - _AS_DEEP).loc[rows.index].to_numpy()


def _rate_mm_per_yr(project: Project) -> float:
    growth = project.growth
    outer = NACE_RATE_MM_PER_YR if growth.rate_mm_per_yr is None else growth.rate_mm_per_yr
    return max(outer, growth.internal_rate_mm_per_yr or 0)


def _grown(project: Project, rows: pd.DataFrame, years: float) -> pd.DataFrame:
    grown_frac = np.where(rows["repaired"], 0, _rate_mm_per_yr(project) * years / rows["wall_mm"])
    return rows.assign(
        depth_frac=(rows["depth_frac"] + grown_frac).clip(upper=1),
        length_mm=rows["length_mm"] + project.growth.length_rate_mm_per_yr * years,
    )


def _placed(rows: pd.DataFrame, earlier: Inspection, latest: Inspection, known: pd.DataFrame) -> pd.DataFrame:
    """On the latest run's joints, and under an id of its own."""
    welds = latest.listing.welds.sort_values("distance_m")
    weld = np.searchsorted(welds["distance_m"], rows["distance_m"], side="right")
    offset_m = rows["distance_m"].to_numpy() - np.r_[np.nan, welds["distance_m"]][weld]
    on_joint = offset_m < 2 * _LEAST_JOINT_M
    return rows.assign(
        id=rows["id"].mask(rows["id"].isin(known["id"]), rows["id"] + f" ({earlier.date})"),
        joint=pd.array(np.where(on_joint, np.array(["", *welds["joint"]])[weld], ""), dtype="str"),
        weld_offset_m=np.where(on_joint, offset_m, np.nan),
        repaired=rows["repaired"] | under_repairs(rows, latest.listing.repairs),
        cluster="",
        carried=True,
        **dict.fromkeys(_OF_THE_RUN, np.nan),
    )


def _describe(project: Project, latest: Inspection, gaps_m: Floats, ids: list[str]) -> str:
    unit = project.units.distance
    spans = [
        f"from {start:,.1f} {unit.symbol} to " + (f"{end:,.1f} {unit.symbol}" if end < np.inf else "the end")
        for start, end in gaps_m[np.argsort(gaps_m[:, 0])] / unit.scale
    ]
    total_m = float(np.diff(gaps_m).sum())
    extent = shown(total_m, unit) if total_m < np.inf else "part"
    text = f"The tool did not inspect {extent} of the line: {some(spans)}."
    if not ids:
        return f"{text} No earlier run gives a defect there."
    rate = shown(_rate_mm_per_yr(project), project.units.rate)
    return f"{text} Earlier defects there are carried forward at {rate}: {some(ids)}."
