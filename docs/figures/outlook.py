"""The outlook along a simulated line, beside what its next inspection reports."""

from pathlib import Path

from matplotlib.figure import Figure

from forecast.growth.outlook import joint_outlook
from forecast.growth.overlay import centres_m
from forecast.matching.match import match_runs
from forecast.output.plotting import GREY, RED, picture
from forecast.simulation import simulate_line
from reports.scripts.matching_cases import PROJECT


def draw(path: Path) -> None:
    *earlier, hidden = inspections = simulate_line(seed=4, pits=900, years=(0, 7, 12)).inspections
    outlook = joint_outlook(earlier, match_runs(PROJECT, earlier), hidden.date, 0.5)
    odometer = match_runs(PROJECT, inspections[1:]).pairs[0, 1].alignment.odometer
    joint = outlook.joints.at(odometer.to_earlier(centres_m(hidden.listing)))
    deep = joint[hidden.listing.defects["depth_frac"] >= outlook.depth_frac]
    start_m, chance = outlook.joints.start_m, 100 * outlook.probability

    def plot(figure: Figure) -> None:
        axes = figure.subplots()
        axes.vlines(start_m, 0, chance, color=GREY, label="Joint")
        axes.scatter(start_m[deep], chance[deep], s=16, color=RED, zorder=3, label="Found that deep")
        axes.set(
            xlabel="Distance along a simulated line (m)", ylabel="Chance of 50 % or more (%)", ylim=(0, 104)
        )
        figure.legend(loc="outside upper right", ncols=2)

    path.write_bytes(picture(plot, "", 2.8).png)
