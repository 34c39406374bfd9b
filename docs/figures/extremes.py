"""The chance of a deep pit on the whole line, from the simulated example of 60 digs."""

from pathlib import Path

from forecast.inputs.extremes_options import Options
from forecast.studies.extremes.figures import deepest_pit
from forecast.studies.extremes.study import analyse_extremes

PITS = Path(__file__).parents[2] / "data" / "dig-pits" / "simulated-pits.csv"


def draw(path: Path) -> None:
    options = Options(inspected="120 m", total="12 km", wall="9.5 mm", exceed="80 %")
    result = analyse_extremes(PITS, "depth_mm", options=options)
    assert result.whole_line
    path.write_bytes(deepest_pit(result.whole_line, result.families, "Depth (mm)").png)
