"""The worked example of the page on the plan."""

from pathlib import Path

from forecast.output.plotting import BLUE, RED, picture
from tests.planning.made_up_lines import scheduled


def draw(path: Path) -> None:
    stated = {"dig_cost": 40, "inspection_cost": 100, "max_interval": "7 yr"}
    schedule = scheduled([100, 200, 300, 400], years=[0, 1, 5.5, 6.5], schedule=stated)
    curve, plan = schedule.trade_off, schedule.plan

    def panels(figure):
        digs, cost = figure.subplots(1, 2, sharex=True)
        digs.step([0, *curve["interval_years"]], [1, *curve["digs"]], where="pre", color=BLUE)
        digs.plot(plan.interval_years, plan.digs, "o", color=RED, label="The plan")
        digs.set(xlabel="Years to the next inspection", ylabel="Digs", ylim=(0, 4.5), yticks=range(5))
        digs.legend(loc="upper left")
        cost.plot(curve["interval_years"], curve["cost_per_year"], "o", color=BLUE)
        cost.plot(plan.interval_years, plan.cost / plan.interval_years, "o", color=RED)
        cost.set(xlabel="Years to the next inspection", ylabel="Cost a year", ylim=(0, 150))

    path.write_bytes(picture(panels, "", height_in=2.4).png)
