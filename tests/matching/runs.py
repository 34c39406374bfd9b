"""Small made-up runs, whose right links are plain from their construction."""

import dataclasses
import datetime as dt

import numpy as np
import pandas as pd

from forecast.matching.match import match_runs
from forecast.simulation import simulate_line
from reports.scripts.matching_cases import edited
from tests.builders import make_project

WELDS_M = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(8, 13, 40)])
_TEMPLATE = simulate_line(seed=0, pits=20).inspections[0]
_USUAL = {"clock_deg": 180.0, "length_mm": 30.0, "width_mm": 30.0, "depth_frac": 0.2, "wall_mm": 10.0}


def pit(name, centre_m, **fields):
    row = _USUAL | {"id": name, "surface": "external", "joint": "", "cluster": "", "repaired": False} | fields
    return row | {"distance_m": centre_m - row["length_mm"] / 2e3}


def background():
    """Lone pits that every run reports alike, from 200 m on."""
    return [pit(f"b{n}", 200 + 5.3 * n, clock_deg=47.0 * n % 360) for n in range(30)]


def run(year, *pits, welds_m=WELDS_M, with_background=True, **tables):
    rows = pd.DataFrame([*pits, *(background() if with_background else [])])
    defects = rows.reindex(columns=_TEMPLATE.listing.defects.columns)
    welds = pd.DataFrame({"distance_m": np.array(welds_m, dtype=float), "joint": "", "wall_mm": 10.0})
    inspection = edited(_TEMPLATE, defects=defects, welds=welds, **tables)
    return dataclasses.replace(inspection, date=dt.date(year, 3, 4))


def match(*runs, **sections):
    return match_runs(make_project(**sections), runs)


def linked(matching):
    """The links, less those of the background."""
    links = matching.links
    return {pair for pair in zip(links["earlier_id"], links["later_id"], strict=True) if pair[0][0] != "b"}


def said(matching):
    return " ".join(note.text for note in matching.notes)
