"""Pit-to-pit and Bayesian rates against the truth, on a simulated line."""

from pathlib import Path

from matplotlib.figure import Figure

from forecast.output.plotting import BLUE, GREY, INK, picture
from forecast.simulation import simulate_line
from reports.scripts.growth_cases import UNSEEN_SEEDS, score


def draw(path: Path) -> None:
    scored = score(simulate_line(seed=UNSEEN_SEEDS[0], hot_spot=True))
    panels = {"Pit-to-pit": (scored.pit_to_pit, GREY), "Bayesian": (scored.rate, BLUE)}

    def plot(figure: Figure) -> None:
        row = figure.subplots(1, 2, sharey=True)
        for axes, (title, (rate, colour)) in zip(row, panels.items(), strict=True):
            axes.scatter(scored.truth[scored.matched], rate[scored.matched], s=6, color=colour, linewidths=0)
            axes.axline((0, 0), slope=1, color=INK, linewidth=0.8)
            axes.set(title=title, xlabel="True rate of a simulated pit (mm/yr)", xlim=(0, 0.7), ylim=(0, 0.8))
        row[0].set_ylabel("Rate found (mm/yr)")

    path.write_bytes(picture(plot, "", 3.0).png)
