"""Made-up corrosion, placed on a made-up line."""

from pathlib import Path

import numpy as np
import pandas as pd

from forecast.inputs.defects import place_defects
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import Listing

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
