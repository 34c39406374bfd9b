"""The planner's chapter: every limit, the digs, and what further digs would buy."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecast.output.document import Block, Callout, Chapter, Heading, Paragraph, Picture, Table
from forecast.output.plotting import BLUE, GREEN, GREY, INK, picture
from forecast.output.wording import BLANK, Show, clock, counted, decimals, number, percent, years
from forecast.planning.digs import DUE_SOON
from forecast.planning.limits import Limit
from forecast.planning.schedule import Schedule
from forecast.planning.trade_off import LOOK_AHEAD, milestones

MOST_REQUIRED_ROWS, MOST_OPTION_ROWS, MOST_POINTS = 100, 25, 2000
_LIMIT_NAMES = {
    "crossing": "First crossing",
    "reliability": "Reliability target",
    "regulation": "Maximum interval",
    "horizon": "Horizon",
}


def schedule_chapter(schedule: Schedule, show: Show) -> Chapter:
    parts = (_overdue(schedule), _limits(schedule), _restriction(schedule, show), _conditions(schedule))
    blocks = [block for part in (*parts, _trade_off(schedule), _digs(schedule, show)) for block in part]
    return Chapter("Schedule and digs", blocks)


def _overdue(schedule: Schedule) -> Iterator[Block]:
    if schedule.as_of is None:
        return
    late, soon = schedule.overdue_digs, int((schedule.digs["status"] == DUE_SOON).sum())
    inspection = "was due on" if schedule.inspection_overdue else "is due on"
    text = f"As of {schedule.as_of}: the inspection {inspection} {schedule.reassess_by}. "
    text += f"Digs overdue: {len(late):,}"
    if lapsed := int((~late["required"]).sum()):
        text += f", including {counted(lapsed, 'option')} that fell due with no new inspection"
    tone = "danger" if len(late) or schedule.inspection_overdue else "good"
    yield Callout(f"{text}. Digs {DUE_SOON}: {soon:,}.", tone)  # type: ignore[arg-type]


def _limits(schedule: Schedule) -> Iterator[Block]:
    def row(limit: Limit) -> list[str]:
        governs = (limit.kind, limit.limit) == (schedule.governed_by.kind, schedule.governed_by.limit)
        cells = [_LIMIT_NAMES[limit.kind], years(limit.years), str(limit.date or BLANK)]
        return [*cells, "governs" if governs else "", limit.sentence]

    assumed = "It assumes no digs."
    if due_now := schedule.unacceptable_now + schedule.over_target_now:
        repairs = counted(due_now, "defect")
        assumed = f"It assumes the repair of what is due at once ({repairs}), and no other repair."
    yield Heading("What limits the interval")
    yield Paragraph(
        f"The earliest limit sets the date, counted from the run of {schedule.run_date}. {assumed}"
    )
    yield Table(["Limit", "Years", "Date", "Verdict", "Why"], [row(limit) for limit in schedule.limits])


def _restriction(schedule: Schedule, show: Show) -> Iterator[Block]:
    if not (restriction := schedule.restriction):
        return
    yield Heading("Pressure until the repairs are done")
    if restriction.without_pressure:
        text = restriction.sentence
        if restriction.then_mpa is not None:
            text += f" With those repaired, the rest allow {show.pressure.at_most(restriction.then_mpa)}."
    else:
        text = (
            f"Run at no more than {show.pressure.at_most(restriction.pressure_mpa)}. {restriction.sentence}"
        )
    yield Callout(f"{text} This holds for the sizes on the day of the run.", "danger")
    if restriction.later and not restriction.without_pressure:
        rows = [[str(day), show.pressure.at_most(mpa) if mpa else "none"] for day, mpa in restriction.later]
        caption = "The defects keep growing, so a later repair needs a lower pressure."
        yield Table(["If no repair is done until", "Run at no more than"], rows, caption)


def _conditions(schedule: Schedule) -> Iterator[Block]:
    if not schedule.findings:
        return
    rows = [
        [one.rule, one.condition.words, "immediate" if one.immediate else one.condition.within.text,
         str(one.deadline), f"{one.rows.sum():,}", "yes" if one.checked else "no: check these by hand"]
        for one in schedule.findings
    ]  # fmt: skip
    sources = "; ".join(f"{rule.source}, {rule.dated}" for rule in schedule.rules if rule.conditions)
    yield Heading("Repair conditions")
    header = ["Rule", "Condition", "Within", "Deadline", "Defects", "Checked"]
    yield Table(header, rows, f"By Modified B31G, after {sources}. Check today's text.")


def _trade_off(schedule: Schedule) -> Iterator[Block]:
    curve, cheapest = schedule.trade_off, schedule.cheapest
    if len(curve) == 1 and not cheapest and not schedule.required_digs:
        return
    yield Heading("What further digs buy")
    yield Paragraph(
        f"The first row has only the {counted(schedule.required_digs, 'required dig')}; each further dig "
        "is the next option due. Unlike the date above, these intervals assume that a dig repairs every "
        "defect in it that falls due "
        f"within {years(curve['interval_years'].iloc[-1])} years of the run, and that each "
        "dig is done by its own due date. Corrosion that the run did not report is not forecast."
    )
    shown = milestones(curve)
    if cheapest:
        shown = curve[curve["digs"].isin([*shown["digs"], cheapest.digs])]
        yield Callout(
            f"Cheapest safe plan: {counted(cheapest.digs, 'dig')}, then inspect by {cheapest.reassess_by} "
            f"({years(cheapest.interval_years)} years). It costs {_money(cheapest.cost, schedule)}, or "
            f"{_money(cheapest.cost_per_year, schedule)} a year, without discounting.",
            "good",
        )
    header = ["Digs in all", "Interval (years)", "Inspect by", "What governs then"]
    rows = [
        [f"{row.digs:,}", years(row.interval_years), str(row.reassess_by.date()),
         "the end of the look-ahead" if row.governed_by == LOOK_AHEAD else row.governed_by]
        for row in shown.itertuples()
    ]  # fmt: skip
    if cheapest:
        header.append(_cost_label(schedule))
        rows = [[*row, number(cost)] for row, cost in zip(rows, shown["cost_per_year"], strict=True)]
    yield Table(header, rows)
    if len(curve) > 1:
        yield trade_off_picture(schedule)


def trade_off_picture(schedule: Schedule) -> Picture:
    curve, cheapest = schedule.trade_off, schedule.cheapest
    thinned = curve.iloc[np.unique(np.linspace(0, len(curve) - 1, MOST_POINTS).astype(int))]

    def steps(axes: Axes, column: str, label: str) -> None:
        axes.step(thinned["digs"], thinned[column], where="post", color=BLUE)
        axes.set(xlabel="Digs in all", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if cheapest:
            best = getattr(cheapest, column)
            axes.plot(cheapest.digs, best, "*", color=GREEN, markersize=13, label="Cheapest plan", zorder=3)

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2 if cheapest else 1, squeeze=False)[0]
        steps(panels[0], "interval_years", "Interval (years)")
        marked = milestones(curve)
        panels[0].plot(
            marked["digs"], marked["interval_years"], "o", color=INK, markersize=4, label="Rows of the table"
        )
        panels[0].axvline(schedule.required_digs, color=GREY, linestyle=":", label="Required digs")
        panels[0].set_ylim(bottom=0)
        panels[0].legend(loc="lower right")
        if cheapest:
            steps(panels[1], "cost_per_year", _cost_label(schedule))
            # Intervals of a few days cost so much a year that they would flatten the rest.
            highest = min(curve["cost_per_year"].max(), 4 * cheapest.cost_per_year)
            panels[1].set_ylim(0, 1.1 * highest or 1)
            panels[1].yaxis.set_major_formatter(lambda value, _: number(value))

    return picture(draw, "How the interval lengthens with each further dig.")


def _digs(schedule: Schedule, show: Show) -> Iterator[Block]:
    required = schedule.digs["required"]
    yield Heading("Required digs")
    if required.any():
        yield Paragraph("These are needed however soon the line is inspected again.")
        yield dig_table(schedule.digs[required], show, MOST_REQUIRED_ROWS)
    else:
        yield Paragraph(f"None, if the line is inspected by {schedule.reassess_by}.")
    if not required.all():
        yield Heading("Options")
        yield Paragraph(
            "Each of these is needed by its due date unless the line has been inspected again by then."
        )
        yield dig_table(schedule.digs[~required], show, MOST_OPTION_ROWS)


def dig_table(digs: pd.DataFrame, show: Show, most: int) -> Table:
    """The first `most` rows of a dig list."""
    header = ["Dig", "Due", "Reason", show.distance.label("From"), show.distance.label("To"), "Joint"]
    header += [show.distance.label("Weld offset"), "Clock", "Defects"]
    rows = [
        [str(dig.dig), f"{dig.due_date.date()} {dig.status if dig.status == 'overdue' else ''}".strip(),
         f"Defect {dig.lead_id}: {dig.reason}", *dig_ends(dig, show), dig.joint or BLANK,
         show.distance.bare(dig.weld_offset_m), clock(dig.clock_deg),
         f"{dig.defects:,}, to {percent(dig.max_depth_frac)}"]
        for dig in digs.head(most).itertuples()
    ]  # fmt: skip
    caption = (
        "Joint, weld offset and clock are those of the defect named. From and To have no working margin."
    )
    if len(digs) > most:
        caption += f" These are the first {most} of {len(digs):,}; digs.csv has them all."
    return Table(header, rows, caption)


def dig_ends(dig: Any, show: Show) -> tuple[str, str]:
    """Rounded outwards, so that a repair recorded with these two figures covers every defect."""
    step_m = show.distance.unit.scale / 10 ** decimals(show.distance.unit)
    start_m, end_m = (
        math.floor(dig.start_m / step_m + 1e-6) * step_m,
        math.ceil(dig.end_m / step_m - 1e-6) * step_m,
    )
    return show.distance.bare(start_m), show.distance.bare(end_m)


def _money(amount: float, schedule: Schedule) -> str:
    return f"{number(amount)} {schedule.settings.currency}".strip()


def _cost_label(schedule: Schedule) -> str:
    return f"Cost a year ({schedule.settings.currency})" if schedule.settings.currency else "Cost a year"
