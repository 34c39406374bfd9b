"""The invented line of data/uninspected-line, as its report draws it."""

import io
from pathlib import Path

from PIL import Image

import forecast
from forecast.output.chapters.soil_figure import along_the_line
from forecast.output.wording import Show


def draw(path: Path) -> None:
    result = forecast.run(Path(__file__).parents[2] / "data" / "uninspected-line")
    picture = along_the_line(result.evidence, Show(result.project.units))
    Image.open(io.BytesIO(picture.png)).convert("RGB").quantize(64).save(path, optimize=True)
