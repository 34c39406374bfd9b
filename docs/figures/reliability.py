"""One invented pit's chance of failure, with normal and with skewed growth of the same mean and variance."""

from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from forecast.growth.base import SkewedGrowth
from forecast.output.plotting import picture, plain_log_ticks
from forecast.reliability.bulk import failure_curves
from forecast.reliability.cases import Cases
from forecast.reliability.variables import Variables


def draw(path: Path) -> None:
    normal = Cases.of(609.6, 9.5, 530.9, 7.0, 60, 0.25, 0.078, rate_mm_per_yr=0.1, rate_std_mm_per_yr=0.06)
    shapes = {
        "Skewed growth": replace(normal, growth=SkewedGrowth(**vars(normal.growth))),
        "Normal growth": normal,
    }

    def plot(figure: Figure) -> None:
        axes = figure.subplots()
        for label, case in shapes.items():
            axes.semilogy(failure_curves(case, Variables(), 20).failure[0], label=label)
        plain_log_ticks(axes.yaxis)
        axes.set(title="A pit of 25 % that grows by 0.10 ± 0.06 mm/yr", xlabel="Years after the inspection")
        axes.set(ylabel="Chance of failure by then", xticks=range(0, 21, 5))
        axes.legend()

    path.write_bytes(picture(plot, "", 2.8).png)
