"""What lies at and around each dig: the joints, the reference features and everything listed on the pipe."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from forecast.analysis.result import Result
from forecast.arrays import Floats
from forecast.matching.tally import LONGEST_JOINT_M, NO_JOINT, Tally

Row: TypeAlias = Any  # a named tuple
CORROSION, DUE, REPAIRED, VANISHED = "corrosion", "due", "repaired", "vanished"
NEIGHBOURS = range(-2, 3)
_ABOVE_GROUND = ("marker", "valve", "trap")
_AROUND_M = 2.0  # drawn beside a dig where no weld is known
_SAME_WELD_M = 0.3
_BOX = ["id", "distance_m", "length_mm", "width_mm", "clock_deg", "depth_frac"]
_PIPE = ["diameter_mm", "maop_mpa"]
_BENIGN = ("mill", "component")


@dataclass(frozen=True)
class Site:
    """`joints` are keyed by their remove from the lead defect's joint, whose upstream weld is at `weld_m`.

    `features` have `_BOX`, `kind`, `surface`, `end_m` and `urgency`. `upstream` and `downstream` are the
    nearest reference above ground, and any other that is nearer.
    """

    dig: Row
    diameter_mm: float
    maop_mpa: float
    weld_m: float
    from_m: float
    to_m: float
    joints: dict[int, Row]
    welds_m: list[float]
    features: list[Row]
    repairs: list[Row]
    upstream: list[Row]
    downstream: list[Row]

    @property
    def exposed(self) -> list[Row]:
        """The unrepaired features that the dig uncovers: its lead defect, and then the most urgent."""
        dig = self.dig
        inside = [
            one
            for one in self.features
            if one.end_m >= dig.start_m and one.distance_m <= dig.end_m and one.kind != REPAIRED
        ]
        return sorted(inside, key=lambda one: (not self.leads(one), one.urgency))

    def leads(self, feature: Row) -> bool:
        return feature.id == self.dig.lead_id and abs(feature.distance_m - self.dig.lead_distance_m) < 1e-6


def dig_sites(result: Result, digs: pd.DataFrame) -> Iterator[Site]:
    listing = result.evidence.latest.listing
    tally = Tally.of(listing)
    from_m, to_m = _drawn_m(tally, digs)
    features = _Rows(_features(result, from_m, to_m), "distance_m", "end_m")
    repairs = _Rows(listing.repairs, "start_m", "end_m")
    references = listing.references.sort_values("distance_m", kind="stable")
    visible, every = _Marks(references[references["kind"].isin(_ABOVE_GROUND)]), _Marks(references)
    own = tally.holding(digs["lead_distance_m"].to_numpy(dtype=float))
    near = tally.joints.iloc[np.intersect1d(np.add.outer(own, NEIGHBOURS), tally.joints.index)]
    joints, welds_m = {row.Index: row for row in near.itertuples()}, tally.joints["start_m"].to_numpy()
    for dig, joint, low_m, high_m in zip(digs.itertuples(), own.tolist(), from_m, to_m, strict=True):
        at_m = dig.lead_distance_m
        offset_m = dig.weld_offset_m if dig.weld_offset_m < LONGEST_JOINT_M else math.nan
        here = features.touching(low_m, high_m)
        pipe = min(
            (one for one in here if not math.isnan(one.maop_mpa)),
            key=lambda one: abs(one.distance_m - at_m),
            default=None,
        )
        yield Site(
            dig=dig,
            diameter_mm=pipe.diameter_mm if pipe else result.project.line.diameter_mm,
            maop_mpa=pipe.maop_mpa if pipe else result.project.line.pressure_mpa,
            weld_m=at_m - offset_m if joint == NO_JOINT else joints[joint].start_m,
            from_m=low_m,
            to_m=high_m,
            joints=_neighbours(joints, joint),
            welds_m=welds_m[welds_m.searchsorted(low_m) : welds_m.searchsorted(high_m, "right")].tolist(),
            features=here,
            repairs=repairs.touching(low_m, high_m),
            upstream=_distinct(visible.beside(at_m, -1), every.beside(at_m, -1)),
            downstream=_distinct(visible.beside(at_m, 0), every.beside(at_m, 0)),
        )


def _drawn_m(tally: Tally, digs: pd.DataFrame) -> tuple[Floats, Floats]:
    """The whole of every joint that each dig touches."""
    ends = []
    for name, margin_m in (("start_m", -_AROUND_M), ("end_m", _AROUND_M)):
        at_m = digs[name].to_numpy(dtype=float)
        weld_m = tally.joints[name].reindex(tally.holding(at_m)).to_numpy(dtype=float)
        ends.append(np.where(np.isnan(weld_m), at_m + margin_m, weld_m))
    return ends[0], ends[1]


def _neighbours(joints: dict[int, Row], own: int) -> dict[int, Row]:
    """As far each way as the tally has no gap."""
    if own == NO_JOINT:
        return {}
    found = {0: joints[own]}
    for remove in sorted(filter(None, NEIGHBOURS), key=abs):
        inner, outer = found.get(remove - int(math.copysign(1, remove))), joints.get(own + remove)
        if inner and outer:
            first, second = (outer, inner) if remove < 0 else (inner, outer)
            if abs(first.end_m - second.start_m) < _SAME_WELD_M:
                found[remove] = outer
    return found


def _features(result: Result, from_m: Floats, to_m: Floats) -> pd.DataFrame:
    """Corrosion at the size that is assessed, the listing's other features, and the defects that vanished."""
    defects, listing = result.evidence.defects, result.evidence.latest.listing
    begun = np.sort(from_m).searchsorted(defects.distance_m + defects.length_mm / 1e3, "right")
    rows = np.flatnonzero(begun > np.sort(to_m).searchsorted(defects.distance_m))
    years = result.schedule.due.repair_yr[rows]
    due = result.schedule.due.required[rows] | (years < result.plan.interval_years)
    corrosion = pd.DataFrame({name: getattr(defects, name)[rows] for name in (*_BOX[1:], *_PIPE)}).assign(
        id=defects.ids[rows],
        surface=listing.defects["surface"].array.take(rows),
        kind=np.where(defects.repaired[rows], REPAIRED, np.where(due, DUE, CORROSION)),
        urgency=np.lexsort((-defects.depth_frac[rows], years)).argsort(),
    )
    features = listing.features
    others = [
        features.loc[(features["kind"] != "component") | features["clock_deg"].notna(), [*_BOX, "kind"]]
    ]
    if matching := result.evidence.matching:
        others.append(matching.vanished[[*_BOX, "surface"]].assign(kind=VANISHED))
    # A crew must not miss a dent or a crack, however much corrosion is listed around it.
    others = [table.assign(urgency=np.where(table["kind"].isin(_BENIGN), np.inf, -1)) for table in others]
    table = pd.concat([corrosion, *(table for table in others if len(table))], ignore_index=True)
    return table.fillna({"surface": ""}).assign(
        end_m=table["distance_m"] + table["length_mm"].fillna(0) / 1e3
    )


class _Rows:
    def __init__(self, table: pd.DataFrame, start: str, end: str) -> None:
        self._rows = list(table.itertuples(index=False))
        self._start_m, self._end_m = table[start].to_numpy(dtype=float), table[end].to_numpy(dtype=float)

    def touching(self, from_m: float, to_m: float) -> list[Row]:
        return [self._rows[at] for at in np.flatnonzero((self._end_m >= from_m) & (self._start_m <= to_m))]


class _Marks:
    def __init__(self, references: pd.DataFrame) -> None:
        self._rows = list(references.itertuples())
        self._distance_m = references["distance_m"].to_numpy(dtype=float)

    def beside(self, at_m: float, step: int) -> Row | None:
        """The last one upstream for a `step` of −1, and the first downstream for 0."""
        place = int(self._distance_m.searchsorted(at_m)) + step
        return self._rows[place] if 0 <= place < len(self._rows) else None


def _distinct(*marks: Row | None) -> list[Row]:
    return list({mark.Index: mark for mark in marks if mark}.values())
