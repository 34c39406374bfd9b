"""Made-up corrosion, placed on a made-up line."""

from pathlib import Path

import numpy as np
import pandas as pd

from forecast.inputs.defects import place_defects
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import Listing
from tests.builders import steady

_UNKNOWN = (
    "width_mm", "clock_deg", "joint_length_m", "weld_offset_m", "smys_mpa", "diameter_mm", "elevation_m",
    "tolerance_frac",
)  # fmt: skip


def inspect(project, depth_frac, welds_m=(), **columns):
    """Unless told otherwise, the defects are external, 200 mm long and 20 m apart."""
    rows = np.arange(len(depth_frac))
    usual = dict.fromkeys(_UNKNOWN, np.nan) | {
        "id": pd.array(rows + 1, dtype="str"), "row": rows + 2, "distance_m": 20.0 * rows + 1,
        "depth_frac": depth_frac, "length_mm": 200.0, "wall_mm": project.line.wall_mm, "surface": "external",
        "joint": "", "is_cluster": False, "cluster": "", "repaired": False, "comment": "",
    }  # fmt: skip
    table = pd.DataFrame(usual | columns)
    table = table.astype(
        dict.fromkeys([*_UNKNOWN, "distance_m", "depth_frac", "length_mm", "wall_mm"], float)
    )
    welds = pd.DataFrame({"distance_m": np.array(welds_m, dtype=float), "joint": "", "wall_mm": np.nan})
    listing = Listing(Path("listing.csv"), None, table, table[:0], welds, pd.DataFrame(), pd.DataFrame(), {})
    return Inspection(project.runs[-1].date, project.runs[-1].sizing, listing)


def corrode(project, depth_frac, **columns):
    return place_defects(project, inspect(project, depth_frac, **columns))[0]


def scattered(project, seed, count=None, over_m=1.5):
    """A few random defects, near enough to overlap and interact, and their growth."""
    random = np.random.default_rng(seed)
    count = count or random.integers(2, 10)
    defects = corrode(
        project,
        random.uniform(0.02, 0.5, count),
        distance_m=random.uniform(0, over_m, count),
        length_mm=random.uniform(10, 250, count),
        width_mm=random.uniform(10, 150, count),
        clock_deg=np.where(random.random(count) < 0.1, np.nan, random.normal(0, 70, count) % 360),
        surface=random.choice(["external", "internal", "unknown"], count, p=[0.7, 0.2, 0.1]),
    )
    return defects, steady(count, random.uniform(0, 0.4, count), random.uniform(0, 0.1, count))
