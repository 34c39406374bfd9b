"""Whether a listing's depths, lengths and distances can be in the units that their headers give."""

from collections.abc import Iterator

import numpy as np

from forecast import units
from forecast.inputs.checks.wording import doubt, shown, some
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import Listing
from forecast.notes import Effect, Note
from forecast.project.file import Project

_USUAL_THRESHOLD = 0.10
_LEAST_REPORTED_FRAC, _LEAST_REPORTED_MM = 0.045, 0.2
_DEEPEST_IN_ANOTHER_UNIT = 0.15
_DEEPEST_MEDIAN = 0.70
_SHORTEST_MEDIAN_MM, _LONGEST_MEDIAN_MM = 5.0, 700.0
_SHORTEST_MM, _SHORTEST_BY_MFL_MM = 1.0, 8.0
_NARROWEST_MEDIAN_MM = 4.0
_JOINTS_M = (4.5, 30.0)
_ENOUGH = 5


def size_notes(project: Project, inspection: Inspection) -> Iterator[Note]:
    listing = inspection.listing
    if len(listing.defects):
        yield from _depths(inspection)
        yield from _lengths(project, listing, inspection.sizing.absolute)
        yield from _widths(project, listing)
        yield from _offsets(project, listing)
    yield from _joints(project, listing)


def _column(listing: Listing, *fields: str) -> str:
    return next(
        (f'"{listing.columns[one].header}"' for one in fields if one in listing.columns), "the column"
    )


def _depths(inspection: Inspection) -> Iterator[Note]:
    defects, sizing = inspection.listing.defects, inspection.sizing
    depth_frac, wall_mm = defects["depth_frac"].to_numpy(), defects["wall_mm"].to_numpy()
    column = _column(inspection.listing, "depth", "remaining_wall")
    if (zero := depth_frac == 0).any():
        text = f"Corrosion has a depth of 0 in row {some(defects['row'][zero])}."
        yield doubt("zero_depth", text, "Fill in the depth, or remove the row.", Effect.MISSING_DIG)
    if zero.all():
        return
    depth_frac, wall_mm = depth_frac[~zero], wall_mm[~zero]
    tolerance_frac = sizing.tolerance / wall_mm if sizing.absolute else sizing.tolerance
    unseen = np.mean(depth_frac < np.minimum(tolerance_frac, _USUAL_THRESHOLD)) >= 0.8
    usual_frac = np.median(depth_frac)
    mostly_unseen = (
        np.median(depth_frac * wall_mm) < _LEAST_REPORTED_MM
        or (not sizing.absolute and usual_frac < 0.6 * _LEAST_REPORTED_FRAC)
        or usual_frac < (inspection.threshold_frac or 0) / 2
    )
    # Some vendors list every trace of loss. A wrong unit shrinks the deep defects too.
    has_deep = np.quantile(depth_frac, 0.99, method="nearest") > _DEEPEST_IN_ANOTHER_UNIT
    if not has_deep and (mostly_unseen or (unseen and depth_frac.min() < _LEAST_REPORTED_FRAC)):
        text = (
            f"The depths are shallower than this tool can report: half are under {100 * usual_frac:.2g} % of "
            f"the wall, and the deepest is {100 * depth_frac.max():.2g} %."
        )
        in_percent = "%" in str(inspection.listing.columns.get("depth", "%"))
        meant = "millimetres or fractions" if in_percent else "inches"
        yield doubt("shallow_depths", text, f"Does {column} hold {meant}?")
    elif usual_frac > _DEEPEST_MEDIAN and len(depth_frac) >= _ENOUGH:
        text = f"Half of the defects are deeper than {100 * usual_frac:.0f} % of the wall."
        yield doubt("deep_depths", text, f"Are depth and remaining wall confused in {column}?")


def _lengths(project: Project, listing: Listing, ultrasonic: bool) -> Iterator[Note]:
    length_mm, width_mm = (listing.defects[name].to_numpy() for name in ("length_mm", "width_mm"))
    usual_mm, column = float(np.median(length_mm)), _column(listing, "length")
    usual = shown(usual_mm, project.units.length)
    narrow = np.mean(width_mm > 4 * length_mm) > 0.5 and len(length_mm) >= 3
    shortest_mm = _SHORTEST_MEDIAN_MM if ultrasonic or len(length_mm) < _ENOUGH else _SHORTEST_BY_MFL_MM
    if usual_mm < shortest_mm or (narrow and usual_mm < 3 * _SHORTEST_MEDIAN_MM):
        meant = "metres" if usual_mm < 0.3 else "inches or centimetres"
        text = f"The lengths are very short for corrosion: half are under {usual}."
        yield doubt("short_lengths", text, f"Does {column} hold {meant}?")
    elif usual_mm > _LONGEST_MEDIAN_MM and len(length_mm) >= _ENOUGH:
        text = f"The lengths are very long for corrosion: half are over {usual}."
        yield doubt("long_lengths", text, f"Does {column} hold millimetres, or the joints' lengths?")
    elif len(length_mm) >= _ENOUGH and _are_walls(length_mm, project.line.wall_mm):
        text = f"Most lengths equal the wall, {usual}."
        yield doubt("short_lengths", text, f"Does {column} hold the wall thickness?")
    elif _in_two_units(listing) and np.mean(width_mm > length_mm) > 0.5:
        text = f"{column} and {_column(listing, 'width')} differ in unit, and most lengths are the less."
        yield doubt("short_lengths", text, "Check the unit in both headers.")
    elif (tiny := length_mm < _SHORTEST_MM).any():
        text = f"The length is under {_SHORTEST_MM:g} mm in row {some(listing.defects['row'][tiny])}."
        yield doubt("short_lengths", text, "Is it in another unit than the rest?", Effect.MISSING_DIG)


def _in_two_units(listing: Listing) -> bool:
    return len({listing.columns[one].unit for one in ("length", "width") if one in listing.columns}) > 1


def _are_walls(length_mm: np.ndarray, wall_mm: float | None) -> bool:
    return bool(wall_mm and np.mean(np.abs(length_mm / wall_mm - 1) < 0.005) > 0.8)


def _widths(project: Project, listing: Listing) -> Iterator[Note]:
    defects, column = listing.defects, _column(listing, "width")
    width_mm = defects["width_mm"].to_numpy()
    if not (given := width_mm > 0).any():
        return
    round_mm = np.pi * defects["diameter_mm"].fillna(project.line.diameter_mm).to_numpy()
    if (usual_mm := float(np.median(width_mm[given]))) < _NARROWEST_MEDIAN_MM:
        text = f"The widths are very small: half are under {shown(usual_mm, project.units.length)}."
        yield doubt("narrow_widths", text, f"Does {column} hold inches or centimetres?", Effect.LATER_DATES)
    elif (wide := width_mm > 1.05 * round_mm).any():
        text = f"The width is more than the pipe's circumference in row {some(defects['row'][wide])}."
        yield doubt("wide_widths", text, f"Check the diameter, and whether {column} holds the lengths.")


def _offsets(project: Project, listing: Listing) -> Iterator[Note]:
    offset_m = listing.defects["weld_offset_m"].to_numpy()
    if "weld_offset" in listing.columns and np.mean(np.abs(offset_m) > _JOINTS_M[1]) > 0.3:
        usual = shown(float(np.nanquantile(np.abs(offset_m), 0.7)), project.units.distance)
        text = f"Many defects lie over {usual} from their weld, which is more than a joint."
        yield doubt(
            "weld_offsets", text, f"Check what {_column(listing, 'weld_offset')} holds, and its unit."
        )


def _joints(project: Project, listing: Listing) -> Iterator[Note]:
    """Only evenly spaced welds tell the joint length, since some listings skip the clean joints."""
    apart_m = np.diff(np.unique(listing.welds["distance_m"]))
    if len(apart_m) < 2:
        return
    usual_m = float(np.median(apart_m))
    even = np.mean(np.abs(apart_m / usual_m - 1) < 0.1) >= 0.6
    if not even or _JOINTS_M[0] <= usual_m <= _JOINTS_M[1]:
        return
    slips = {
        "feet": units.FOOT_MM / 1e3,
        "metres": 1e3 / units.FOOT_MM,
        "kilometres": 1e3,
        "millimetres": 1e-3,
    }
    meant = next((name for name, factor in slips.items() if 10 <= usual_m * factor <= 19), None)
    if meant or usual_m < _JOINTS_M[0] or ("joint" in listing.columns and len(apart_m) >= _ENOUGH):
        text = f"The girth welds are {shown(usual_m, project.units.distance)} apart, which is no usual joint."
        column = _column(listing, "distance", "centre_distance")
        remedy = f"Does {column} hold {meant}?" if meant else f"Check the unit of {column}."
        yield doubt("joint_lengths", text, remedy)
