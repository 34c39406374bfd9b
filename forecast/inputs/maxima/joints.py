"""Block maxima from a listing: the deepest defect in each joint."""

from pathlib import Path

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.errors import InputError
from forecast.inputs.listing.model import Listing
from forecast.inputs.listing.read import read_listing
from forecast.inputs.maxima.model import Maxima
from forecast.notes import Note
from forecast.units import LENGTH


def read_joint_maxima(path: Path, *, sheet: str | None = None, wall_mm: float | None = None) -> Maxima:
    return joint_maxima(read_listing(path, sheet=sheet, wall_mm=wall_mm))


def joint_maxima(listing: Listing) -> Maxima:
    """The deepest corrosion, in mm, of each joint that has any.

    A joint with nothing reported is not a depth of zero: it stays out of the fit, and counts in the length.
    """
    defects, welds_m = listing.defects, np.unique(listing.welds["distance_m"].dropna().to_numpy(dtype=float))
    joints = _joints(listing, welds_m)
    deepest = (defects["depth_frac"] * defects["wall_mm"]).groupby(joints).max().to_numpy(dtype=float)
    ends_m = np.concatenate([welds_m, defects["distance_m"].to_numpy(dtype=float)])
    inspected_m = float(np.ptp(ends_m)) if ends_m.size else 0.0
    notes = list(listing.notes)
    empty_joints = None
    if welds_m.size > 1:
        empty_joints = int(np.setdiff1d(np.arange(1, welds_m.size), joints).size)
        share = f"{empty_joints:,} other joints have no reported corrosion"
    else:
        share = "The listing has no weld rows, so joints with no reported corrosion cannot be counted"
    notes.append(
        Note(
            f"The fit is to the deepest defect in each of {deepest.size:,} corroded joints. {share}. "
            "They stay out of the fit; the whole line is taken to have as many corroded joints per length."
        )
    )
    if repaired := int(defects["repaired"].sum()):
        notes.append(
            Note(f"Defects under repairs are kept, as evidence of how the line corrodes: {repaired:,}.")
        )
    return Maxima(
        listing.path,
        listing.sheet,
        None,
        deepest.round(9),  # so that equal depths tie, whatever the unit conversion did
        np.zeros(deepest.size, bool),
        LENGTH.unit("mm"),
        tuple(notes),
        empty_joints,
        inspected_m or None,
        float(defects["wall_mm"].min()) if len(defects) else None,
    )


def _joints(listing: Listing, welds_m: Floats) -> np.ndarray:
    """A number for each defect's joint: from the welds, or else the joint column."""
    defects = listing.defects
    if welds_m.size > 1:
        return np.searchsorted(welds_m, defects["distance_m"].to_numpy(dtype=float), side="right")
    if (unplaced := defects["joint"] == "").any():
        raise InputError(
            "this defect's joint is not known",
            "Add a joint column or girth weld rows, or name a column of maxima with --column.",
            file=listing.path,
            sheet=listing.sheet,
            row=int(defects["row"][unplaced].iloc[0]),
        )
    return pd.factorize(defects["joint"])[0]
