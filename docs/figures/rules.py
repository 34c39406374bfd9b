"""The deadlines that `us-gas-hca` gives invented defects of every depth, with no growth."""

from pathlib import Path

import numpy as np

from forecast.output.plotting import picture
from tests.planning.made_up_lines import scheduled


def draw(path: Path) -> None:
    def curves(figure):
        axes, depths = figure.subplots(), np.linspace(0.02, 0.75, 400)
        for class_location, style in ((1, "-"), (2, "--"), (3, ":")):
            stated = {"rules": "us-gas-hca", "class_location": class_location, "rule_allowance": "0 %"}
            sizes = {"depth_frac": depths, "length_mm": 600.0}
            check = scheduled(20 * np.arange(400), sizes, rate=0, schedule=stated).due.check
            name = "Class 3 and 4" if class_location == 3 else f"Class {class_location}"
            axes.plot(check.severity.ratio, np.minimum(check.years, 12), style, label=name)
        axes.set(xlabel="Failure pressure ratio", ylabel="Years to repair", xlim=(1, 1.56), ylim=(-0.3, 10))
        axes.legend(title="us-gas-hca, at over 50 % of SMYS")

    path.write_bytes(picture(curves, "", height_in=2.6).png)
