"""A name of its own for each defect, and the listed cluster that it belongs to."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Ints
from forecast.inputs.tables import Table

_ROUNDING_M = 0.01
_ROUNDING_DEG = 5.0
_ROUNDING_FRAC = 0.005


def unique_ids(defects: pd.DataFrame, table: Table) -> pd.Series:
    """The listing's own id, else the row number. A repeated one gains its row: `17 (row 40)`."""
    ids = defects["id"]
    if (blank := ids == "").any():
        ids = ids.mask(blank, _row_texts(defects))
    if _count_up(pa.array(ids)) or ids.is_unique:
        return ids
    table.note(
        f"Ids that repeat are told apart by their row numbers ({ids.duplicated(keep=False).sum():,} defects)."
    )
    while (repeated := ids.duplicated(keep=False)).any():
        ids = ids.mask(repeated, ids + " (row " + _row_texts(defects) + ")")
    return ids


def _count_up(ids: pa.Array) -> bool:
    """Most ids do, and seeing so is much quicker than looking for repeats."""
    longer = np.diff(pc.binary_length(ids).to_numpy())
    later = pc.greater(ids[1:], ids[:-1]).to_numpy(zero_copy_only=False)
    return bool(((longer > 0) | ((longer == 0) & later)).all())


def _row_texts(defects: pd.DataFrame) -> pd.Series:
    return pd.Series(pc.cast(pa.array(defects["row"]), pa.large_string()), dtype="str")


def cluster_ids(defects: pd.DataFrame, ids: pd.Series, table: Table) -> pd.Series:
    """By the listing's cluster column where it is filled in, else by position."""
    parent = np.full(len(defects), -1)
    if defects["is_cluster"].any():
        parent = _named_parents(defects) if (defects["cluster"] != "").any() else _enclosing_parents(defects)
    if (member := parent >= 0).any():
        table.note(f"{member.sum():,} defects are members of listed clusters. Both are assessed.")
    return pd.Series(pa.array(ids).take(pa.array(parent, mask=~member)).fill_null(""), dtype="str")


def _named_parents(defects: pd.DataFrame) -> Ints:
    clusters = defects[defects["is_cluster"]]
    names = clusters["cluster"].where(clusters["cluster"] != "", clusters["id"])
    names = names[(names != "") & ~names.duplicated(keep=False)]
    parent = np.append(names.index, -1)[pd.Index(names).get_indexer(defects["cluster"])]
    return np.where(defects["is_cluster"], -1, parent)


def _enclosing_parents(defects: pd.DataFrame) -> Ints:
    """Members lie inside the cluster's box, are at least two, and include its deepest point."""
    start_m, length_mm, depth_frac, clock_deg, width_mm, diameter_mm = (
        defects[name].to_numpy()
        for name in ("distance_m", "length_mm", "depth_frac", "clock_deg", "width_mm", "pipe_diameter_mm")
    )
    end_m, is_cluster = start_m + length_mm / 1e3, defects["is_cluster"].to_numpy()
    clusters = np.flatnonzero(is_cluster)[np.argsort(start_m[is_cluster], kind="stable")]
    place = np.searchsorted(start_m[clusters], start_m + _ROUNDING_M) - 1
    parent = clusters[place]
    apart_deg = np.abs((clock_deg - clock_deg[parent] + 180) % 360 - 180)
    aside = apart_deg > np.degrees(width_mm / diameter_mm)[parent] + _ROUNDING_DEG
    inside = (place >= 0) & ~is_cluster & ~aside & (end_m <= end_m[parent] + _ROUNDING_M)
    deepest = np.zeros(len(defects))
    np.maximum.at(deepest, parent[inside], depth_frac[inside])
    whole = (np.bincount(parent[inside], minlength=len(defects)) > 1) & (
        np.abs(deepest - depth_frac) <= _ROUNDING_FRAC
    )
    return np.where(inside & whole[parent], parent, -1)
