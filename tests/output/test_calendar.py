import datetime as dt

import numpy as np
from icalendar import Calendar

from forecast.output.calendar import MOST_DIGS, write_calendar
from forecast.output.wording import Show
from forecast.units import DisplayUnits
from tests.planning.made_up_lines import scheduled


def events(tmp_path, schedule, name="North"):
    write_calendar(schedule, name, Show(DisplayUnits()), tmp_path / "schedule.ics")
    return Calendar.from_ical((tmp_path / "schedule.ics").read_bytes()).walk("VEVENT")


def test_the_inspection_and_each_dig_are_all_day_events(tmp_path):
    found = events(tmp_path, scheduled([10, 50], years=[0, 4]))
    assert [(event["summary"], event.start, event["status"]) for event in found] == [
        ("North: inspect again", dt.date(2026, 1, 1), "CONFIRMED"),
        ("North: dig 1 at 10.00 m", dt.date(2022, 1, 1), "CONFIRMED"),
        ("North: dig 2 at 50.00 m (unless inspected first)", dt.date(2026, 1, 1), "TENTATIVE"),
    ]
    assert {event["dtstamp"].dt.date() for event in found} == {dt.date(2022, 1, 1)}


def test_an_event_keeps_its_identity_when_its_date_and_number_change(tmp_path):
    def identities(years, name="North"):
        return [event["uid"] for event in events(tmp_path, scheduled([10, 50], years=years), name)]

    inspection, at_10, at_50 = identities([1, 4])
    assert identities([6, 2]) == [inspection, at_50, at_10]
    assert len({inspection, at_10, at_50, *identities([1, 4], "South")}) == 6


def test_text_stays_text(tmp_path):
    odd = "a;b,c\r\nEND:VEVENT"
    found = events(tmp_path, scheduled([10], {"id": [odd]}, years=[3]), name=odd)
    assert len(found) == 2
    assert "Defect a;b,c END:VEVENT:" in found[1]["description"]


def test_a_long_list_is_cut_and_says_so(tmp_path):
    count = MOST_DIGS + 5
    found = events(tmp_path, scheduled(np.arange(count) * 20, years=np.ones(count)))
    assert len(found) == MOST_DIGS + 1
    assert "1,000 of 1,005 digs" in found[0]["description"]
