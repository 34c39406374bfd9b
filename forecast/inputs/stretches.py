"""The grade of most of a line, and the stretches of other steel, from a listing's own SMYS."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast import units
from forecast.arrays import Floats
from forecast.inputs.listing.model import Listing
from forecast.strength.steel import GRADES, SAME_SMYS

# More could not be checked by eye. The line then gets its lowest grade, and each row still its own SMYS.
MOST_STRETCHES = 200


@dataclass(frozen=True)
class Stretch:
    """The keys of a [[segment]], as a project writes them."""

    start: str
    end: str
    grade: str


def grade_of(smys_mpa: float) -> str:
    """Empty where no API 5L grade has that strength."""
    nearest = min(GRADES, key=lambda name: abs(GRADES[name][0] - smys_mpa))
    return nearest if abs(GRADES[nearest][0] / smys_mpa - 1) <= SAME_SMYS else ""


def listed_grades(listing: Listing) -> tuple[str, tuple[Stretch, ...]]:
    """The grade of the greatest length of pipe, and where the pipe has another.

    If some defects have no SMYS, it is the lowest grade, which those outside every stretch then get.
    """
    pieces = _pieces(listing)
    if pieces.empty:
        return "", ()
    grades = pieces["smys_mpa"].map({smys: grade_of(smys) for smys in pieces["smys_mpa"].unique()})
    runs = pieces.groupby((grades != grades.shift()).cumsum())
    found = runs.agg(start_m=("start_m", "min"), end_m=("end_m", "max"), smys_mpa=("smys_mpa", "min"))
    found["grade"] = grades[runs.head(1).index].to_numpy()
    usual = (found["end_m"] - found["start_m"]).groupby(found["grade"]).sum().idxmax()
    if listing.defects["smys_mpa"].isna().any():
        usual = found["grade"][found["smys_mpa"].idxmin()]
    others = found[found["grade"] != usual]
    if len(others) > MOST_STRETCHES or (grades == "").any():
        return grade_of(pieces["smys_mpa"].min()), ()
    unit = (
        units.DISTANCE.find(listing.columns["distance"].unit or "") if "distance" in listing.columns else None
    )
    unit = unit if unit and unit.symbol == "ft" else units.DISTANCE.unit("m")
    starts, ends = (
        [f"{at / unit.scale:.3f} {unit.symbol}" for at in others[end]] for end in ("start_m", "end_m")
    )
    return str(usual), tuple(map(Stretch, starts, ends, others["grade"]))


def _pieces(listing: Listing) -> pd.DataFrame:
    """Each joint with a known SMYS, at its lowest, in order. Beyond the welds, a defect stands for itself."""
    welds, defects = listing.welds.sort_values("distance_m"), listing.defects
    weld_m: Floats = welds["distance_m"].to_numpy()
    start_m = defects["distance_m"].to_numpy()
    end_m = start_m + np.maximum(defects["length_mm"].to_numpy(), 1) / 1e3
    joint = np.searchsorted(weld_m, start_m, side="right") - 1
    inside = (joint >= 0) & (joint < len(weld_m) - 1)
    start_m, end_m = start_m.copy(), end_m.copy()
    start_m[inside], end_m[inside] = weld_m[joint[inside]], weld_m[joint[inside] + 1]
    corroded = {"start_m": start_m, "end_m": end_m, "smys_mpa": defects["smys_mpa"].to_numpy()}
    joints = {"start_m": weld_m[:-1], "end_m": weld_m[1:], "smys_mpa": welds["smys_mpa"].to_numpy()[:-1]}
    pieces = pd.concat(map(pd.DataFrame, (corroded, joints))).query("smys_mpa > 0 and end_m > start_m")
    return pieces.groupby(["start_m", "end_m"], as_index=False)["smys_mpa"].min()
