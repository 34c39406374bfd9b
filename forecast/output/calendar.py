"""The plan as a calendar file that updates an earlier import (RFC 5545)."""

import datetime as dt
import re
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from icalendar import Calendar, Event

from forecast.analysis.result import Result
from forecast.errors import InputError
from forecast.inputs.previous import read_summary
from forecast.output.chapters.digs import dig_ends
from forecast.output.headline import Headline
from forecast.output.wording import Show, clock, counted, percent

# Calendar programs refuse much larger files.
MOST_DIGS = 1000
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "corrosion-forecast")
_FAR_OFF = dt.date(2500, 1, 1)


class _Entry(NamedTuple):
    subject: str
    day: dt.date
    title: str
    description: str


def write_calendar(result: Result, show: Show, path: Path, earlier: Sequence[Path] = ()) -> None:
    """All-day events for the inspection and the plan's digs. `earlier` are the results that it replaces."""
    name, schedule = result.project.name, result.schedule
    calendar = Calendar({"prodid": "-//corrosion-forecast//schedule//EN", "version": "2.0"})
    calendar.add("x-wr-calname", _printable(name))
    issued, line = _issued(result, earlier), _line_identity(result)
    for entry in _entries(result, show):
        # The identity leaves out the date and the dig's number, so that a new import moves the old event.
        uid = str(uuid.uuid5(_NAMESPACE, f"{line}\n{entry.subject}"))
        event = Event({"uid": uid, "status": "CONFIRMED", "transp": "TRANSPARENT"})
        event.add("sequence", _sequence(entry.day, issued.pop(uid, None)))
        event.add("dtstamp", dt.datetime.combine(schedule.as_of or schedule.run_date, dt.time(), dt.UTC))
        event.add("dtstart", entry.day)
        event.add("dtend", entry.day + dt.timedelta(days=1))
        event.add("summary", _printable(f"{name}: {entry.title}"))
        event.add("description", _printable(entry.description))
        calendar.add_component(event)
    for dropped in issued.values():
        if dropped.get("status") != "CANCELLED":
            dropped.update({"status": "CANCELLED", "sequence": int(dropped.get("sequence", 0)) + 1})
        calendar.add_component(dropped)
    path.write_bytes(calendar.to_ical())


def _line_identity(result: Result) -> str:
    """Two lines may share a name, but not their pipe and their listing too."""
    project, hashes = result.project, result.evidence.input_hashes
    listing = [
        hashes[name] for name, path in project.files.items() if path == result.evidence.latest.listing.path
    ]
    return repr((project.name, str(result.schedule.run_date), project.line.diameter_mm, listing))


def _sequence(day: dt.date, issued: Any) -> int:
    """The higher number wins on import. An earlier date always does, even with no earlier file to hand."""
    own = max((_FAR_OFF - day).days, 0)
    if issued is None:
        return own
    moved = issued.decoded("dtstart") != day or issued.get("status") != "CONFIRMED"
    return max(own, int(issued.get("sequence", 0)) + moved)


def _issued(result: Result, folders: Sequence[Path]) -> dict[str, Any]:
    """The latest event of each UID, in earlier results for the same inspection of this line."""
    events: list[Any] = []
    for folder in folders:
        with suppress(InputError, OSError, ValueError):
            summary = read_summary(folder / "summary.json")
            if (summary["name"], summary["run_date"]) == (result.project.name, str(result.schedule.run_date)):
                events += Calendar.from_ical((folder / "schedule.ics").read_bytes()).walk("VEVENT")
    return {str(one["uid"]): one for one in sorted(events, key=lambda one: int(one.get("sequence", 0)))}


def _entries(result: Result, show: Show) -> Iterator[_Entry]:
    plan, words = result.plan, Headline(result, show)
    why = f"{words.inspection} {words.digs}"
    if plan.digs > MOST_DIGS:
        why += f" This calendar holds the first {MOST_DIGS:,} digs; digs.csv has them all."
    yield _Entry("inspection", plan.inspect_by, "inspect again", why)
    for dig in result.schedule.planned_digs.head(MOST_DIGS).itertuples():
        description = (
            f"Defect {dig.lead_id}: {dig.reason}. Joint {dig.joint or 'unknown'}, "
            f"weld offset {show.distance(dig.weld_offset_m)}, clock {clock(dig.clock_deg)}. "
            f"Uncover {' to '.join(dig_ends(dig, show))} {show.distance.unit.symbol}: "
            f"{counted(dig.defects, 'defect')}, up to {percent(dig.max_depth_frac)} deep."
        )
        yield _Entry(dig.name, dig.repair_by.date(), f"{dig.priority} dig {dig.name}", description)


def _printable(text: str) -> str:
    """The format allows no control characters."""
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)
