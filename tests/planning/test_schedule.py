"""Expected values are analytic: they follow from the stated times and the calendar."""

import datetime as dt
import json
import pickle
from math import inf, nan

import pytest

from forecast.errors import AnalysisError, InputError
from forecast.plain import plain
from tests.builders import make_project
from tests.planning.made_up_lines import scheduled

APART = [100, 200, 300]


def test_the_interval_is_the_first_crossing_of_what_is_acceptable_and_unrepaired():
    schedule = scheduled([*APART, 400], {"repaired": [False, True, False, False]}, years=[0, 1, 4, 9])
    assert (schedule.interval_years, schedule.reassess_by) == (4, dt.date(2026, 1, 1))
    assert (schedule.governed_by.kind, schedule.governed_by.defect_id) == ("crossing", "d2")
    assert "d2 reaches the pressure limit of DNV-RP-F101" in schedule.governed_by.sentence
    assert schedule.unacceptable_now == 1


def test_the_headline_takes_no_credit_for_a_dig_that_is_open_anyway():
    schedule = scheduled([100, 101, 300], years=[0, 2, 6])
    assert schedule.interval_years == 2
    assert schedule.trade_off["interval_years"].tolist() == [6, 10]


@pytest.mark.parametrize("count", [0, 1])
def test_when_nothing_crosses_the_horizon_governs_and_says_so(count):
    schedule = scheduled(APART[:count], years=[inf] * count, schedule={"dig_cost": 1, "inspection_cost": 5})
    assert (schedule.interval_years, schedule.governed_by.kind) == (50, "horizon")
    assert schedule.governed_by.sentence.startswith("No defect")
    assert schedule.digs.empty
    assert schedule.restricted_mpa is None
    assert (schedule.cheapest.digs, schedule.cheapest.cost_per_year) == (0, 0.1)


@pytest.mark.parametrize(
    ("settings", "targets", "kind", "years", "date"),
    [
        ({}, [inf, 9, inf], "crossing", 8, "2030-01-01"),
        ({"life_fraction": 0.5}, [inf, 5, inf], "crossing", 4, "2026-01-01"),
        ({"rules": "NACE half life"}, None, "crossing", 4, "2026-01-01"),
        ({"life_fraction": "50 %"}, [inf, 3, inf], "reliability", 3, "2024-12-31"),
        ({"rules": "us-gas-hca"}, [inf, 9, inf], "regulation", 7, "2029-01-01"),
        ({"rules": ["us-gas", "us-liquid-hca"]}, None, "regulation", 5, "2027-01-01"),
        ({"max_interval": "18 months"}, None, "regulation", 1.5, "2023-07-01"),
    ],
)
def test_the_earliest_limit_governs(settings, targets, kind, years, date):
    schedule = scheduled(APART, years=[8, 20, inf], targets=targets, schedule=settings)
    assert (schedule.governed_by.kind, schedule.interval_years, str(schedule.reassess_by)) == (
        kind,
        years,
        date,
    )
    assert schedule.reassess_by == min(limit.date for limit in schedule.limits)
    assert ("reliability" in [limit.kind for limit in schedule.limits]) == (targets is not None)


def test_a_crossing_just_inside_the_horizon_gives_no_earlier_date_than_its_half_beyond():
    inside, beyond = (scheduled([1], years=[t], schedule={"life_fraction": 0.5}) for t in (49.9, inf))
    assert (inside.interval_years, beyond.interval_years) == (24.95, 25)


def test_what_is_over_the_reliability_target_now_is_dug_now_with_a_warning():
    schedule = scheduled(APART, years=[8, 20, inf], targets=[inf, 0, 6])
    assert schedule.interval_years == 6
    first = schedule.digs.iloc[0]
    assert (first.lead_id, first.required, first.due_years) == ("d1", True, 0)
    assert any(note.warning and "exceeded already" in note.text for note in schedule.notes)


def test_a_missing_time_is_never_read_as_safe():
    with pytest.raises(AnalysisError):
        scheduled(APART, years=[8, 20, inf], targets=[nan, 1, 1])


def test_as_of_marks_what_is_overdue_and_moves_no_date():
    def on(*day):
        return scheduled([*APART, 400], years=[0, 1, 1.2, 4], as_of=dt.date(*day) if day else None)

    assert on().digs["status"].tolist() == [""] * 4
    assert on(2023, 1, 1).digs["status"].tolist() == ["overdue", *["due within 90 days"] * 2, "not yet due"]
    assert on(2023, 1, 2).facts["overdue"] == {"digs": 2, "inspection": False}
    assert (on(2027, 1, 1).inspection_overdue, on(2027, 1, 2).inspection_overdue) == (False, True)
    assert on(2023, 1, 2).reassess_by == on().reassess_by


def test_a_repair_dated_after_the_as_of_date_is_pointed_out():
    repair = {"ids": "d0", "kind": "sleeve", "date": "2024-01-01"}
    schedule = scheduled(APART, repair=[repair], as_of=dt.date(2023, 1, 1))
    assert any(note.warning and "dated after 2023-01-01" in note.text for note in schedule.notes)


def test_a_schedule_survives_pickling_and_its_facts_are_json():
    settings = {"rules": "us-gas", "max_interval": "6 yr", "dig_cost": 1, "inspection_cost": 9}
    schedule = scheduled(APART, {"depth_frac": [0.9, 0.5, 0.1]}, schedule=settings)
    facts = json.loads(json.dumps(plain(pickle.loads(pickle.dumps(schedule)).facts)))
    assert (facts["dig_length_m"], facts["max_interval"], facts["required_digs"]) == (12, "6 yr", 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dig_cost": 5}, "Give both"),
        ({"dig_cost": "$40,000", "inspection_cost": 1}, "plain number"),
        ({"life_fraction": 2}, "between 0 and 1"),
        ({"max_interval": 7}, "no unit"),
        ({"max_interval": "0 yr"}, "a day or more"),
        ({"rules_file": "ours.toml"}, "none of its rules"),
    ],
)
def test_bad_settings_get_a_message(settings, message):
    with pytest.raises(InputError, match=message):
        make_project(schedule=settings)
