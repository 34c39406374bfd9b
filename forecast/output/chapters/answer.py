"""Page one, for a manager: the date, the reason, the digs and the warnings."""

from collections.abc import Iterator

from forecast.analysis.result import Result
from forecast.output.chapters.schedule import dig_table
from forecast.output.document import Block, Bullets, Callout, Chapter, Facts, Heading, Table, Tile, Tiles
from forecast.output.wording import Show, counted, years
from forecast.planning.schedule import Schedule
from forecast.planning.trade_off import milestones

FIRST_DIGS = 5
MOST_STEPS = 7
SIMULATED = "This line is simulated. Its data describe no real pipeline."


def answer_chapter(result: Result, show: Show) -> Chapter:
    return Chapter("The answer", list(_blocks(result, show)))


def _blocks(result: Result, show: Show) -> Iterator[Block]:
    schedule = result.schedule
    if result.project.line.simulated:
        yield Callout(SIMULATED, "warning")
    yield Tiles(list(_tiles(result)))
    if urgent := urgent_sentence(schedule, show):
        yield Callout(urgent, "danger")
    if overdue := overdue_sentence(schedule):
        yield Callout(overdue, "danger")
    yield Callout(date_sentence(schedule, show))
    growth = result.evidence.fit.description.rstrip(".") + _rates(result, show)
    yield Facts([("Acceptance", result.assessment.acceptance.method), ("Growth", growth), *_cautions(result)])
    yield from _longer_intervals(schedule)
    if len(schedule.digs):
        yield Heading(
            "The first digs" if schedule.required_digs else "The first digs, unless inspected before"
        )
        yield dig_table(schedule.digs, show, FIRST_DIGS)
    if warnings := [str(note) for note in result.notes if note.warning]:
        yield Heading("Warnings")
        yield Bullets(warnings)


def _tiles(result: Result) -> Iterator[Tile]:
    schedule, defects = result.schedule, result.evidence.defects
    pressing = schedule.inspection_overdue or schedule.interval_years < 1
    after = f"{years(schedule.interval_years)} years after the run"
    yield Tile("Reassess by", str(schedule.reassess_by), after, "danger" if pressing else "plain")
    unacceptable, among = schedule.unacceptable_now, f"of {counted(len(defects), 'defect')}"
    if (alone := int(result.fails_alone(result.by_urgency[:unacceptable]).sum())) < unacceptable:
        among += f": {alone:,} alone, the rest with their neighbours"
    if repaired := int(defects.repaired.sum()):
        among += f"; {repaired:,} already repaired"
    yield Tile("Unacceptable now", f"{unacceptable:,}", among, "danger" if unacceptable else "good")
    required = schedule.required_digs
    options = f"and {len(schedule.digs) - required:,} that would buy time"
    yield Tile("Required digs", f"{required:,}", options, "danger" if required else "good")
    if plan := schedule.cheapest:
        yield Tile("Cheapest safe plan", counted(plan.digs, "dig"), f"then inspect by {plan.reassess_by}")


def urgent_sentence(schedule: Schedule, show: Show) -> str:
    """What to do at once, and at what pressure; empty when nothing is urgent."""
    parts = []
    if schedule.unacceptable_now:
        parts.append(f"Repair now: {counted(schedule.unacceptable_now, 'defect')} unacceptable at the run.")
    if schedule.over_target_now:
        parts.append(
            f"Repair now, for the reliability target: {counted(schedule.over_target_now, 'defect')}."
        )
    if restriction := schedule.restriction:
        if not restriction.without_pressure:
            parts.append(f"Until repair, run at {show.pressure.at_most(restriction.pressure_mpa)} or less.")
        parts.append(restriction.sentence)
        if restriction.then_mpa is not None:
            parts.append(f"After that repair, the rest allow {show.pressure.at_most(restriction.then_mpa)}.")
    return " ".join(parts)


def overdue_sentence(schedule: Schedule) -> str:
    late = ["the inspection"] if schedule.inspection_overdue else []
    late += [counted(len(schedule.overdue_digs), "dig")] if len(schedule.overdue_digs) else []
    return f"Overdue as of {schedule.as_of}: {' and '.join(late)}." if late else ""


def date_sentence(schedule: Schedule, show: Show) -> str:
    governing = schedule.governed_by
    repairs = schedule.unacceptable_now + schedule.over_target_now
    opening = "Once those are repaired, reassess" if repairs else "Reassess"
    place = "" if governing.distance_m is None else f" It lies at {show.distance(governing.distance_m)}."
    text = f"{opening} by {schedule.reassess_by}. {governing.sentence}{place}"
    if (later := schedule.trade_off["reassess_by"].iloc[0].date()) > schedule.reassess_by:
        text += (
            f" If the required digs also repair the lesser defects that they uncover, this becomes {later}."
        )
    return text


def _cautions(result: Result) -> Iterator[tuple[str, str]]:
    """The flags on the defect that sets the date."""
    governing = result.schedule.governed_by
    if governing.position is None:
        return
    if meanings := [flag.meaning.rstrip(".") for flag in result.flags if flag.rows[governing.position]]:
        yield f"Flags on {governing.defect_id}", ". ".join(one[0].upper() + one[1:] for one in meanings) + "."


def _rates(result: Result, show: Show) -> str:
    rates = result.evidence.fit.growth.rate().mean[result.by_urgency]
    if not len(rates):
        return ""
    if rates.min() == rates.max():
        return f", {show.rate(rates[0])}"
    return f"; mean {show.rate(rates.mean())}, fastest {show.rate(rates.max())}"


def _longer_intervals(schedule: Schedule) -> Iterator[Block]:
    steps = milestones(schedule.trade_off).head(MOST_STEPS)
    if len(steps) > 1:
        yield Heading("What more digs would buy")
        yield Table(
            ["Digs in all", *(f"{digs:,}" for digs in steps["digs"])],
            [
                ["Interval (years)", *map(years, steps["interval_years"])],
                ["Reassess by", *(str(day.date()) for day in steps["reassess_by"])],
            ],
            "Unlike the date above, these assume that a dig also repairs its defects that would fall due "
            "later. Each dig is done by its own due date.",
        )
