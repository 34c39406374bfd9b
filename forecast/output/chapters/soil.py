"""The main report's chapter on growth from soil."""

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Evidence
from forecast.output.chapters.soil_figure import along_the_line
from forecast.output.document import Block, Chapter, Facts, Paragraph, Table
from forecast.output.wording import Show, counted, number

_LISTED = 10


def soil_chapter(evidence: Evidence, show: Show) -> Chapter:
    """For any line with a `[soil]` section."""
    fit, figure = evidence.fit, along_the_line(evidence, show)
    if fit.model != "soil":
        return Chapter("Soil and cathodic protection", [figure])
    facts = fit.facts
    soils = pd.DataFrame(facts["soils"]).astype({"from_m": float, "to_m": float, "potential_mv": float})
    text = (
        f"{fit.description}: the deepest pit is k (age − t0)^α mm. Each external defect grows from its "
        "measured depth as that pit would from the day of the run, and one that is too deep for its soil at "
        "least at its depth over the pipe's age. The spread comes from the regression's "
        "scatter and from any inputs that are not known, and adds to StD[d/t]. Internal defects grow at "
        f"{show.rate(facts['internal_rate_mm_per_yr'])}."
    )
    blocks: list[Block] = [Paragraph(text), figure]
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
            number(soil.potential_mv),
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
        "Potential (mV)",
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
        return "general soil"
    start = "start" if np.isinf(from_m) else show.distance.bare(from_m)
    return f"{start} to {'end' if np.isinf(to_m) else show.distance.bare(to_m)}"
