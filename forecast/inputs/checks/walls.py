"""A listing's walls, against the project's and against each other."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.checks.wording import doubt, shown, some
from forecast.inputs.listing.kinds import REASONS
from forecast.inputs.listing.model import Listing
from forecast.notes import Effect, Note
from forecast.project.file import Project

_MILL_TOLERANCE = 0.15  # a measured wall may lie this far from the nominal
_THICKER_THAN_JOINT = 1.3
_THICKER_THAN_LINE = 5


def wall_notes(project: Project, listing: Listing) -> Iterator[Note]:
    defects, unit, stated_mm = listing.defects, project.units.length, project.line.wall_mm
    if "wall" not in listing.columns or defects.empty:
        return
    wall_mm = defects["wall_mm"].to_numpy()
    listed_mm = np.r_[wall_mm, listing.welds["wall_mm"].dropna()]
    usual_mm = float(np.median(listed_mm))
    if stated_mm and not (np.abs(listed_mm / stated_mm - 1) <= _MILL_TOLERANCE).any():
        text = (
            f"No row of the listing has the project's wall of {shown(stated_mm, unit)}. "
            f"The listing's, mostly {shown(usual_mm, unit)}, is used."
        )
        yield doubt("wall_differs", text, "Check which is right, and that this is the line's listing.")
    joint_mm = _joint_walls_mm(listing)
    # Not every weld is listed as one, so a wall that the line has at some weld may start unseen.
    of_line = (
        np.isin(wall_mm, listing.welds["wall_mm"]) & (listing.left_out["reason"] == REASONS["weld"]).any()
    )
    odd = ((wall_mm > _THICKER_THAN_JOINT * joint_mm) & ~of_line) | (wall_mm > _THICKER_THAN_LINE * usual_mm)
    if odd.any():
        first = int(odd.argmax())
        around_mm = joint_mm[first] if joint_mm[first] < wall_mm[first] else usual_mm
        text = (
            f"The wall is much thicker than the pipe around it in row {some(defects['row'][odd])}: "
            f"{shown(wall_mm[first], unit)} against {shown(around_mm, unit)}."
        )
        yield doubt("wall_of_row", text, "Correct the listing if that is a slip.", Effect.MISSING_DIG)


def _joint_walls_mm(listing: Listing) -> Floats:
    """The thicker of the two welds' walls, since vendors differ on which side a weld's wall is from."""
    welds, defects = listing.welds.dropna(subset="wall_mm").sort_values("distance_m"), listing.defects
    place = np.searchsorted(welds["distance_m"], defects["distance_m"], side="right")
    of_welds = np.r_[np.nan, welds["wall_mm"], np.nan]
    # Where welds are listed far apart, the weld upstream may be another joint's.
    near = defects["distance_m"].to_numpy() - np.r_[-np.inf, welds["distance_m"]][place] < 25
    by_welds = np.where(near, np.fmax(of_welds[place], of_welds[place + 1]), np.nan)
    if near.all() or "joint" not in listing.columns:
        return by_welds
    joint = pd.Series(pd.factorize(defects["joint"])[0]).where(defects["joint"] != "")
    return np.where(near, by_welds, defects["wall_mm"].groupby(joint).transform("min"))
