"""Page one: the four questions that a planner answers by signing the plan."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.analysis.result import Result
from forecast.output.chapters.digs import brief_dig_table
from forecast.output.document import (
    Block,
    Bullets,
    Callout,
    Chapter,
    Heading,
    Paragraph,
    Picture,
    Signatures,
    Table,
    Tile,
    Tiles,
)  # fmt: skip
from forecast.output.headline import SIMULATED, Headline
from forecast.output.plotting import BLUE, GREY, RED, picture
from forecast.output.wording import Show, counted, duration, number
from forecast.planning.schedule import Schedule

FIRST_DIGS, MOST_YEARS, MOST_POINTS = 3, 8, 1000


def answer_chapter(result: Result, show: Show) -> Chapter:
    return Chapter("The plan", list(_blocks(result, Headline(result, show))))


def _blocks(result: Result, words: Headline) -> Iterator[Block]:
    schedule, plan = result.schedule, result.plan
    if result.project.line.simulated:
        yield Callout(SIMULATED, "warning")
    yield Tiles(list(_tiles(result, words)))
    if words.overdue:
        yield Callout(words.overdue, "danger")
    yield Heading("1. Can the line run at its pressure today?")
    verdict = "No." if plan.reduction else "Yes."
    yield Callout(
        f"{verdict} {words.pressure}", "danger" if plan.reduction or plan.immediate_digs else "good"
    )
    yield Heading("2. What must be dug?")
    yield Paragraph(f"{words.digs} {words.difference}".strip())
    if plan.scheduled_digs:
        yield _by_year(schedule)
    if plan.digs:
        yield brief_dig_table(schedule.planned_digs, words.show, FIRST_DIGS)
    yield Heading("3. When is the next inspection?")
    yield Paragraph(f"{words.inspection} {words.alternatives}".strip())
    if len(schedule.digs) and result.project.runs:
        yield _interval_picture(schedule)
    yield Heading("4. What should the signer doubt?")
    yield from _doubts(words)
    yield Signatures(_basis(result))


def _tiles(result: Result, words: Headline) -> Iterator[Tile]:
    schedule, plan = result.schedule, result.plan
    if plan.pressure_mpa is None:
        yield Tile("Pressure today", words.operating_pressure, "no reduction is needed", "good")
    else:
        allowed = words.show.pressure.at_most(plan.pressure_mpa) if plan.pressure_mpa else "None allowed"
        yield Tile("Pressure today", allowed, f"not {words.operating_pressure}", "danger")
    among = f"{words.assessed} assessed"
    yield Tile(
        "Immediate digs", f"{plan.immediate_digs:,}", among, "danger" if plan.immediate_digs else "good"
    )
    yield Tile("Scheduled digs", f"{plan.scheduled_digs:,}", "before the next inspection")
    after = f"an interval of {duration(plan.interval_years)}"
    yield Tile(
        "Inspect by", str(plan.inspect_by), after, "danger" if schedule.inspection_overdue else "plain"
    )


def _by_year(schedule: Schedule) -> Table:
    digs, stated = schedule.planned_digs, schedule.settings
    year = digs["repair_by"].dt.year
    if (years := np.unique(year)).size > MOST_YEARS:
        year = year.clip(upper=years[MOST_YEARS - 1])
    label = year.astype("str")
    label = label.mask((year == year.max()) & (years.size > MOST_YEARS), label + " on")
    by_year = digs.groupby(label.mask(digs["priority"] == "immediate", "Now"), sort=False)["excavations"]
    rows = [["Digs", *(f"{count:,}" for count in by_year.size())]]
    if stated.dig_cost is not None:
        title = f"Cost ({stated.currency})" if stated.currency else "Cost"
        rows.append([title, *map(number, stated.dig_cost * by_year.sum())])
    return Table(["Due", *by_year.size().index], rows)


def _interval_picture(schedule: Schedule) -> Picture:
    curve, plan = schedule.trade_off, schedule.plan
    thinned = curve.iloc[np.unique(np.linspace(0, len(curve) - 1, MOST_POINTS).astype(int))]
    last_yr = min(schedule.reach_yr, max(2 * plan.interval_years, plan.interval_years + 2))

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        years, digs = (
            np.append(0, thinned["interval_years"]),
            np.append(curve["digs"].iloc[0], thinned["digs"]),
        )
        axes.step(years, digs, where="pre", color=BLUE)
        for one in (*plan.alternatives, plan):
            chosen = one is plan
            axes.plot(
                one.interval_years, one.digs, "o", color=RED if chosen else GREY, markersize=4 + 3 * chosen
            )
            axes.annotate(
                f"The plan: {one.digs:,}" if chosen else f"{one.digs:,}",
                (one.interval_years, one.digs),
                xytext=(0, 16 if chosen else 5),
                textcoords="offset points",
                horizontalalignment="center",
                fontweight="bold" if chosen else "normal",
            )
        highest = max(digs[np.searchsorted(years, last_yr).clip(max=len(digs) - 1)], 1)
        axes.set(xlabel="Years to the next inspection", ylabel="Digs")
        axes.set(xlim=(0, 1.07 * last_yr), ylim=(0, 1.6 * highest))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))

    return picture(draw, "", height_in=1.5, description="The digs that each interval takes.")


def _doubts(words: Headline) -> Iterator[Block]:
    if not words.warnings:
        yield Paragraph("No check raised a warning.")
        return
    yield Bullets([str(note) for note in words.warnings])
    if more := len(words.more_warnings):
        yield Paragraph(f"“Basis” has {counted(more, 'further warning')}, of less effect on the plan.")


def _basis(result: Result) -> str:
    rules = [f"{rule.name} ({rule.source})" for rule in result.schedule.rules]
    return (
        f"Method: {result.assessment.acceptance.method}. Rules: {', '.join(rules) or 'none'}. "
        f"Growth: {result.evidence.fit.description.rstrip('.')}."
    )
