"""Listed repairs, and the defects that they cover. In any doubt a defect counts as not repaired."""

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.inputs.listing.columns import Columns
from forecast.notes import Effect, Flag

_RESTORING = ("sleeve", "wrap")
LONGEST_SLEEVE_M = 25.0  # two joints; a longer span more likely joins the ends of two repairs
_TOUCHING_M = 1e-6


def repair_table(rows: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """A start row with the next row of its kind, if that is an end; or one row with a length."""
    listed = rows.sort_values(["kind", "distance_m"], kind="stable")
    ends = columns.words.ends
    texts = zip(listed["type"], listed["comment"], strict=True)
    side = pd.Series([ends.only(kind) or ends.only(comment) for kind, comment in texts], listed.index, "str")
    following = listed.shift(-1)
    opens = (side == "start") & (side.shift(-1) == "end") & (following["kind"] == listed["kind"])
    end_m = following["distance_m"].where(
        opens, (listed["distance_m"] + listed["length_mm"] / 1e3).where(side == "")
    )
    restoring = listed["kind"].isin(_RESTORING)
    credible = end_m - listed["distance_m"] <= LONGEST_SLEEVE_M
    doubtful = listed["row"][restoring & ~credible & ~(opens & credible).shift(1, fill_value=False)]
    if len(doubtful):
        columns.table.warn(
            "unpaired_sleeves",
            f"{len(doubtful):,} sleeve or wrap rows, first row {doubtful.min()}, have no matching "
            f"start or end within {LONGEST_SLEEVE_M:g} m. No defect counts as repaired by them.",
            "Give those repairs under [[repair]].",
            Effect.LITTLE,
        )
    repairs = pd.DataFrame(
        {
            "start_m": listed["distance_m"],
            "end_m": end_m,
            "kind": listed["kind"].astype("str"),
            "restores_strength": restoring & credible,
        }
    )
    return repairs.dropna().sort_index().reset_index(drop=True)


def under_repairs(features: pd.DataFrame, repairs: pd.DataFrame) -> Bools:
    start_m = features["distance_m"].to_numpy()
    end_m = start_m + features["length_mm"].to_numpy() / 1e3
    first_m, last_m = _spans(repairs[repairs["restores_strength"]])
    return end_m <= last_m[np.searchsorted(first_m, start_m + _TOUCHING_M) - 1] + _TOUCHING_M


def find_repaired(defects: pd.DataFrame, repairs: pd.DataFrame, columns: Columns) -> tuple[Bools, Flag]:
    """The defects wholly under sleeves or wraps, and a flag for those that stick out."""
    start_m = defects["distance_m"].to_numpy()
    end_m = start_m + defects["length_mm"].to_numpy() / 1e3
    first_m, last_m = _spans(repairs[repairs["restores_strength"]])
    covered = under_repairs(defects, repairs)
    partly = ~covered & (start_m < last_m[np.searchsorted(first_m, end_m) - 1])
    if covered.any():
        columns.table.note(
            f"Defects wholly under a listed sleeve or wrap count as repaired: {covered.sum():,}."
        )
    if partly.any():
        columns.table.note(
            f"Defects only partly under a sleeve or wrap count as not repaired: {partly.sum():,}."
        )
    return covered, Flag("partly_repaired", "reaches beyond its sleeve or wrap, so it is assessed", partly)


def _spans(repairs: pd.DataFrame) -> tuple[Floats, Floats]:
    """Touching repairs as one, after an empty span that lies before everything."""
    ordered = repairs.sort_values("start_m")
    first_m = np.append(-np.inf, ordered["start_m"])
    last_m = np.maximum.accumulate(np.append(-np.inf, ordered["end_m"]))
    opens = np.append(True, first_m[1:] > last_m[:-1] + _TOUCHING_M)
    return first_m[opens], last_m[np.append(opens[1:], True)]
