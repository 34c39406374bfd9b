"""The figures of the dig-site report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREEN, GREY, INK, ORANGE, label_of, picture, plain_log_ticks
from forecast.output.wording import Show, Shown
from forecast.soil.outlook import Spread, outlook, simulate_site
from forecast.studies.sites.families import AGES_YR
from forecast.studies.sites.study import SiteForecast


def short(name: str, most: int = 28) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def comparison(result: SiteForecast, sites: Sequence[int], show: Show) -> Picture:
    rows, dug = np.array(sites), result.sites.excavations
    place = np.arange(len(rows))

    def forecast(axes: Any, spread: Spread, shown: Shown, title: str) -> None:
        low, mean, high = (
            values[rows, 0] / shown.unit.scale for values in (spread.p05, spread.mean, spread.p95)
        )
        axes.hlines(place, low, high, color=BLUE, alpha=0.35, linewidth=6, label="model, 5 to 95 %")
        axes.plot(mean, place, "o", color=BLUE, label="model, mean")
        axes.set_xlabel(shown.label(title))

    def draw(figure: Figure) -> None:
        depth, rate = figure.subplots(1, 2, sharey=True)
        forecast(depth, result.depth_mm, show.length, "Deepest pit")
        forecast(rate, result.rate_mm_per_yr, show.rate, "Rate")
        depth.plot(dug.pits.depth_mm[rows] / show.length.unit.scale, place, "D", color=ORANGE)
        for values, marker, colour, label in (
            (result.measured_rate_mm_per_yr, "D", ORANGE, "measured"),
            (result.sites.polarisation_rate_mm_per_yr, "^", GREEN, "polarisation resistance"),
        ):
            if np.isfinite(values[rows]).any():
                rate.plot(values[rows] / show.rate.unit.scale, place, marker, color=colour, label=label)
        rate.axvline(NACE_RATE_MM_PER_YR / show.rate.unit.scale, color=GREY, linestyle="--", label="NACE")
        depth.set_yticks(place, [label_of(short(str(dug.site[row])), row) for row in rows])
        depth.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, None))
        rate.set_xlim(left=0)
        figure.legend(*rate.get_legend_handles_labels(), loc="outside upper center", ncols=5)

    caption = "The model's rate is today's slope. The measured rate is depth over age, a lifelong average."
    return picture(draw, caption, 1.3 + 0.24 * len(rows))


def one_site(result: SiteForecast, site: int, show: Show) -> Picture:
    pits = result.sites.excavations.pits.take(np.array([site]))
    age_yr, last_yr = float(pits.age_yr[0]), float(pits.age_yr[0] + result.years_ahead[-1])
    ages_yr = np.linspace(0, last_yr, 50)
    band, _ = outlook(result.model, pits.soils, ages_yr[None, :], result.seed)
    scale = show.length.unit.scale

    def draw(figure: Figure) -> None:
        history, *distributions = figure.subplots(1, 3)
        history.fill_between(ages_yr, band.p05[0] / scale, band.p95[0] / scale, color=BLUE, alpha=0.2, lw=0)
        history.plot(ages_yr, band.mean[0] / scale, color=BLUE)
        history.plot(age_yr, pits.depth_mm[0] / scale, "D", color=ORANGE)
        if np.isfinite(wall_mm := result.sites.pipes.wall_mm[site]):
            history.axhline(wall_mm / scale, color=INK, linewidth=0.8, label="wall")
            history.legend(loc="upper left")
        history.set(
            xlabel="Age (yr)", ylabel=show.length.label("Deepest pit"), xlim=(0, last_yr), ylim=(0, None)
        )
        chance = np.linspace(0.002, 0.985, 200)
        for age, style in {last_yr: "--", age_yr: "-"}.items():
            draws = simulate_site(result.model, pits.soils, age, result.seed)
            for axes, values, shown in zip(distributions, draws, (show.length, show.rate), strict=True):
                curve = np.quantile(values, chance) / shown.unit.scale
                axes.plot(curve, 1 - chance, style, color=BLUE, label=f"age {age:.0f}")
        distributions[0].set(xlabel=show.length.label("Deepest pit"), ylabel="Chance of exceeding")
        distributions[1].set(xlabel=show.rate.label("Rate"))
        distributions[1].legend()

    name = result.sites.excavations.site[site]
    return picture(
        draw, f"Site {name}: the mean with its 5 to 95 % band, any measured pit, and the distributions.", 2.5
    )


def shape_by_age(result: SiteForecast) -> Picture:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for family in result.families:
            xi = [fit.xi if fit else np.nan for fit in family.fits]
            axes.plot(AGES_YR, xi, "o-", markersize=4, label=short(family.label, 44))
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.set(xscale="log", xlabel="Age (yr)", ylabel="GEV shape ξ")
        axes.set_xticks(AGES_YR)
        plain_log_ticks(axes.xaxis)
        figure.legend(loc="outside right upper")

    caption = (
        "ξ > 0 is Fréchet (a heavy tail), ξ = 0 Gumbel and ξ < 0 Weibull. The PHMSA report's shape k is −ξ."
    )
    return picture(draw, caption, 2.8)
