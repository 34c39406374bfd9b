"""Where the line is likely to be deep at the next inspection, and the joints worth watching."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from forecast.analysis.watch import LEAST_WATCHED_PROBABILITY, Watch
from forecast.output.document import Block, Chapter, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREY, ORANGE, picture
from forecast.output.wording import BLANK, Show, counted, number, percent

_MOST_DRAWN = 3000
_MOST_ROWS = 10
_SURE = 0.99


def outlook_chapter(watch: Watch, show: Show) -> Chapter:
    return Chapter("Outlook for each joint", list(_blocks(watch, show)))


def _blocks(watch: Watch, show: Show) -> Iterator[Block]:
    outlook, facts = watch.outlook, watch.facts
    if not outlook.defects.any():
        yield Paragraph("The latest inspection lists no unrepaired corrosion, so it gives no outlook.")
        return
    depth = percent(outlook.depth_frac)
    yield Paragraph(
        f"Joints with unrepaired corrosion of {depth} of the wall or more: {facts['deep_now']:,} of "
        f"{facts['joints']:,} at the latest inspection. If none were dug, an inspection on {outlook.date} "
        f"would be expected to report {_count(facts['expected'])}. Of those, "
        f"{_count(facts['expected_not_dug'])} would be joints that the plan does not dig."
    )
    yield outlook_picture(watch, show)
    yield _watch_list(watch, show)
    yield Paragraph(" ".join(_basis(watch, show)))


def _count(expected: float) -> str:
    return number(expected, 0 if expected >= 10 else 1)


def _basis(watch: Watch, show: Show) -> Iterator[str]:
    outlook = watch.outlook
    yield (
        "The outlook weighs all the pits on a joint and allows for pits not yet reported. It forecasts "
        "what a tool will read, sets no date and delays none."
    )
    if outlook.inspections == 1:
        yield f"With one inspection, it assumes that joints deepen by {show.rate(outlook.rate_mm_per_yr)}."
    elif outlook.inspections > 2:
        yield 'The command "forecast backtest" shows how well it would have done on this line.'
    if assumed := int(outlook.joints.assumed.sum()):
        yield f"For lack of listed welds, it assumes {counted(assumed, 'joint')} of standard length."


def _watch_list(watch: Watch, show: Show) -> Block:
    outlook, listed = watch.outlook, watch.listed
    if not len(listed):
        least = percent(LEAST_WATCHED_PROBABILITY)
        return Paragraph(f"Watch list: no joint outside the plan has a probability of {least} or more.")
    rows = [
        [
            BLANK if outlook.joints.assumed[row] else str(outlook.joints.name[row]),
            show.distance.bare(outlook.joints.start_m[row]),
            number(outlook.defects[row]),
            percent(outlook.max_depth_frac[row]),
            f"> {percent(_SURE)}" if outlook.probability[row] > _SURE else percent(outlook.probability[row]),
        ]
        for row in listed[:_MOST_ROWS]
    ]
    header = ["Joint", show.distance.label("Start"), "Defects", "Deepest now", "Probability"]
    caption = (
        "Watch list: the likeliest joints that the plan does not dig. They are options, not obligations."
    )
    return Table(header, rows, caption + f" joints.csv marks all {len(listed)}." * (len(listed) > len(rows)))


def outlook_picture(watch: Watch, show: Show) -> Picture:
    outlook = watch.outlook
    distance, chance = outlook.joints.start_m / show.distance.unit.scale, 100 * outlook.probability
    drawn = np.argsort(-chance, kind="stable")[:_MOST_DRAWN]
    marked = {"Dug by the plan": (drawn[watch.dug[drawn]], BLUE), "Watch list": (watch.listed, ORANGE)}

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.vlines(distance[drawn], 0, chance[drawn], color=GREY, linewidth=0.8, label="Joint")
        for label, (rows, colour) in marked.items():
            if len(rows):
                axes.scatter(distance[rows], chance[rows], s=18, color=colour, label=label, zorder=3)
        axes.set(xlabel=show.distance.label("Distance"), ylabel="Probability (%)", ylim=(0, 104))
        figure.legend(loc="outside upper right", ncols=3)

    caption = f"The probability that {percent(outlook.depth_frac)} or more is reported on {outlook.date}."
    return picture(
        draw, caption + f" The likeliest {len(drawn):,} joints are drawn." * (len(chance) > len(drawn)), 2.8
    )
