"""The pits that are assessed on a line with no inspection, as a listing."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forecast.analysis.uninspected.digs import Dug, predicted_ids
from forecast.analysis.uninspected.pits import SegmentPits
from forecast.arrays import Bools, Floats, Ints
from forecast.growth.base import Growth
from forecast.growth.soil import MultipliedGrowth, with_own_history
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import WELD_COLUMNS, Listing, empty_table
from forecast.project.file import Project
from forecast.soil.deepest import PIT_LENGTH_MM, SITE_SPACING_M, TOLERANCE_FRAC
from forecast.strength.sizing import Sizing

WHOLE_LINE = "predicted for the whole line"
_DEEPEST_FRAC = 0.99


@dataclass(frozen=True, eq=False)
class Entries:
    """Each segment's deepest pit, each pit that a dig left, and the deepest pit of the whole line.

    The last is there because many segments hold a deeper pit than any one of them is expected to. It is put
    in the segment that is likeliest to hold it.
    """

    project: Project
    segments: pd.DataFrame
    pits: SegmentPits
    left: Dug
    age_yr: Floats  # of each segment

    @property
    def assumed(self) -> tuple[float, float]:
        """The pit's length in mm, and the spacing of corroded sites in m."""
        soil = self.project.soil
        return (soil.pit_length_mm, soil.site_spacing_m) if soil else (PIT_LENGTH_MM, SITE_SPACING_M)

    @cached_property
    def segment(self) -> Ints:
        count = len(self.segments)
        deepest = [self.pits.mean_mm(self.assumed[1]).argmax()] * (count > 1)
        return np.concatenate([np.arange(count), self.left.segment, deepest]).astype(np.int64)

    @cached_property
    def measured(self) -> Bools:
        return self._each(False, True, False)

    @cached_property
    def whole_line(self) -> Bools:
        return self._each(False, False, True)

    @cached_property
    def unexplained(self) -> Bools:
        bound_mm = self.pits.law.take(self.left.segment).so_far().lognormal_quantile(0.95)
        return self._each(False, self._left_mm > bound_mm, False)

    @property
    def ids(self) -> np.ndarray:
        """They read well after the word "defect", wherever one is named."""
        unit = self.project.units.distance
        found = pd.Series(
            [f"found at {at_m / unit.scale:.1f} {unit.symbol}" for at_m in self.left.distance_m]
        )
        again = found.groupby(found).cumcount()
        named = [
            f"{name}, no. {count + 1}" if count else name for name, count in zip(found, again, strict=True)
        ]
        return self._each(predicted_ids(self.segments), np.array(named, dtype=object), WHOLE_LINE)

    @property
    def distance_m(self) -> Floats:
        at_m = self.segments["dig_at_m"].to_numpy()
        return self._each(at_m, self.left.distance_m, at_m[self.segment[-1]])

    @property
    def extent_m(self) -> tuple[Floats, Floats]:
        from_m, to_m = self.segments["from_m"].to_numpy(), self.segments["to_m"].to_numpy()
        at_m = self.left.distance_m
        return self._each(from_m, at_m, from_m[0]), self._each(to_m, at_m, to_m[-1])

    def depth_mm(self, spacing_m: float, probability: float | None = None) -> Floats:
        """Expected, or for the segments at this probability."""
        if probability is not None:
            return self._each(self.pits.quantile_mm(spacing_m, probability), self._left_mm, self.pits.wall_mm)
        return self._each(self.pits.mean_mm(spacing_m), self._left_mm, self.pits.whole_line_mm(spacing_m))

    def depth_frac(self, depth_mm: Floats) -> Floats:
        return np.minimum(depth_mm / self.pits.wall_mm, _DEEPEST_FRAC)

    def length_mm(self, assumed_mm: float) -> Floats:
        return self._each(assumed_mm, np.nan_to_num(self.left.length_mm, nan=assumed_mm), assumed_mm)

    def growth(self, depth_mm: Floats, spread: bool = True) -> Growth:
        """Each pit follows its soil's law through its own depth. A measured one is no slower than the law."""
        law = self.pits.law.take(self.segment)
        times = depth_mm / law.so_far().mean
        expected = MultipliedGrowth(law, np.where(self.measured, np.maximum(times, 1), times), spread)
        return with_own_history(expected, self.unexplained, depth_mm, self.age_yr[self.segment])

    @property
    def _left_mm(self) -> Floats:
        """Grown since the dig at the pit's own average rate."""
        age_yr = self.age_yr[self.left.segment]
        return self.left.depth_mm * age_yr / np.clip(age_yr + self.left.years, np.minimum(age_yr, 1), age_yr)

    def _each(self, of_segments: object, of_left: object, of_line: object) -> np.ndarray:
        counts = len(self.segments), len(self.left), int(len(self.segments) > 1)
        parts = zip((of_segments, of_left, of_line), counts, strict=True)
        return np.concatenate([np.broadcast_to(np.asarray(part), count) for part, count in parts])


def made_up_inspection(project: Project, date: dt.date, entries: Entries) -> Inspection:
    length_mm, spacing_m = entries.assumed
    unknown = ("width_mm", "clock_deg", "joint_length_m", "weld_offset_m", "smys_mpa", "diameter_mm")
    defects = pd.DataFrame(
        {
            "id": pd.array(entries.ids, dtype="str"),
            "row": entries.segment + 2,  # of segments.csv
            "distance_m": entries.distance_m,
            "depth_frac": entries.depth_frac(entries.depth_mm(spacing_m)),
            "length_mm": entries.length_mm(length_mm),
            "wall_mm": entries.pits.wall_mm,
            "surface": "external",
            "predicted": ~entries.measured,
            "examine": False,
            "comment": np.where(entries.measured, "measured in a dig", "predicted, not inspected"),
            **dict.fromkeys((*unknown, "elevation_m", "tolerance_frac"), np.nan),
            **dict.fromkeys(("joint", "cluster"), ""),
            **dict.fromkeys(("is_cluster", "repaired"), False),
        }
    )
    listing = Listing(
        path=project.path,
        sheet=None,
        defects=defects,
        mill_anomalies=defects.iloc[:0],
        welds=empty_table(WELD_COLUMNS),
        repairs=empty_table(("start_m", "end_m", "kind")).assign(restores_strength=False),
        left_out=empty_table(("row", "type", "reason")),
        columns={},
    )
    return Inspection(date, Sizing(TOLERANCE_FRAC), listing)
