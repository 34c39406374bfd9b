"""What alignment needs of one run: its defects, its welds and how far it reaches."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Floats
from forecast.inputs.listing.model import Listing
from forecast.matching.boxes import Boxes
from forecast.matching.odometer import Odometer
from forecast.matching.tally import lists_welds

_SAME_WELD_M = 0.15
_BLIND_JOINTS = 8  # so many welds missed in a row mean that the tool recorded nothing


@dataclass(frozen=True, eq=False)
class Survey:
    defects: Boxes
    mill_anomalies: Boxes
    welds_m: Floats  # ascending
    lists_welds: bool  # if not, `welds_m` are worked out from the defects' offsets, and most may be absent
    joints: pd.DataFrame  # start_m and length_m (NaN if unknown), indexed by joint number
    uninspected_m: Floats  # the start and end of each stretch for which the vendor has no good data

    @classmethod
    def of(cls, listing: Listing, diameter_mm: float) -> Self:
        welds = listing.welds.dropna(subset="distance_m").sort_values("distance_m")
        listed = lists_welds(listing)
        joints = _listed_joints(welds) if listed else _implied_joints(listing.defects)
        welds_m = joints["start_m"].to_numpy(dtype=float)
        if not listed:
            welds_m = _with_ends(np.sort(welds_m), joints.sum(axis=1, skipna=False).dropna().to_numpy())
        named = (joints.index != "") & ~joints.index.duplicated(keep=False)
        return cls(
            defects=Boxes.of(listing.defects, diameter_mm),
            mill_anomalies=Boxes.of(listing.mill_anomalies, diameter_mm),
            welds_m=welds_m[np.diff(welds_m, prepend=-np.inf) > _SAME_WELD_M],
            lists_welds=listed,
            joints=joints[named],
            uninspected_m=listing.uninspected[["start_m", "end_m"]].to_numpy(dtype=float),
        )

    def lost_data(self, distance_m: Floats) -> Bools:
        """What the tool did report there can be matched, but its silence says nothing."""
        start_m, end_m = np.sort(self.uninspected_m, axis=0).T
        return np.searchsorted(start_m, distance_m, side="right") > np.searchsorted(end_m, distance_m)

    def covers(self, distance_m: Floats) -> Bools:
        """Whether the run looked there. Without welds, it reaches a little past its last defects."""
        known_m = np.r_[self.welds_m, self.defects.centre_m, self.mill_anomalies.centre_m]
        if not len(known_m):
            return np.zeros(len(distance_m), dtype=bool)
        margin_m = 1.0 if self.lists_welds else max(12.0, 3 * np.ptp(known_m) / len(known_m))
        inside = (distance_m >= known_m.min() - margin_m) & (distance_m <= known_m.max() + margin_m)
        if not self.lists_welds or len(self.welds_m) < 2:
            return inside
        blind = np.diff(self.welds_m) > _BLIND_JOINTS * max(12.0, np.median(np.diff(self.welds_m)))
        blind = np.r_[False, blind, False]
        blind[np.searchsorted(self.welds_m, self.defects.centre_m)] = False
        return inside & ~blind[np.searchsorted(self.welds_m, distance_m)]


def _listed_joints(welds: pd.DataFrame) -> pd.DataFrame:
    start_m = welds["distance_m"].to_numpy(dtype=float)
    return pd.DataFrame(
        {"start_m": start_m, "length_m": np.diff(start_m, append=np.nan)}, index=welds["joint"]
    )


def _implied_joints(defects: pd.DataFrame) -> pd.DataFrame:
    placed = defects[defects["weld_offset_m"].notna() & (defects["joint"] != "")]
    joints = pd.DataFrame(
        {"start_m": placed["distance_m"] - placed["weld_offset_m"], "length_m": placed["joint_length_m"]}
    )
    return joints.astype(float).groupby(placed["joint"], sort=False).median()


def _with_ends(starts_m: Floats, ends_m: Floats) -> Floats:
    """Adds the end of each joint whose neighbour holds no defect."""
    low, high = (np.searchsorted(starts_m, ends_m + side * 2 * _SAME_WELD_M) for side in (-1, 1))
    return np.sort(np.r_[starts_m, ends_m[low == high]])


def by_joint_number(earlier: Survey, later: Survey) -> Odometer | None:
    """Takes a joint to be the one with the same number, unless their lengths say otherwise."""
    both = earlier.joints.add_suffix("_earlier").join(later.joints, how="inner").sort_values("start_m")
    unlike = (both["length_m"] - both["length_m_earlier"]).abs() > 0.3 + 0.02 * both["length_m"]
    if not len(both) or unlike.mean() > 0.2:
        return None
    earlier_m, later_m = both["start_m_earlier"].to_numpy(), both["start_m"].to_numpy()
    # The distances may be made up from joint numbers, so each joint is held near its far end as well.
    room_m = [_room_m(earlier, earlier_m), _room_m(later, later_m)]
    lengths_m = np.fmin([both["length_m_earlier"], both["length_m"]], room_m)
    agree = np.abs(lengths_m[0] - lengths_m[1]) < 0.02 * lengths_m[1]
    lengths_m = 0.999 * np.where(agree, lengths_m, np.fmin(*lengths_m))
    held = np.isfinite(lengths_m[0])
    return Odometer.through(
        np.r_[earlier_m, (earlier_m + lengths_m[0])[held]], np.r_[later_m, (later_m + lengths_m[1])[held]]
    )


def _room_m(survey: Survey, start_m: Floats) -> Floats:
    """How far it is to the next weld."""
    return np.r_[survey.welds_m, np.nan][np.searchsorted(survey.welds_m, start_m + _SAME_WELD_M)] - start_m
