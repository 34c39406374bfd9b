"""Growth from repeat runs: rates along the line, hot spots, each run's errors and the sampler's health."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from forecast.growth.base import GrowthFit
from forecast.growth.bayesian.population import LEAST_ESS, MOST_R_HAT
from forecast.growth.bayesian.rates import HOT_FACTOR
from forecast.inputs.defects import Defects
from forecast.output.document import Block, Chapter, Facts, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, ORANGE, PURPLE, RED, picture
from forecast.output.wording import Show, number, percent

_MOST_POINTS = 4000
_MOST_HOT_SPOTS = 10
_MARKED = {
    "rate_floored": ("At the floor", GREY),
    "new_and_deep": ("New and deep", PURPLE),
    "hot_spot": ("Hot spot", RED),
    "fast_growth": ("Fast alone", ORANGE),
}


def repeat_growth_chapter(fit: GrowthFit, defects: Defects, show: Show) -> Chapter:
    """For a fit by `bayesian_growth` or `pit_to_pit_growth`."""
    if not len(defects):
        return Chapter("Growth between the runs", [Paragraph("The latest run lists no corrosion.")])
    blocks = _bayesian if fit.model == "bayesian" else _pit_to_pit
    return Chapter("Growth between the runs", list(blocks(fit, defects, show)))


def diagnostics_facts(diagnostics: Mapping[str, float]) -> Facts:
    return Facts(
        [
            ("Largest R-hat", f"{diagnostics['r_hat']:.3f} (must be at most {MOST_R_HAT})"),
            ("Smallest effective sample size", f"{diagnostics['ess']:,.0f} (must be at least {LEAST_ESS})"),
            ("Divergences", f"{diagnostics['divergences']:,} in {diagnostics['draws']:,} draws"),
        ]
    )


def _pit_to_pit(fit: GrowthFit, defects: Defects, show: Show) -> Iterator[Block]:
    yield Paragraph(
        "Each rate is the change between a defect's last two readings over the time between them. It carries "
        "the scatter of both tools, so the fastest rates are often errors of sizing."
    )
    yield Facts(
        [
            ("Defects with an earlier reading", number(fit.facts["matched"])),
            ("Grown from an earlier run's threshold", number(fit.facts["rate_from_threshold"])),
            ("Not covered before, so at the fixed rate", number(fit.facts["rate_not_measured"])),
            (
                f"Raised to the floor of {show.rate(fit.facts['floor_mm_per_yr'])}",
                number(fit.facts["rate_floored"]),
            ),
        ]
    )
    yield _rates_picture(fit, defects, show)


def _bayesian(fit: GrowthFit, defects: Defects, show: Show) -> Iterator[Block]:
    yield Paragraph(
        "Each rate weighs the defect's own readings against those of its joint and of the whole line, after "
        "allowing for each tool's bias, scatter and reporting threshold. Ranges hold 90 % of the probability."
    )
    yield _populations(fit.facts, show)
    yield _rates_picture(fit, defects, show)
    yield Heading("Hot spots")
    yield _hot_spots(fit.facts, show)
    yield Heading("The tools")
    yield _runs(fit.facts)
    yield Heading("Convergence")
    yield diagnostics_facts(fit.facts["diagnostics"])


def _populations(facts: Mapping[str, Any], show: Show) -> Table:
    header = ["Surface", "Defects", "Matched", show.rate.label("Mean rate"), "Range"]
    rows = [
        [
            name.capitalize(),
            number(group["defects"]),
            number(group["matched"]),
            show.rate.bare(group["mean_rate_mm_per_yr"]["mean"]),
            " to ".join(show.rate.bare(group["mean_rate_mm_per_yr"][end]) for end in ("p05", "p95")),
            percent(group["joint_cv"]["mean"]),
            percent(group["pit_cv"]["mean"]),
            percent(group["depth_share"]),
        ]
        for name, group in facts["populations"].items()
    ]
    caption = (
        "The mean rate holds at the matched defects' mean depth. The depth share is its rise with a "
        "defect's depth: at 100 % it is in proportion. Variation is the rate's standard deviation over its "
        "mean. An unknown surface counts as external."
    )
    return Table([*header, "Joint variation", "Pit variation", "Depth share"], rows, caption)


def _hot_spots(facts: Mapping[str, Any], show: Show) -> Block:
    meaning = f"probably corrodes at over {HOT_FACTOR} times the mean rate"
    if not facts["hot_spots"]:
        return Paragraph(f"No joint {meaning}.")
    rows = [
        [
            show.distance.bare(spot["from_m"]),
            show.distance.bare(spot["to_m"]),
            number(spot["defects"]),
            show.rate.bare(spot["rate_mm_per_yr"]),
        ]
        for spot in facts["hot_spots"][:_MOST_HOT_SPOTS]
    ]
    header = [show.distance.label("From"), show.distance.label("To"), "Defects", show.rate.label("Mean rate")]
    return Table(
        header,
        rows,
        f"Shown: {len(rows)} of {facts['hot_spot_count']:,}. Each is a joint that {meaning}.",
    )


def _runs(facts: Mapping[str, Any]) -> Table:
    def share(depth_mm: float) -> str:
        return number(100 * depth_mm / facts["wall_mm"], 1)

    def ranged(value: Mapping[str, float]) -> list[str]:
        return [share(value["mean"]), f"{share(value['p05'])} to {share(value['p95'])}"]

    rows = [
        [
            run["date"],
            share(run["threshold_mm"]) + " (inferred)" * run["threshold_inferred"],
            *ranged(run["bias_mm"]),
            share(run["stated_std_mm"]),
            *ranged(run["scatter_mm"]),
        ]
        for run in facts["runs"]
    ]
    anchors = "; ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in facts["anchors"].items())
    return Table(
        ["Run", "Threshold", "Bias", "Range", "Stated scatter", "Scatter found", "Range"],
        rows,
        f"In % of the wall. A positive bias reads deeper than the field or, without field measurements, "
        "than the average tool. Scatter is a standard deviation. "
        f"Reference features: {anchors}.",
    )


def _rates_picture(fit: GrowthFit, defects: Defects, show: Show) -> Picture:
    rate, distance = (
        fit.growth.rate().mean / show.rate.unit.scale,
        defects.distance_m / show.distance.unit.scale,
    )
    shown = np.ones(len(rate), dtype=bool)
    if thinned := len(rate) > _MOST_POINTS:
        shown = np.arange(len(rate)) % (2 * len(rate) // _MOST_POINTS) == 0
        shown[np.argpartition(rate, -_MOST_POINTS // 2)[-_MOST_POINTS // 2 :]] = True

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.scatter(distance[shown], rate[shown], s=8, color=BLUE, alpha=0.5, linewidths=0, label="Defect")
        for flag in fit.flags:
            if flag.name in _MARKED and (rows := flag.rows & shown).any():
                label, colour = _MARKED[flag.name]
                axes.scatter(distance[rows], rate[rows], s=14, color=colour, linewidths=0, label=label)
        axes.set(xlabel=show.distance.label("Distance"), ylabel=show.rate.label("Rate"), ylim=(0, None))
        figure.legend(loc="outside upper right", ncols=4)

    return picture(
        draw, "Each defect's mean rate." + " The fastest are all drawn, the rest thinned." * thinned
    )
