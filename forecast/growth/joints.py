"""A line's pipe joints, clean ones too, and which of them each defect lies on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.inputs.defects import JOINT_LENGTH_M
from forecast.inputs.listing.model import Listing

_MOST_ASSUMED = 1_000_000  # a stray distance must not lay pipe for ever


@dataclass(frozen=True, eq=False)
class Joints(Columns):
    """In order along the line. Each reaches to the start of the next."""

    name: NDArray[np.object_]
    start_m: Floats
    assumed: Bools  # the listing gives no weld here, so the joint is a standard length

    def __len__(self) -> int:
        return len(self.start_m)

    @classmethod
    def of(cls, listing: Listing) -> "Joints":
        """By the listing's welds, else by its joint numbers, else in standard lengths."""
        known = listing.welds[["joint", "distance_m"]].dropna()
        if known.empty:
            numbered = listing.defects[listing.defects["joint"] != ""]
            known = numbered.groupby("joint", as_index=False)["distance_m"].min()
        known = known.drop_duplicates("distance_m").sort_values("distance_m")
        known_m = known["distance_m"].to_numpy(dtype=float)
        unnumbered_m = listing.defects["distance_m"].to_numpy()[(listing.defects["joint"] == "").to_numpy()]
        assumed_m = _standard_lengths(known_m, unnumbered_m)
        start_m = np.r_[known_m, assumed_m]
        name = np.r_[known["joint"].to_numpy(dtype=object), np.full(len(assumed_m), "", dtype=object)]
        name[name == ""] = [f"at {at_m:.1f} m" for at_m in start_m[name == ""]]
        return cls(name, start_m, np.arange(len(name)) >= len(known_m)).take(np.argsort(start_m))

    @property
    def end_m(self) -> Floats:
        return np.r_[self.start_m[1:], self.start_m[-1:] + JOINT_LENGTH_M]

    @property
    def inside_m(self) -> Floats:
        """A place well inside each joint, even where the next listed one is far off."""
        return self.start_m + np.minimum(self.end_m - self.start_m, JOINT_LENGTH_M) / 2

    def at(self, distance_m: Floats) -> Ints:
        return np.maximum(np.searchsorted(self.start_m, distance_m, side="right") - 1, 0)

    def holding(self, defects: pd.DataFrame) -> Ints:
        """For the listing's own defects. Beside a weld, the vendor's joint number decides."""
        joint = self.at(defects["distance_m"].to_numpy())
        onward = np.minimum(joint + 1, len(self) - 1)
        listed = defects["joint"].to_numpy(dtype=object)
        return np.where((listed == self.name[onward]) & (listed != self.name[joint]), onward, joint)

    def touched(self, start_m: Floats, end_m: Floats) -> Bools:
        """Which joints lie at least partly in one of these stretches."""
        begun = np.searchsorted(np.sort(start_m), self.end_m)
        return begun > np.searchsorted(np.sort(end_m), self.start_m, side="right")

    def greatest(self, joint: Ints, values: Floats) -> Floats:
        """Of the values on each joint; 0 where there is none."""
        found = np.zeros(len(self))
        np.maximum.at(found, joint, values)
        return found


def _standard_lengths(known_m: Floats, defects_m: Floats) -> Floats:
    """Starts of the joints that are assumed for defects beyond the known welds, and between those defects."""
    if not len(defects_m):
        return defects_m
    first, last = np.floor(np.array([defects_m.min(), defects_m.max()]) / JOINT_LENGTH_M)
    steps = np.arange(first, last + 1) if last - first < _MOST_ASSUMED else defects_m // JOINT_LENGTH_M
    start_m = JOINT_LENGTH_M * np.unique(steps)
    if not len(known_m):
        return start_m
    return start_m[(start_m < known_m[0]) | (start_m >= known_m[-1] + JOINT_LENGTH_M)]
