"""Behind the plan: the repair conditions, the limits on the interval, and what each interval costs."""

from collections.abc import Iterator

from forecast.output.document import Block, Chapter, Heading, Paragraph, Table
from forecast.output.wording import Show, number, years
from forecast.planning.rule_notes import basis
from forecast.planning.rules import Finding
from forecast.planning.schedule import Schedule
from forecast.planning.trade_off import milestones


def schedule_chapter(schedule: Schedule, show: Show) -> Chapter:
    title = "Repair conditions and the interval" if schedule.findings else "The interval"
    return Chapter(title, [*_conditions(schedule), *_limits(schedule), *_trade_off(schedule)])


def _conditions(schedule: Schedule) -> Iterator[Block]:
    if not schedule.findings:
        return

    def row(one: Finding) -> list[str]:
        within = "immediate" if one.condition.immediate else f"{one.condition.within.text}: {one.deadline}"
        checked = "yes"
        if one.gaps:
            checked = (
                f"no: {'; '.join(gap.missing for gap in one.gaps)}. {one.doubtful.sum():,} could meet it"
            )
        return [one.clause, one.condition.words, within, f"{one.rows.sum():,}", checked]

    sources = "; ".join(f"{rule.source}, {rule.dated}" for rule in schedule.rules if rule.conditions)
    caption = f"{basis(schedule.due.check)} After {sources}: check today's text."
    yield Table(
        ["Clause", "Condition", "Within", "Defects", "Checked"], list(map(row, schedule.findings)), caption
    )


def _limits(schedule: Schedule) -> Iterator[Block]:
    text = f"{schedule.plan.why}"
    if schedule.ceiling.sentence not in text:
        text += f" {schedule.ceiling.sentence}"
    if schedule.findings:
        yield Heading("The interval")
    yield Paragraph(f"{text} Corrosion that the inspection did not report has no due date.")


def _trade_off(schedule: Schedule) -> Iterator[Block]:
    curve, cheapest, currency = schedule.trade_off, schedule.cheapest, schedule.settings.currency
    if len(curve) == 1:
        return
    chosen = [*milestones(curve)["digs"], schedule.plan.digs, *([cheapest.digs] if cheapest else [])]
    shown = curve[curve["digs"].isin(chosen)]
    rows = [["Longest interval (years)", *map(years, shown["interval_years"])]]
    caption = "What each number of digs buys, if each is done by its own date."
    if cheapest:
        rows.append(
            [f"Cost a year {f'({currency})' if currency else ''}", *map(number, shown["cost_per_year"])]
        )
        caption += f" The least cost, without discounting, is with {cheapest.digs:,}."
    yield Table(["Digs", *(f"{digs:,}" for digs in shown["digs"])], rows, caption)
