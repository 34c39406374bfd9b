"""The due dates as a calendar file."""

import datetime as dt
import re
import uuid
from pathlib import Path
from typing import Any

from icalendar import Calendar, Event

from forecast.output.chapters.schedule import dig_ends
from forecast.output.wording import Show, clock, counted, percent
from forecast.planning.schedule import Schedule

# Calendar programs refuse much larger files.
MOST_DIGS = 1000
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "corrosion-forecast")


def write_calendar(schedule: Schedule, line_name: str, show: Show, path: Path) -> None:
    """All-day events for the next inspection and the digs. Options are tentative."""
    calendar = Calendar()
    calendar.add("prodid", "-//corrosion-forecast//schedule//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _printable(line_name))
    # Required digs are the last to be left out.
    digs = schedule.digs.sort_values("required", ascending=False, kind="stable").head(MOST_DIGS).sort_index()
    why = schedule.governed_by.sentence
    if schedule.unacceptable_now or schedule.over_target_now:
        why += " This date assumes that what is due at once has been repaired."
    if len(digs) < len(schedule.digs):
        why += f" This calendar holds {len(digs):,} of {len(schedule.digs):,} digs; digs.csv has them all."
    events = [("inspection", schedule.reassess_by, "inspect again", why, True)]
    events += [_dig_entry(dig, show) for dig in digs.itertuples()]
    for subject, day, title, description, firm in events:
        event = Event()
        # The identity leaves out the due date and the dig's number, so that a new import moves the old event.
        event.add("uid", str(uuid.uuid5(_NAMESPACE, f"{line_name}\n{schedule.run_date}\n{subject}")))
        event.add("dtstamp", dt.datetime.combine(schedule.as_of or schedule.run_date, dt.time(), dt.UTC))
        event.add("dtstart", day)
        event.add("dtend", day + dt.timedelta(days=1))
        event.add("summary", _printable(f"{line_name}: {title}"))
        event.add("description", _printable(description))
        event.add("status", "CONFIRMED" if firm else "TENTATIVE")
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    path.write_bytes(calendar.to_ical())


def _dig_entry(dig: Any, show: Show) -> tuple[str, dt.date, str, str, bool]:
    title = f"dig {dig.dig} at {show.distance(dig.start_m)}"
    description = (
        f"Defect {dig.lead_id}: {dig.reason}. Joint {dig.joint or 'unknown'}, "
        f"weld offset {show.distance(dig.weld_offset_m)}, clock {clock(dig.clock_deg)}. "
        f"Uncover {' to '.join(dig_ends(dig, show))} {show.distance.unit.symbol}: "
        f"{counted(dig.defects, 'defect')}, up to {percent(dig.max_depth_frac)} deep."
    )
    if not dig.required:
        title += " (unless inspected first)"
    return f"site {dig.site}", dig.due_date.date(), title, description, bool(dig.required)


def _printable(text: str) -> str:
    """The format allows no control characters."""
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)
