"""An invented defect deepens, with its allowance, until it meets the depth that the method accepts."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from forecast.output.plotting import BLUE, INK, ORANGE, RED, picture
from forecast.project.sections.assessment import ALLOWANCE_STDS
from forecast.strength import b31g
from forecast.strength.steel import GRADES

WALL_MM = 7.9


def _panel(figure: Figure) -> None:
    years, depths = np.linspace(0, 12, 1201), np.linspace(0, 0.8, 8001)
    safe_mpa = b31g.safe_pressure_mpa(610, WALL_MM, GRADES["X52"][0], depths, 200, modified=True)
    limit, mean = depths[safe_mpa >= 6].max(), 0.2 + 0.2 * years / WALL_MM
    assessed = mean + ALLOWANCE_STDS * np.hypot(0.078, 0.05 * years / WALL_MM)
    life_yr = years[assessed <= limit].max()
    axes = figure.subplots()
    axes.plot(years, 100 * mean, color=BLUE, label="Expected depth")
    axes.plot(years, 100 * assessed, color=ORANGE, label="With the allowance")
    axes.axhline(100 * limit, color=RED, lw=1, label="Deepest accepted at MAOP")
    axes.axvline(life_yr, color=INK, lw=1, ls="--", label=f"Remaining life, {life_yr:.1f} years")
    axes.set(xlabel="Years after the inspection", ylabel="Depth (% of wall)", xlim=(0, 12), ylim=(0, 70))
    axes.legend(loc="lower right")


def draw(path: Path) -> None:
    path.write_bytes(picture(_panel, "", 2.7).png)
