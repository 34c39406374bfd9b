"""The pipe tally: an inspection's joints in order, and the joint that holds a place."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from forecast.arrays import Floats, Ints
from forecast.inputs.listing.kinds import REASONS
from forecast.inputs.listing.model import Listing

NO_JOINT = -1
LONGEST_JOINT_M = 25.0  # a double joint


def lists_welds(listing: Listing) -> bool:
    """Weld rows are among those left out of the defects. Welds that the reader inferred are not."""
    return listing.welds["distance_m"].count() > 1 and bool(
        (listing.left_out["reason"] == REASONS["weld"]).any()
    )


@dataclass(frozen=True, eq=False)
class Tally:
    """`joints` are the listing's welds in order, with `start_m`, and `end_m` (NaN where it is not known)."""

    joints: pd.DataFrame

    @classmethod
    def of(cls, listing: Listing) -> Self:
        welds = listing.welds.dropna(subset="distance_m").sort_values("distance_m", ignore_index=True)
        start_m = welds["distance_m"].astype(float)
        if lists_welds(listing):
            end_m = start_m.shift(-1)
        else:  # joints without a defect are absent, so the next weld known may be far away
            lengths_m = listing.defects.groupby("joint")["joint_length_m"].median()
            end_m = start_m + welds["joint"].map(lengths_m).astype(float)
        return cls(welds.drop(columns="distance_m").assign(start_m=start_m, end_m=end_m))

    def holding(self, distance_m: Floats) -> Ints:
        """The position of the joint at each distance, or NO_JOINT."""
        start_m, end_m = (self.joints[name].to_numpy(dtype=float) for name in ("start_m", "end_m"))
        reach_m = np.r_[np.where(np.isnan(end_m), start_m + LONGEST_JOINT_M, end_m), -np.inf]
        position = np.searchsorted(start_m, distance_m, side="right") - 1
        return np.where(distance_m <= reach_m[position], position, NO_JOINT)

    def places(self, distance_m: Floats) -> pd.DataFrame:
        """`joint` and `weld_offset_m` of each distance: empty and NaN where no joint is known."""
        found = self.joints.reindex(self.holding(distance_m))
        offset_m = distance_m - found["start_m"].to_numpy(dtype=float)
        return pd.DataFrame(
            {"joint": found["joint"].astype("str").fillna("").array, "weld_offset_m": offset_m}
        )
