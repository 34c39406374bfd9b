"""Two deep pits of a simulated line, with two inspections laid over each other."""

from pathlib import Path

from forecast.matching.match import match_runs
from forecast.output.chapters.matching_figures import unrolled_picture
from forecast.output.wording import Show
from reports.scripts.matching_cases import AS_REAL, PROJECT


def draw(path: Path) -> None:
    inspections = AS_REAL.simulate(1, 1000)[1]
    matching = match_runs(PROJECT, inspections)
    deepest = inspections[-1].listing.defects["depth_frac"].nlargest(2).index.tolist()
    path.write_bytes(unrolled_picture(matching, inspections, deepest, Show(PROJECT.units)).png)
