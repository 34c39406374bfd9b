"""The back-test's pictures."""

import numpy as np
from matplotlib.figure import Figure
from scipy.special import betaincinv

from forecast.growth.outlook import SAME_DEPTH_FRAC
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, picture
from forecast.studies.backtest.study import Backtest

_MOST_POINTS = 5000
_BANDS = (0.02, 0.1, 0.25, 0.5, 0.75)


def calibration_picture(result: Backtest) -> Picture:
    table = result.joints.table
    table = table.assign(
        deep=table["observed_depth_frac"] >= result.joints.facts["depth_frac"] - SAME_DEPTH_FRAC
    )
    bands = table.groupby(np.digitize(table["probability"], _BANDS))
    forecast, found, count = (
        each.to_numpy() for each in (bands["probability"].mean(), bands["deep"].sum(), bands.size())
    )
    low, high = (100 * betaincinv(found + 0.5, count - found + 0.5, level) for level in (0.05, 0.95))
    rankings = {
        "Outlook": ("probability", BLUE),
        "Last depth": ("last_depth_frac", ORANGE),
        "Pit count": ("defects", GREY),
    }

    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        left.axline((0, 0), slope=1, color=INK, linewidth=0.8)
        left.vlines(100 * forecast, low, high, color=BLUE)
        left.scatter(100 * forecast, 100 * found / count, color=BLUE, zorder=3)
        for x, y, joints in zip(100 * forecast, high, count, strict=True):
            left.annotate(
                f"{joints:,}", (x, y), xytext=(0, 3), textcoords="offset points", ha="center", size=8
            )
        left.set(
            title="Calibration",
            xlabel="Probability given (%)",
            ylabel="Found deep (%)",
            xlim=(-4, 102),
            ylim=(-2, 108),
        )
        for label, (column, colour) in rankings.items():
            caught = table.sort_values(column, ascending=False, kind="stable")["deep"].cumsum().to_numpy()
            right.plot(np.r_[0, caught[: max(5 * caught[-1], 20)]], color=colour, label=label)
        right.set(title="Deep joints caught", xlabel="Joints taken from the top", ylabel="Deep among them")
        right.legend(loc="lower right")

    return picture(
        draw, "Left: points on the line are well calibrated. Each has its 90 % interval and number of joints."
    )


def unity_picture(result: Backtest) -> Picture:
    table = result.table.iloc[:: 1 + len(result.table) // _MOST_POINTS]
    panels = {"predicted_mm": "Our forecast", "no_growth_mm": "No growth", "pit_to_pit_mm": "Pit-to-pit"}
    percents = 100 * table[["observed_mm", *panels]].div(table["wall_mm"], axis=0)
    inside = table["observed_mm"].between(table["p05_mm"], table["p95_mm"])
    top = 1.05 * percents.to_numpy().max()

    def draw(figure: Figure) -> None:
        row = figure.subplots(1, 3, sharey=True)
        for axes, (column, title) in zip(row, panels.items(), strict=True):
            colours = np.where(inside, BLUE, ORANGE) if column == "predicted_mm" else GREY
            axes.scatter(percents[column], percents["observed_mm"], s=9, c=colours, alpha=0.55, linewidths=0)
            axes.axline((0, 0), slope=1, color=INK, linewidth=0.8)
            axes.set(title=title, xlabel="Forecast (% of wall)", xlim=(0, top), ylim=(0, top))
        row[0].set_ylabel("Hidden reading (% of wall)")

    return picture(
        draw, "Above the line, the reading was deeper than forecast. Orange: outside the 90 % interval."
    )
