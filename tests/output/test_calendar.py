import datetime as dt

from icalendar import Calendar

import forecast
from forecast.output.calendar import MOST_DIGS, write_calendar
from forecast.output.files import write_json
from forecast.output.wording import Show
from tests.builders import listing_text, write_project

LISTING = listing_text((70, 400), (30, 200), (10, 20))


def events(folder, listing=LISTING, rate="0.2 mm/yr", earlier=(), **sections):
    result = forecast.run(write_project(folder, listing, growth={"rate": rate}, **sections))
    write_calendar(result, Show(result.project.units), folder / "schedule.ics", earlier)
    write_json(result.summary, folder / "summary.json")
    return Calendar.from_ical((folder / "schedule.ics").read_bytes()).walk("VEVENT")


def test_the_inspection_and_each_dig_of_the_plan_are_all_day_events(tmp_path):
    found = events(tmp_path, listing_text((70, 400), (10, 20)), schedule={"interval": "4 yr"})
    assert [(event["summary"], event.start, event["status"]) for event in found] == [
        ("Test line: inspect again", dt.date(2026, 1, 1), "CONFIRMED"),
        ("Test line: immediate dig D50m", dt.date(2022, 1, 1), "CONFIRMED"),
    ]


def test_a_moved_date_replaces_the_old_one_and_a_dropped_dig_is_cancelled(tmp_path):
    def again(interval):
        return events(tmp_path, schedule={"interval": interval}, earlier=[tmp_path])

    versions = [again(interval) for interval in ("9 yr", "9 yr", "1 yr", "9 yr")]
    assert len({tuple(event["uid"] for event in version) for version in versions}) == 1
    first, same, sooner, later = (version[0]["sequence"] for version in versions)
    assert first == same < sooner < later
    digs = [version[2] for version in versions]
    assert [dig["status"] for dig in digs] == ["CONFIRMED", "CONFIRMED", "CANCELLED", "CONFIRMED"]
    assert digs[1]["sequence"] < digs[2]["sequence"] < digs[3]["sequence"]


def test_an_earlier_date_wins_even_without_the_earlier_file(tmp_path):
    later, sooner = (events(tmp_path / one, schedule={"interval": one})[0] for one in ("5 yr", "4 yr"))
    assert later["uid"] == sooner["uid"]
    assert later["sequence"] < sooner["sequence"]


def test_two_lines_of_one_name_share_no_identity(tmp_path):
    one, other = (events(tmp_path / str(depth), listing_text((depth, 400))) for depth in (70, 71))
    assert len({event["uid"] for event in one + other}) == 4


def test_text_stays_text(tmp_path):
    found = events(tmp_path, listing_text((70, 400)), line={"name": "a;b,c\r\nEND:VEVENT"})
    assert [event["summary"].split(": ")[0] for event in found] == ["a;b,c END:VEVENT"] * 2


def test_a_long_list_is_cut_and_says_so(tmp_path):
    found = events(tmp_path, listing_text(*[(70, 400)] * (MOST_DIGS + 5)))
    assert len(found) == MOST_DIGS + 1
    assert "the first 1,000 digs" in found[0]["description"]
