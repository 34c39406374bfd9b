"""Made-up lines for the schedule's tests."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd

from forecast.assessment.acceptance import check_acceptance
from forecast.inputs.defects import place_defects
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import Listing
from forecast.inputs.repairs import mark_repaired
from forecast.planning.schedule import plan_schedule
from tests.builders import make_project, steady

_UNKNOWN = ("joint_length_m", "weld_offset_m", "smys_mpa", "diameter_mm", "elevation_m", "tolerance_frac")
_DEFAULTS = dict.fromkeys(_UNKNOWN, np.nan) | {
    "depth_frac": 0.2, "length_mm": 50.0, "width_mm": 20.0, "wall_mm": 19.1, "clock_deg": 90.0,
    "surface": "external", "joint": "", "is_cluster": False, "cluster": "", "repaired": False, "comment": "",
}  # fmt: skip


def made_up_line(distance_m, columns=None, welds_m=(), **sections):
    """Project, inspection and defects. The ids are d0, d1, ..."""
    project, rows = make_project(**sections), np.arange(len(distance_m))
    placed = {
        "id": "d" + pd.Series(rows).astype("str"),
        "row": rows + 2,
        "distance_m": np.array(distance_m, float),
    }
    table = pd.DataFrame(placed | _DEFAULTS | (columns or {}))
    welds = pd.DataFrame({"distance_m": np.array(welds_m, float), "joint": "", "wall_mm": 19.1})
    listing = Listing(Path("listing.csv"), None, table, table[:0], welds, pd.DataFrame(), pd.DataFrame(), {})
    inspection = Inspection(project.runs[0].date, project.runs[0].sizing, listing)
    return project, inspection, place_defects(project, inspection)[0]


def scheduled(distance_m, columns=None, *, years=None, targets=None, as_of=None, rate=0.2, **sections):
    """The schedule of a made-up line. `years` replaces the computed times to the pressure limit."""
    project, inspection, defects = made_up_line(distance_m, columns, **sections)
    defects, growth = mark_repaired(project, inspection, defects)[0], steady(len(defects), rate)
    acceptance = check_acceptance(project, defects, growth)
    if years is not None:
        limit = np.where(np.isfinite(years), "pressure", "").astype(object)
        acceptance = dataclasses.replace(acceptance, years_to_limit=np.array(years, float), limit=limit)
    targets = None if targets is None else np.array(targets, float)
    return plan_schedule(project, inspection, defects, growth, acceptance, targets, as_of)
