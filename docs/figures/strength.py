"""Seven invented pits, and what each method allows as a flaw of their overall length deepens."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from forecast.output.plotting import BLUE, GREEN, GREY, INK, ORANGE, RED, picture
from forecast.strength import b31g, part_a, part_b
from forecast.strength.steel import GRADES

PIPE, LENGTH_MM, (SMYS, SMTS) = (610.0, 7.9), 400.0, GRADES["X52"]


def _panels(figure: Figure) -> None:
    pits, methods = figure.subplots(1, 2)
    pits.bar(60 * np.arange(7), [35, 35, 35, 65, 35, 35, 35], 40, align="edge", color=ORANGE, label="Pits")
    pits.plot([0, 0, 400, 400], [0, 65, 65, 0], color=INK, ls="--", label="One flaw, by the 3t rule")
    pits.set(xlabel="Along the pipe (mm)", ylabel="Depth (% of wall)", ylim=(100, 0))
    pits.legend(loc="lower center")
    depth = np.linspace(0, 0.8, 81)
    curves = {
        "Modified B31G": (BLUE, b31g.safe_pressure_mpa(*PIPE, SMYS, depth, LENGTH_MM, modified=True)),
        "B31G": (GREY, b31g.safe_pressure_mpa(*PIPE, SMYS, depth, LENGTH_MM, modified=False)),
        "Part B": (GREEN, part_b.safe_pressure_mpa(*PIPE, SMTS, depth, LENGTH_MM, 0.72)),
        "Part A, ±10 % tool": (
            ORANGE,
            part_a.allowable_pressure_mpa(*PIPE, SMTS, depth, LENGTH_MM, part_a.Factors.of(1, 0.078)),
        ),
    }
    for name, (colour, pressure_mpa) in curves.items():
        methods.plot(100 * depth, pressure_mpa, color=colour, label=name)
    methods.axhline(6, color=RED, lw=1, label="MAOP")
    methods.set(xlabel="Depth of a 400 mm flaw (% of wall)", ylabel="Allowable pressure (MPa)", ylim=(0, 9))
    methods.legend(loc="lower left")


def draw(path: Path) -> None:
    path.write_bytes(picture(_panels, "", 2.9).png)
