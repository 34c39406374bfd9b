"""What a simulated inspection tool reports of a line."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from forecast.arrays import Floats, Ints
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.kinds import REASONS
from forecast.inputs.listing.model import Listing
from forecast.simulation.pipe import Pipe, Pits
from forecast.strength.sizing import Sizing

_CLOCKS = pd.array([f"{minute // 60 or 12}:{minute % 60:02d}" for minute in range(720)], dtype="str")
_TAIL_FREEDOM = 5  # errors of position follow Student's t, so some are wild
_TYPES = pd.array(["metal loss", "manufacturing anomaly"], dtype="str")
_SURFACES = pd.array(["external", "internal"], dtype="str")


@dataclass(frozen=True)
class Tool:
    """One run's errors. Those marked "joint" are shared by everything on a joint."""

    tolerance_frac: float = 0.10  # at 80 % confidence
    threshold_frac: float = 0.10  # applied to the reading
    bias_frac: float = 0.0
    depth_spread: float = 0.0  # if given, the error is instead lognormal and in proportion to depth
    missed_pits: float = 0.02  # even above the threshold
    missed_joints: float = 0.0  # on which it reports no pit at all
    position_std_mm: float = 25.0
    joint_position_std_mm: float = 15.0
    clock_std_deg: float = 3.0
    joint_clock_std_deg: float = 2.0
    clock_offset_deg: float = 0.0
    size_std_mm: float = 8.0
    size_spread: float = 0.15
    box_mm: float = 0.0  # pits whose centres are nearer than this are reported as one box
    weld_std_mm: float = 10.0
    missed_welds: float = 0.01
    extra_welds: float = 0.0
    odometer_error: float = 0.003  # its scale is off by about this, and wanders by as much again
    odometer_start_m: float = 0.0
    first_joint: int = 10
    covers: tuple[float, float] = (0.0, 1.0)  # shares of the line's length
    reverse: bool = False


@dataclass(frozen=True, eq=False)
class SimulatedRun:
    """`features` and `welds` are in the run's own order, distances and clock."""

    date: dt.date
    tool: Tool
    features: pd.DataFrame
    welds: pd.DataFrame
    row_of_pit: Ints  # each pit's position among the run's corrosion defects; -1 if it is not one of them

    @property
    def pit_of_row(self) -> Ints:
        """The pit behind each corrosion defect; for a box around several, one of them."""
        rows, pits = np.unique(self.row_of_pit, return_index=True)
        return pits[rows >= 0]

    @property
    def table(self) -> pd.DataFrame:
        """The listing in the product's own spelling, ready to save as CSV."""
        features = self.features
        spelt = features[["id", "distance_m", "joint", "weld_offset_m", "wall_mm"]].assign(
            depth_pct=(100 * features["depth_frac"]).round(1),
            length_mm=features["length_mm"],
            width_mm=features["width_mm"],
            clock=_CLOCKS[np.rint(2 * features["clock_deg"].to_numpy()).astype(int) % 720],
            surface=features["surface"],
        )
        spelt.insert(1, "type", _TYPES[features["mill"].to_numpy(dtype=int)])
        welds = self.welds.assign(id="W" + self.welds["joint"], type="girth weld")
        return pd.concat([spelt, welds]).sort_values("distance_m", kind="stable", ignore_index=True)

    @property
    def inspection(self) -> Inspection:
        """The same listing as a reader would give it, without the detour through a file."""
        rows = self.features.drop(columns="mill").assign(
            row=np.arange(len(self.features)) + 2,
            is_cluster=False,
            repaired=False,
            cluster="",
            comment="",
            **dict.fromkeys(["smys_mpa", "diameter_mm", "elevation_m", "tolerance_frac"], np.nan),
        )
        listing = Listing(
            path=Path(f"simulated-{self.date}.csv"),
            sheet=None,
            defects=rows[~self.features["mill"]].reset_index(drop=True),
            mill_anomalies=rows[self.features["mill"]].reset_index(drop=True),
            welds=self.welds,
            repairs=pd.DataFrame(columns=["start_m", "end_m", "kind", "restores_strength"]),
            left_out=pd.DataFrame(
                {"row": len(rows) + 2 + self.welds.index, "type": "girth weld", "reason": REASONS["weld"]}
            ),
            columns={},
        )
        return Inspection(self.date, Sizing(self.tool.tolerance_frac), listing, self.tool.threshold_frac)


def inspect(
    random: np.random.Generator,
    tool: Tool,
    date: dt.date,
    pipe: Pipe,
    welds_m: Floats,
    pits: Pits,
    depth_mm: Floats,
) -> SimulatedRun:
    start_m, end_m = np.multiply(tool.covers, welds_m[-1])
    odometer_m = _odometer(random, tool, welds_m, start_m, end_m)
    welds = _report_welds(random, tool, odometer_m[(welds_m >= start_m) & (welds_m <= end_m)])
    readings = _read_pits(
        random, tool, pits, depth_mm / pipe.wall_mm, np.interp(pits.centre_m, welds_m, odometer_m)
    )
    looked = np.ones(len(welds_m), dtype=bool)
    if tool.missed_joints:
        looked = random.random(len(welds_m)) >= tool.missed_joints
    seen = np.flatnonzero(
        (depth_mm > 0)
        & looked[pits.joint]
        & (readings["depth_frac"] >= tool.threshold_frac)
        & (random.random(len(depth_mm)) >= tool.missed_pits)
        & (pits.centre_m > start_m)
        & (pits.centre_m < end_m)
    )
    boxes, box_of_pit = _box(readings.iloc[seen], tool, pipe)
    row_of_pit = np.full(len(depth_mm), -1)
    corrosion = ~boxes["mill"].to_numpy()
    row_of_pit[seen] = np.where(corrosion, np.cumsum(corrosion) - 1, -1)[box_of_pit]
    features = _number(boxes, welds, date).assign(wall_mm=pipe.wall_mm)
    return SimulatedRun(date, tool, features, welds.assign(wall_mm=pipe.wall_mm), row_of_pit)


def _odometer(
    random: np.random.Generator, tool: Tool, welds_m: Floats, start_m: float, end_m: float
) -> Floats:
    """What the odometer shows at each true weld."""
    knots_m = np.arange(0, welds_m[-1] + 1000, 500)
    wander = np.interp(welds_m[1:], knots_m, random.normal(size=len(knots_m)))
    run_m = np.cumsum(np.r_[0, np.diff(welds_m) * (1 + tool.odometer_error * (random.normal() + wander))])
    run_m = run_m - np.interp(end_m if tool.reverse else start_m, welds_m, run_m)
    return tool.odometer_start_m + (-run_m if tool.reverse else run_m)


def _report_welds(random: np.random.Generator, tool: Tool, true_m: Floats) -> pd.DataFrame:
    kept_m = true_m[random.random(len(true_m)) >= tool.missed_welds]
    extra_m = random.uniform(true_m.min(), true_m.max(), round(tool.extra_welds * len(true_m)))
    distance_m = np.sort(np.r_[kept_m + random.normal(0, tool.weld_std_mm / 1e3, len(kept_m)), extra_m])
    joint = pd.Series(tool.first_joint + 10 * np.arange(len(distance_m))).astype("str")
    return pd.DataFrame({"distance_m": distance_m.round(3), "joint": joint})


def _read_pits(
    random: np.random.Generator, tool: Tool, pits: Pits, depth_frac: Floats, odometer_m: Floats
) -> pd.DataFrame:
    count = len(depth_frac)

    def misplaced(std: float, joint_std: float) -> Floats:
        own = random.standard_t(_TAIL_FREEDOM, count) * std * np.sqrt(1 - 2 / _TAIL_FREEDOM)
        return own + random.normal(0, joint_std, pits.joint.max(initial=0) + 1)[pits.joint]

    def sized(true_mm: Floats) -> Floats:
        noisy_mm = true_mm * random.lognormal(0, tool.size_spread, count)
        return np.maximum(noisy_mm + random.normal(0, tool.size_std_mm, count), 5)

    error_frac = random.normal(tool.bias_frac, Sizing(tool.tolerance_frac).reading_std, count)
    if tool.depth_spread:
        factor = random.lognormal(-(tool.depth_spread**2) / 2, tool.depth_spread, count)
        error_frac = tool.bias_frac + depth_frac * (factor - 1)
    clock_deg = (-pits.clock_deg if tool.reverse else pits.clock_deg) + tool.clock_offset_deg
    return pd.DataFrame(
        {
            "centre_m": odometer_m + misplaced(tool.position_std_mm, tool.joint_position_std_mm) / 1e3,
            "clock_deg": (clock_deg + misplaced(tool.clock_std_deg, tool.joint_clock_std_deg)) % 360,
            "length_mm": sized(pits.length_mm),
            "width_mm": sized(pits.width_mm),
            "depth_frac": np.clip(depth_frac + error_frac, 0.001, 0.99).round(3),
            "internal": pits.internal,
            "mill": pits.mill,
        }
    )


def _box(readings: pd.DataFrame, tool: Tool, pipe: Pipe) -> tuple[pd.DataFrame, Ints]:
    """The boxes in the order of the odometer, and which of them holds each reading."""
    mm_per_deg = np.pi * pipe.diameter_mm / 360
    along_mm, around_mm = 1e3 * readings["centre_m"], mm_per_deg * readings["clock_deg"]
    group = np.arange(len(readings))
    if tool.box_mm and len(readings):
        apart = 2 * tool.box_mm * (readings["mill"] + 2 * readings["internal"])
        near = KDTree(np.c_[along_mm, around_mm, apart]).query_pairs(tool.box_mm, output_type="ndarray")
        graph = coo_array((np.ones(len(near)), tuple(near.T)), shape=(len(group), len(group)))
        group = connected_components(graph, directed=False)[1]
    edges = readings.assign(
        start=along_mm - readings["length_mm"] / 2,
        end=along_mm + readings["length_mm"] / 2,
        low=around_mm - readings["width_mm"] / 2,
        high=around_mm + readings["width_mm"] / 2,
    ).groupby(group)
    least, most = (
        edges[["start", "low"]].min(),
        edges[["end", "high", "depth_frac", "internal", "mill"]].max(),
    )
    boxes = pd.DataFrame(
        {
            "distance_m": (least["start"] / 1e3).round(3),
            "depth_frac": most["depth_frac"],
            "length_mm": (most["end"] - least["start"]).round(),
            "width_mm": (most["high"] - least["low"]).round(),
            "clock_deg": ((most["high"] + least["low"]) / mm_per_deg).round() / 2 % 360,
            "surface": _SURFACES[most["internal"].to_numpy(dtype=int)],
            "mill": most["mill"],
        }
    ).sort_values("distance_m", kind="stable")
    return boxes.reset_index(drop=True), np.argsort(boxes.index.to_numpy())[group]


def _number(boxes: pd.DataFrame, welds: pd.DataFrame, date: dt.date) -> pd.DataFrame:
    """Gives each box an id and its place on a joint, where a weld lies upstream of it."""
    joints = welds.assign(joint_length_m=-welds["distance_m"].diff(-1))
    upstream = joints.reindex(np.searchsorted(welds["distance_m"], boxes["distance_m"], side="right") - 1)
    upstream = upstream.reset_index(drop=True)
    return boxes.assign(
        id=f"R{date.year % 100:02d}-" + pd.Series(np.arange(len(boxes)) + 1).astype("str"),
        joint=upstream["joint"].fillna(""),
        joint_length_m=upstream["joint_length_m"].round(3),
        weld_offset_m=(boxes["distance_m"] - upstream["distance_m"]).round(3),
    )
