"""For a line with no inspection: each segment's predicted pit, and how much the assumptions matter."""

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Evidence
from forecast.inputs.soil.uninspected import Uninspected
from forecast.output.chapters.soil_figure import along_the_line
from forecast.output.document import Block, Chapter, Facts, Heading, Paragraph, Table
from forecast.output.wording import Show, counted, number, years

_LISTED = 15


def segments_chapter(evidence: Evidence, predicted: Uninspected, show: Show) -> Chapter:
    facts, horizon_yr = evidence.fit.facts, evidence.project.assessment.horizon_yr
    text = (
        "No tool has inspected this line. The soil model gives the deepest pit at one corroded site. Each "
        "segment is taken to have one such site, and one more in every "
        f"{show.distance(facts['site_spacing_m'])}, "
        "so a longer segment has a deeper worst pit. Its remaining life is that of its expected deepest pit, "
        f"assumed {show.length(facts['pit_length_mm'])} long, and assessed as if a tool with a tolerance of "
        "±10 % had reported it."
    )
    if predicted.whole_line.any():
        text += (
            " The segments together hold a deeper pit than any one is expected to: "
            f"{show.length(evidence.defects.depth_frac[-1] * evidence.defects.wall_mm[-1])}. "
            "It is assessed too."
        )
    if predicted.digs:
        text += f" What {counted(predicted.digs, 'dig')} found is allowed for."
    model = f"{facts['soil_model']}, version {facts['soil_model_version']}"
    blocks: list[Block] = [
        Paragraph(text),
        along_the_line(evidence, show),
        _worst(predicted.segments, horizon_yr, show),
        Heading("How much the assumptions matter"),
        _sensitivity(predicted.sensitivity, horizon_yr, show),
        Facts([("Model", model), ("Source", facts["soil_model_source"])]),
    ]
    return Chapter("The predicted pits", blocks)


def _life(life_yr: float, horizon_yr: float) -> str:
    return years(life_yr) if np.isfinite(life_yr) else f"> {horizon_yr:g}"


def _worst(segments: pd.DataFrame, horizon_yr: float, show: Show) -> Table:
    ranked = segments.sort_values(["years_to_limit", "depth_mean_mm"], ascending=[True, False])
    rows = [
        [
            one["segment"],
            show.distance.bare(one["dig_at_m"]),
            number(one["potential_mv"]),
            show.length.bare(one["depth_mean_mm"]),
            f"{show.length.bare(one['depth_p05_mm'])} to {show.length.bare(one['depth_p95_mm'])}",
            _life(one["years_to_limit"], horizon_yr),
            _life(one["years_to_limit_p95"], horizon_yr),
        ]
        for one in ranked.head(_LISTED).to_dict("records")
    ]
    header = [
        "Segment",
        show.distance.label("Dig at"),
        "Potential (mV)",
        *map(show.length.label, ("Deepest pit", "5 to 95 %")),
        "Remaining life (years)",
        "At the 95 % bound",
    ]
    some = f" segments.csv has all {len(segments):,}." * (len(segments) > _LISTED)
    return Table(header, rows, f"The shortest life first. The depths take no account of the wall.{some}")


def _sensitivity(cases: pd.DataFrame, horizon_yr: float, show: Show) -> Table:
    rows = [
        [show.length.bare(length_mm), show.distance.bare(spacing_m), _life(life_yr, horizon_yr)]
        for length_mm, spacing_m, life_yr in cases.to_numpy()
    ]
    header = [
        show.length.label("Pit length"),
        show.distance.label("Spacing of corroded sites"),
        "Shortest life (years)",
    ]
    return Table(header, rows, "The first row is the plan's. Set pit_length and site_spacing under [soil].")
