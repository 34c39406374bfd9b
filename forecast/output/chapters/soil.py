"""The main report's chapter on growth from soil."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecast.growth.base import GrowthFit
from forecast.output.document import Block, Chapter, Facts, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, picture
from forecast.output.wording import Show, counted, number

_LISTED = 10


def soil_chapter(fit: GrowthFit, show: Show) -> Chapter:
    """`fit` is what `soil_growth` returned."""
    facts = fit.facts
    soils = pd.DataFrame(facts["soils"]).astype({"from_m": float, "to_m": float})
    text = (
        f"{fit.description}: the deepest pit is k (age − t0)^α mm. Each external defect grows from its "
        "measured depth as that pit would from the day of the run. The spread comes from the regression's "
        "scatter and from any inputs that are not known, and adds to StD[d/t]. Internal defects grow at "
        f"{show.rate(facts['internal_rate_mm_per_yr'])}."
    )
    blocks: list[Block] = [Paragraph(text)]
    bounded = soils[np.isfinite(soils["from_m"]) & np.isfinite(soils["to_m"])]
    if len(bounded) > 1:
        blocks.append(_along_the_line(bounded, show, facts["soils_in_use"] > len(soils)))
    if len(soils):
        blocks.append(_fastest(soils, facts["soils_in_use"], show))
    model = f"{facts['soil_model']}, version {facts['soil_model_version']}"
    return Chapter(
        "Growth from soil", [*blocks, Facts([("Model", model), ("Source", facts["soil_model_source"])])]
    )


def _fastest(soils: pd.DataFrame, in_use: int, show: Show) -> Table:
    rows = [
        [
            _stretch(soil.from_m, soil.to_m, show)
            if in_use > 1 or not np.isnan(soil.from_m)
            else "whole line",
            soil.coefficient_set,
            number(soil.age_yr),
            number(soil.k, 3),
            number(soil.alpha, 3),
            show.rate.bare(soil.rate_mm_per_yr),
            show.rate.bare(soil.rate_std_mm_per_yr),
            f"{soil.defects:,}",
        ]
        for soil in soils.nlargest(_LISTED, "rate_mm_per_yr").itertuples()
    ]
    header = [
        show.distance.label("Stretch"),
        "Set",
        "Age (yr)",
        "k",
        "α",
        *map(show.rate.label, ("Rate", "StD")),
        "Defects",
    ]
    return Table(
        header, rows, f"{counted(in_use, 'soil')} with defects, fastest first; at most {_LISTED} are listed."
    )


def _stretch(from_m: float, to_m: float, show: Show) -> str:
    if np.isnan(from_m):
        return "outside the table"
    start = "start" if np.isinf(from_m) else show.distance.bare(from_m)
    return f"{start} to {'end' if np.isinf(to_m) else show.distance.bare(to_m)}"


def _along_the_line(soils: pd.DataFrame, show: Show, thinned: bool) -> Picture:
    start, end = (soils[name].to_numpy() / show.distance.unit.scale for name in ("from_m", "to_m"))
    rate, std = (
        soils[name].to_numpy() / show.rate.unit.scale for name in ("rate_mm_per_yr", "rate_std_mm_per_yr")
    )

    def steps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.column_stack([first, second, np.full(len(first), np.nan)]).ravel()

    def draw(figure: Figure) -> None:
        axes, low, high = figure.subplots(), np.maximum(rate - std, 0), rate + std
        axes.fill_between(steps(start, end), steps(low, low), steps(high, high), color=BLUE, alpha=0.2, lw=0)
        axes.plot(steps(start, end), steps(rate, rate), color=BLUE, linewidth=2)
        axes.set(xlabel=show.distance.label("Distance"), ylabel=show.rate.label("Rate"), ylim=(0, None))

    which = (
        f"the {len(soils):,} fastest segments" if thinned else "each segment that has defects and two ends"
    )
    return picture(draw, f"The mean rate on the day of the run, ± one standard deviation, in {which}.", 2.6)
