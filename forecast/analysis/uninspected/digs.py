"""What digs found on a line that has no listing to place them in."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Columns, Floats, Ints
from forecast.inputs.field_records import depths_mm, read_field_records, record_error
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.units import DAYS_PER_YEAR


@dataclass(frozen=True, eq=False)
class Dug(Columns):
    """One entry per field record that has a depth."""

    segment: Ints
    distance_m: Floats
    years: Floats  # from the forecast's date, so negative for the past
    depth_mm: Floats  # 0 where nothing was found
    length_mm: Floats  # NaN where not given
    left_in_service: Bools

    def __len__(self) -> int:
        return len(self.segment)

    def deepest_of_each_dig(self, dig_length_m: float) -> "Dug":
        """The soil model speaks of a site's deepest pit, so lesser ones beside it say nothing more."""
        order = np.argsort(self.distance_m, kind="stable")
        dig = np.cumsum(np.diff(self.distance_m[order], prepend=-np.inf) > dig_length_m)
        by_depth = np.lexsort((-self.depth_mm[order], dig))
        return self.take(order[by_depth][np.unique(dig[by_depth], return_index=True)[1]])


def predicted_ids(segments: pd.DataFrame) -> np.ndarray:
    return ("predicted in " + segments["segment"]).to_numpy(dtype=object)


def read_digs(
    project: Project, segments: pd.DataFrame, wall_mm: float, on: dt.date
) -> tuple[Dug, list[Note]]:
    """A record is placed by its distance, or else by the id of its segment."""
    records, notes = read_field_records(project)
    from_m, to_m = segments["from_m"].to_numpy(), segments["to_m"].to_numpy()
    named_m = records["id"].map(segments.set_index(predicted_ids(segments))["dig_at_m"]).astype(float)
    distance_m = records["distance_m"].fillna(named_m).to_numpy()
    if (lost := ~((distance_m >= from_m[0]) & (distance_m <= to_m[-1]))).any():
        remedy = f"With no inspection, give its distance_m, from {from_m[0]:,.0f} to {to_m[-1]:,.0f}."
        raise record_error(records[lost].iloc[0], None, "the record has no place on this line", remedy)
    depth_mm = depths_mm(records, wall_mm)
    if (through := depth_mm > records["wall_mm"].fillna(wall_mm).to_numpy()).any():
        raise record_error(
            records[through].iloc[0], None, "the pit is deeper than the wall", "Check the unit."
        )
    # A wall that is thinner than the line's leaves less steel under the pit.
    thinner_mm = np.fmax(wall_mm - records["wall_mm"].to_numpy(), 0) * (depth_mm > 0)
    dug = Dug(
        segment=np.searchsorted(from_m, distance_m, side="right") - 1,
        distance_m=distance_m,
        years=(records["date"] - pd.Timestamp(on)).dt.days.to_numpy() / DAYS_PER_YEAR,
        depth_mm=depth_mm + thinner_mm,
        length_mm=records["length_mm"].to_numpy(),
        left_in_service=(depth_mm > 0) & ~_repaired(records, distance_m),
    )
    found = list(notes)
    if unsized := int(np.isnan(depth_mm).sum()):
        text = f"{unsized:,} of the field records have no depth, so they do not change the forecast."
        found.append(
            Note(text, True, "Give each dig's deepest pit, or 0.", Effect.LITTLE, "dig_without_depth")
        )
    return dug.take(~np.isnan(depth_mm)), found


def _repaired(records: pd.DataFrame, distance_m: Floats) -> Bools:
    """By its own record or a later one at the same place. A new coating restores no strength."""
    restored = records["date"].where(~records["repair"].isin(["", "recoat"]))
    return (restored.groupby(distance_m).transform("max") >= records["date"]).to_numpy()
