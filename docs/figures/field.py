"""The unity plot of a simulated tool that reads 7 % shallow, at the 25 digs that the plan chose."""

from pathlib import Path

from forecast.output.chapters.field import draw_unity
from forecast.output.plotting import picture
from reports.scripts.field import campaign


def draw(path: Path) -> None:
    validation = campaign(seed=1, bias_frac=-0.07)
    path.write_bytes(picture(lambda figure: draw_unity(figure, validation), "", height_in=3.2).png)
