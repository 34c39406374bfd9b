"""Girth welds, and what a feature inherits from the joint that it lies on."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from forecast.inputs.listing.columns import Columns
from forecast.inputs.listing.model import WELD_COLUMNS

_SPELLINGS = (
    (r"(?i)^(?:gwd?|weld|joint|jt)[\s.#-]*(\d)", r"\1"),
    (r"^0*(\d+)(?:[.,]0+)?$", r"\1"),
    (r"^(\d+),(\d\d?)$", r"\1.\2"),
)
_OF_JOINTS = ("wall_mm", "smys_mpa", "seam_clock_deg")
_OF_THE_PIPE = ("wall_mm", "smys_mpa", "diameter_mm")


def joint_names(columns: Columns) -> pd.Series:
    """`GWD 90`, `90.0` and `090` are all joint 90; `70.01` stays as it is."""
    if "joint" not in columns:
        return columns.text("joint")
    encoded = pc.dictionary_encode(columns.table.cells[columns.header("joint")])
    names = encoded.dictionary
    for pattern, replacement in _SPELLINGS:
        names = pc.replace_substring_regex(names, pattern, replacement)
    return pd.Series(names.take(encoded.indices), dtype="str")


def inherit_from_rows_above(rows: pd.DataFrame) -> None:
    """For rows that have no distance, only the order of the file tells their joint."""
    is_weld, unplaced = rows["kind"] == "weld", rows["distance_m"].isna()
    if is_weld.any() and unplaced.any():
        above = rows["joint"].where(is_weld).ffill().fillna("")
        rows["joint"] = rows["joint"].mask(unplaced & (rows["joint"] == ""), above)
        welds = rows[is_weld & (rows["joint"] != "")].drop_duplicates("joint", keep=False)
        weld_m = rows["joint"].map(welds.set_index("joint")["distance_m"]).astype(float)
        rows["distance_m"] = rows["distance_m"].fillna(weld_m + rows["weld_offset_m"])


def inherit_from_welds(rows: pd.DataFrame, columns: Columns, wall_mm: float | None) -> None:
    """Fills each row's gaps from the weld upstream of it, then from other rows of its joint."""
    welds = _listed_welds(rows)
    if len(welds):
        distance_m, weld_m = rows["distance_m"].to_numpy(), welds["distance_m"].to_numpy()
        place = np.searchsorted(weld_m, distance_m, side="right") - 1
        on_joint = (place >= 0) & ~np.isnan(distance_m)
        welds = welds.assign(joint_length_m=welds["joint_length_m"].fillna(-welds["distance_m"].diff(-1)))
        welds["wall_mm"] = welds["wall_mm"].fillna(_carried_wall_mm(welds, wall_mm))
        upstream = {name: welds[name].to_numpy()[place] for name in (*_OF_THE_PIPE, "joint_length_m")}
        for name, values in {**upstream, "weld_offset_m": distance_m - weld_m[place]}.items():
            rows[name] = np.where(on_joint & rows[name].isna(), values, rows[name])
        if (unnamed := on_joint & (rows["joint"] == "")).any():
            rows["joint"] = rows["joint"].mask(unnamed, pd.Series(welds["joint"].array.take(place)))
    for name in _OF_THE_PIPE:
        if 0 < rows[name].count() < len(rows) and "joint" in columns:
            least = rows.groupby("joint", sort=False)[name].transform("min")
            rows[name] = rows[name].fillna(least.where(rows["joint"] != ""))


def share_seams(rows: pd.DataFrame, columns: Columns) -> None:
    """A joint has one seam, though vendors often give it only on the weld's row."""
    if "seam_clock" not in columns and "pipe_type" not in columns:
        return
    weld_m = np.sort(rows["distance_m"][rows["kind"] == "weld"].dropna())
    by_place = np.searchsorted(weld_m, rows["distance_m"], side="right")
    known = (by_place > 0) & rows["distance_m"].notna() if len(weld_m) else rows["joint"] != ""
    joint = (pd.Series(by_place) if len(weld_m) else rows["joint"]).where(known)
    for name, given in (
        ("seam_clock_deg", rows["seam_clock_deg"].notna()),
        ("pipe_type", rows["pipe_type"] != ""),
    ):
        of_joint = rows[name].where(given).groupby(joint, sort=False).transform("first")
        rows[name] = rows[name].mask(~given & of_joint.notna(), of_joint)


def _listed_welds(rows: pd.DataFrame) -> pd.DataFrame:
    welds = rows.loc[
        (rows["kind"] == "weld") & rows["distance_m"].notna(),
        ["distance_m", "joint", "joint_length_m", *_OF_THE_PIPE],
    ]
    return welds.sort_values("distance_m", kind="stable")


def _carried_wall_mm(welds: pd.DataFrame, wall_mm: float | None) -> pd.Series:
    """Some listings give the wall only where it changes. Of that and the project's, the thinner counts."""
    return welds["wall_mm"].ffill().clip(upper=wall_mm)


def weld_table(rows: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    """The listed welds, or else those that the features' joints and offsets imply."""
    names = list(WELD_COLUMNS)
    if (is_weld := (rows["kind"] == "weld") & rows["distance_m"].notna()).any():
        return rows.loc[is_weld, names].reset_index(drop=True)
    weld_m = rows["distance_m"] - rows["weld_offset_m"]
    implied = rows[names].assign(distance_m=weld_m)[weld_m.notna() & (rows["joint"] != "")]
    if len(implied):
        columns.table.note(
            "The listing has no weld rows, so welds are placed from joint numbers and offsets."
        )
    measured = [name for name in _OF_JOINTS if implied[name].notna().any()]
    joints = implied.groupby("joint", sort=False)
    welds = joints[["distance_m", *measured]].median()
    welds["pipe_type"] = joints["pipe_type"].first() if "pipe_type" in columns else ""
    welds = welds.reset_index().reindex(columns=names)  # a feature's coordinates are not its weld's
    return welds[names].sort_values("distance_m", ignore_index=True)
