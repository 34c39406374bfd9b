"""The plan's digs, the pressure until the urgent ones are done, and the options beyond."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from forecast.output.document import Block, Chapter, Heading, Paragraph, Table
from forecast.output.wording import BLANK, Show, clock, counted, decimals, duration, number, percent, ratio
from forecast.planning.digs import DUE_SOON, IMMEDIATE, OVERDUE
from forecast.planning.schedule import Schedule

MOST_PLANNED_ROWS, MOST_OPTION_ROWS = 30, 5


def digs_chapter(schedule: Schedule, show: Show) -> Chapter:
    return Chapter(
        "Digs", [*_planned(schedule, show), *_reduction(schedule, show), *_options(schedule, show)]
    )


def _planned(schedule: Schedule, show: Show) -> Iterator[Block]:
    if not schedule.plan.digs:
        yield Paragraph(f"None is needed, if the line is inspected by {schedule.plan.inspect_by}.")
        return
    text = (
        f"Each dig must repair every defect in it that falls due within {duration(schedule.reach_yr)} of the "
        "inspection: defects.csv gives their dig and repair_by. dig_sheets.pdf has a page for the crew."
    )
    if schedule.as_of:
        soon = int((schedule.digs["status"] == DUE_SOON).sum())
        text += f" As of {schedule.as_of}, overdue: {len(schedule.overdue_digs):,}; {DUE_SOON}: {soon:,}."
    yield Paragraph(text)
    yield dig_table(schedule.planned_digs, show, MOST_PLANNED_ROWS)


def _reduction(schedule: Schedule, show: Show) -> Iterator[Block]:
    if not (reduction := schedule.plan.reduction) or reduction.without_pressure:
        return
    yield Heading("Pressure until the urgent digs are done")
    days = [(reduction.day, reduction.pressure_mpa), *reduction.later]
    yield Table(
        ["If they are not done before", *(str(day) for day, _ in days)],
        [["Run at no more than", *(show.pressure.at_most(mpa) if mpa else "none" for _, mpa in days)]],
        f"The defects keep growing. By {reduction.method}. {reduction.remark}".strip(),
    )


def _options(schedule: Schedule, show: Show) -> Iterator[Block]:
    if len(options := schedule.digs[~schedule.digs["in_plan"]]):
        yield Heading("Options")
        yield Paragraph("These fall due after the next inspection. They are needed only if it is put off.")
        yield dig_table(options, show, MOST_OPTION_ROWS)


def dig_table(digs: pd.DataFrame, show: Show, most: int) -> Table:
    """The first `most` rows of a dig list."""
    header = ["Dig", "Repair by", "Reason", show.distance.label("From, to"), "Joint, clock", "Deepest", "FPR"]
    rows = [
        [dig.name, _when(dig), _reason(dig), " to ".join(dig_ends(dig, show)),
         f"{dig.joint or BLANK}, {clock(dig.clock_deg)}", percent(dig.max_depth_frac),
         ratio(dig.failure_pressure_ratio), _verdict(dig, show)]
        for dig in digs.head(most).itertuples()
    ]  # fmt: skip
    caption = (
        "FPR is the least failure pressure over the MAOP, by Modified B31G with any allowance that the rules "
        "add. The safe pressure is the method's, with all its allowances. Both are for the day of the "
        "inspection. The ends have no working margin."
    )
    if len(digs) > most:
        caption += f" These are the first {most} of {len(digs):,}; digs.csv has them all."
    return Table([*header, show.pressure.label("Safe pressure")], rows, caption)


def brief_dig_table(digs: pd.DataFrame, show: Show, most: int) -> Table:
    """Unless a rule's ratio decided each of these digs, the method's safe pressure stands beside it."""
    title, first = "Dig" if len(digs) <= most else f"First of {counted(len(digs), 'dig')}", digs.head(most)
    header = [title, "Repair by", "Reason", "Deepest", "Failure pressure ratio"]
    rows = [
        [dig.name, _when(dig), _reason(dig), percent(dig.max_depth_frac), ratio(dig.failure_pressure_ratio)]
        for dig in first.itertuples()
    ]
    if all(dig.rule and dig.rule in dig.reason for dig in first.itertuples()):
        return Table(header, rows)
    rows = [[*row, _verdict(dig, show)] for row, dig in zip(rows, first.itertuples(), strict=True)]
    return Table([*header, show.pressure.label("Safe pressure today")], rows)


def _when(dig: Any) -> str:
    day = "now" if dig.priority == IMMEDIATE else str(dig.repair_by.date())
    return f"{day} (overdue)" if dig.status == OVERDUE else day


def _reason(dig: Any) -> str:
    also = f"; also {dig.rule}" if dig.required and dig.rule and dig.rule not in dig.reason else ""
    return f"Defect {dig.lead_id}: {dig.reason}{also}"


def _verdict(dig: Any, show: Show) -> str:
    places = decimals(show.pressure.unit)
    return number(
        math.floor(dig.verdict_pressure_mpa / show.pressure.unit.scale * 10**places) / 10**places, places
    )


def dig_ends(dig: Any, show: Show) -> tuple[str, str]:
    """Rounded outwards, so that a repair recorded with these two figures covers every defect."""
    step_m = show.distance.unit.scale / 10 ** decimals(show.distance.unit)
    start_m, end_m = (
        math.floor(dig.start_m / step_m + 1e-6) * step_m,
        math.ceil(dig.end_m / step_m - 1e-6) * step_m,
    )
    return show.distance.bare(start_m), show.distance.bare(end_m)
