"""Small made-up projects and defects for tests."""

from pathlib import Path

import numpy as np
import tomlkit

from forecast.growth.base import LinearGrowth
from forecast.project.file import parse_project

LINE = {"name": "Test line", "diameter": "812.8 mm", "wall": "19.1 mm", "grade": "X65", "pressure": "15 MPa"}
RUN = {"file": "listing.csv", "date": "2022-01-01", "tolerance": "10 %"}


def project_text(line=None, run=None, **sections):
    """A key set to None is left out. `run` is one run's keys, or a list of them."""

    def merged(defaults, changes):
        return {key: value for key, value in (defaults | (changes or {})).items() if value is not None}

    runs = run if isinstance(run, list) else [run]
    return tomlkit.dumps({"line": merged(LINE, line), "run": [merged(RUN, one) for one in runs], **sections})


def make_project(**sections):
    return parse_project(project_text(**sections), Path("project.toml"))


def write_project(folder, listing=None, **sections):
    folder.mkdir(parents=True, exist_ok=True)
    if listing is not None:
        (folder / "listing.csv").write_text(listing, encoding="utf-8")
    (folder / "project.toml").write_text(project_text(**sections), encoding="utf-8")
    return folder / "project.toml"


def steady(count, rate=0.2, std=0.0):
    return LinearGrowth(np.zeros(count) + rate, np.zeros(count) + std)


def listing_text(*defects, surface="external"):
    """Each defect is (depth in %, length in mm). They lie 50 m apart, with the ids D1, D2, ..."""
    rows = [
        f"D{n},{50 * n},{depth},{length},20,6:00,{surface}" for n, (depth, length) in enumerate(defects, 1)
    ]
    return "\n".join(["id,distance_m,depth_pct,length_mm,width_mm,clock,surface", *rows, ""])
