"""Burst pressures are independently computed, by Modified B31G written out below."""

import datetime as dt
import math

import pytest

from forecast.errors import InputError
from forecast.project.rules import read_rules
from forecast.project.sections.schedule import Period
from forecast.units import PSI_MPA
from tests.planning.made_up_lines import scheduled

OURS = """
[[rule]]
name = "Company"
source = "Integrity manual, chapter 4"
dated = 2024-03-01
max_interval = "4 yr"

[[rule.condition]]
within = "6 months"
deeper_than = "40 %"
"""


def burst_mpa(depth, length_mm):
    z = length_mm**2 / (812.8 * 19.1)
    bulging = math.sqrt(1 + 0.6275 * z - 0.003375 * z**2)
    return 2 * 19.1 / 812.8 * 75_000 * PSI_MPA * (1 - 0.85 * depth) / (1 - 0.85 * depth / bulging)


def at_ratio(ratio, **settings):
    """One defect whose burst pressure is `ratio` times the MAOP, and which never crosses."""
    line = {"pressure": f"{burst_mpa(0.45, 400) / ratio} MPa"}
    size = {"depth_frac": 0.45, "length_mm": 400.0}
    return scheduled([5], size, years=[math.inf], line=line, schedule=settings)


@pytest.mark.parametrize(
    ("settings", "ratio", "due"),
    [
        ({"rules": "us-gas-hca", "class_location": 1}, 1.099, "2022-01-01"),
        ({"rules": "us-gas-hca", "class_location": 1}, 1.101, None),
        ({"rules": "us-gas-hca", "class_location": 2}, 1.389, "2023-01-01"),
        ({"rules": "us-gas-hca", "class_location": 2}, 1.391, None),
        ({"rules": "us-gas", "class_location": 3}, 1.499, "2024-01-01"),
        ({"rules": "us-gas", "class_location": 4}, 1.501, None),
        ({"rules": "us-gas", "class_location": 4, "rule_allowance": "10 %"}, 1.501, "2024-01-01"),
        ({"rules": "us-liquid-hca"}, 0.999, "2022-01-01"),
        ({"rules": "us-liquid-hca"}, 1.388, "2022-06-30"),
        ({"rules": "us-liquid-hca", "discovered": "2022-03-01"}, 1.388, "2022-08-28"),
        ({"rules": "us-liquid-hca"}, 1.390, None),
    ],
)
def test_pressure_conditions_and_their_deadlines(settings, ratio, due):
    digs = at_ratio(ratio, **settings).digs
    assert digs.loc[digs["required"], "due_date"].astype("str").tolist() == ([due] if due else [])


def test_an_immediate_condition_restricts_the_pressure():
    assert at_ratio(1.05, rules="us-gas").restricted_mpa == pytest.approx(burst_mpa(0.45, 400) / 1.1)
    assert at_ratio(1.2, rules="us-gas", class_location=3).restricted_mpa is None


def test_without_a_class_location_its_conditions_are_said_to_be_unchecked():
    schedule = at_ratio(1.2, rules="us-gas")
    assert schedule.digs.empty
    assert any(note.warning and "no class_location" in note.text for note in schedule.notes)


def test_depth_conditions_of_the_liquid_rule():
    columns = {"depth_frac": [0.81, 0.8, 0.55, 0.55, 0.5], "length_mm": 60.0, "width_mm": [9, 9, 60, 9, 60.0]}
    schedule = scheduled(
        [5, 25, 45, 59.9, 85], columns, years=[math.inf] * 5, welds_m=[0, 60, 100],
        line={"pressure": "5 MPa"}, schedule={"rules": "us-liquid-hca"},
    )  # fmt: skip
    assert dict(zip(schedule.digs["lead_id"], schedule.digs["reason"], strict=True)) == {
        "d0": "us-liquid-hca, immediate: depth > 80 %",
        "d2": "us-liquid-hca, within 180 days: depth > 50 % in general corrosion",
        "d3": "us-liquid-hca, within 180 days: depth > 50 % at a girth weld",
    }
    assert any("at a crossing" in note.text and note.text.endswith(": 4.") for note in schedule.notes)


def test_a_deadline_never_postpones_an_earlier_crossing():
    settings = {"rules": "us-liquid-hca"}
    size = {"depth_frac": 0.55, "length_mm": 60.0, "width_mm": 60.0}
    dig = scheduled([5], size, years=[0.1], schedule=settings).digs.iloc[0]
    assert (dig.required, dig.due_years) == (True, 0.1)


def test_an_operator_adds_a_rule(tmp_path):
    (tmp_path / "ours.toml").write_text(OURS)
    settings = {"rules": ["company", "us-liquid"], "rules_file": str(tmp_path / "ours.toml")}
    schedule = scheduled([5, 50], {"depth_frac": [0.45, 0.3]}, years=[20, 20], schedule=settings)
    assert schedule.reassess_by == dt.date(2026, 1, 1)
    assert "Integrity manual, chapter 4 (2024-03-01)" in schedule.governed_by.sentence
    assert schedule.digs["due_date"].astype("str").tolist() == ["2022-07-01"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OURS.replace("deeper_than", "deeper_then"), 'line 10.*Did you mean "deeper_than"'),
        (OURS.replace('deeper_than = "40 %"', ""), "every defect"),
        (OURS.replace("dated", "#"), "dated: is missing. Add it to the rules file"),
        (OURS.replace('"4 yr"', "4 yr"), "not valid TOML"),
        (OURS + OURS, "two rules"),
        ("format_version = 2" + OURS, "newer than this program"),
        ("", "no rules"),
    ],
)
def test_a_bad_rules_file_gets_a_message(tmp_path, text, message):
    (tmp_path / "ours.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_rules(tmp_path / "ours.toml")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rules": "us-gas-hac"}, 'Did you mean "us-gas-hca"'),
        ({"discovered": "2021-01-01"}, "before the latest run"),
    ],
)
def test_a_bad_choice_gets_a_message(settings, message):
    with pytest.raises(InputError, match=message):
        scheduled([5], schedule=settings)


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("1 month", "2020-02-29"),
        ("68 months", "2025-09-30"),
        ("2.5 yr", "2022-07-31"),
        ("180 days", "2020-07-29"),
    ],
)
def test_periods_follow_the_calendar(text, end):
    assert str(Period.parse(text).after(dt.date(2020, 1, 31))) == end
