"""Writes the dig sheets and the map layers of a plan."""

from pathlib import Path

import pandas as pd

from forecast.analysis.result import Result
from forecast.output.digs.maps import write_maps
from forecast.output.digs.route import Route
from forecast.output.digs.sheet import write_sheets
from forecast.output.wording import Show

MOST_SHEETS = 500  # more than a season's work; later digs get theirs as these are done


def write_dig_files(result: Result, folder: Path, most_sheets: int = MOST_SHEETS) -> None:
    """dig_sheets.pdf if the plan has digs, and digs.geojson and digs.kml if the listing has coordinates."""
    route, digs = Route.of(result.evidence.latest.listing), result.digs
    digs = digs[digs["in_plan"]].reset_index(drop=True)
    digs = pd.concat([digs, route.at(digs["lead_distance_m"].to_numpy(dtype=float))], axis=1)
    if len(route):
        title = result.project.name + " (simulated data)" * result.project.line.simulated
        write_maps(digs, title, Show(result.project.units), folder)
    if len(digs):
        write_sheets(result, digs[:most_sheets], folder / "dig_sheets.pdf", max(len(digs) - most_sheets, 0))
