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


def at_ratio(ratio, columns=None, *, line=None, at_m=5, segment=(), rate=0.0, as_of=None, **settings):
    """One defect whose burst pressure is `ratio` times the MAOP, and which never crosses."""
    line = {"pressure": f"{burst_mpa(0.45, 400) / ratio} MPa"} | (line or {})
    size = {"depth_frac": 0.45, "length_mm": 400.0} | (columns or {})
    return scheduled(
        [at_m], size, years=[math.inf], rate=rate, welds_m=[0, 12], as_of=as_of, line=line,
        segment=list(segment), schedule={"rule_allowance": "0 %"} | settings,
    )  # fmt: skip


def deadline(schedule):
    """The date and clause of the one dig that a condition requires, if there is one."""
    digs = schedule.digs[schedule.digs["required"]]
    return next(
        (f"{dig.repair_by.date()} {dig.rule.removeprefix('49 CFR ')}" for dig in digs.itertuples()), None
    )


CROSSING = {"segment": [{"from": "4 m", "to": "6 m", "crossing": True}]}
GIRTH_WELD, BAND = {"at_m": 11.55}, {"columns": {"width_mm": 650.0}}


def on_seam(pipe_type):
    return {"columns": {"seam_clock_deg": 91.0, "pipe_type": pipe_type}}


@pytest.mark.parametrize(
    ("rule", "section", "day"), [("us-gas-hca", 933, "2023-01-01"), ("us-gas", 714, "2024-01-01")]
)
@pytest.mark.parametrize(
    ("where", "class_location", "limit", "clause"),
    [
        ({}, 1, 1.1, "(1)(i)"),
        (on_seam("LF-ERW"), 1, 1.25, "(1)(iv)"),
        (on_seam("flash welded"), 3, 1.25, "(1)(iv)"),
        ({}, 2, 1.39, "(2)(iv)"),
        ({}, 3, 1.5, "(2)(iv)"),
        ({}, 4, 1.5, "(2)(iv)"),
        *[(where, 1, 1.39, "(2)(v)") for where in (GIRTH_WELD, CROSSING, BAND)],
        *[(where, 2, 1.5, "(2)(v)") for where in (GIRTH_WELD, CROSSING, BAND)],
        (on_seam("HF-ERW"), 1, 1.39, "(2)(vi)"),
        (on_seam("E.R. WELD"), 2, 1.5, "(2)(vi)"),
    ],
)
def test_each_gas_clause_on_both_sides_of_its_limit(rule, section, day, where, class_location, limit, clause):
    under, over = (
        deadline(at_ratio(limit + step, rules=rule, class_location=class_location, **where))
        for step in (-0.001, 0.001)
    )
    assert under == f"{'2022-01-01' if clause.startswith('(1)') else day} 192.{section}(d){clause}"
    assert over is None or (clause == "(1)(iv)" and "(d)(2)" in over)


@pytest.mark.parametrize(
    "where",
    [
        {"at_m": 11.5},
        {"columns": {"width_mm": 630.0}},
        {"columns": {"seam_clock_deg": 95.0, "pipe_type": "LF-ERW"}},
        on_seam("DSAW"),
        {"segment": [{"from": "6 m", "to": "8 m", "crossing": True}]},
        GIRTH_WELD | {"uprated": True},
    ],
)
def test_just_outside_the_circumstances_no_gas_condition_applies(where):
    assert deadline(at_ratio(1.45, rules="us-gas-hca", class_location=2, **where)) is None


@pytest.mark.parametrize(
    ("ratio", "settings", "expected"),
    [
        (0.999, {}, "2022-01-01 195.452(h)(4)(i)(B)"),
        (1.001, {}, "2022-06-30 195.452(h)(4)(iii)(D)"),
        (1.388, {"discovered": "2022-03-01"}, "2022-08-28 195.452(h)(4)(iii)(D)"),
        (1.388, {"discovered": "2023-01-01"}, "2022-12-27 195.452(h)(4)(iii)(D)"),
        (
            1.388,
            {"discovered": "2023-01-01", "discovery_extension": "Flood"},
            "2023-06-30 195.452(h)(4)(iii)(D)",
        ),
        (1.390, {}, None),
        (2, {"columns": {"seam_distance_mm": 35.0}}, "2022-06-30 195.452(h)(4)(iii)(H)"),
        (2, {"columns": {"seam_distance_mm": 36.0}}, None),
    ],
)
def test_the_liquid_clauses_on_pressure_seams_and_discovery(ratio, settings, expected):
    assert deadline(at_ratio(ratio, rules="us-liquid-hca", **settings)) == expected


@pytest.mark.parametrize(
    ("rule", "where", "depth", "clause"),
    [
        ("us-liquid-hca", {}, 0.8, "195.452(h)(4)(i)(A)"),
        ("us-liquid-hca", {"columns": {"width_mm": 60.0}}, 0.5, "195.452(h)(4)(iii)(E)"),
        ("us-liquid-hca", {"at_m": 11.9}, 0.5, "195.452(h)(4)(iii)(F)"),
        ("us-liquid-hca", CROSSING, 0.5, "195.452(h)(4)(iii)(F)"),
        ("us-liquid-hca", {"columns": {"width_mm": 650.0, "length_mm": 20.0}}, 0.5, "195.452(h)(4)(iii)(F)"),
        ("us-gas-hca", {}, 0.8, "192.933(d)(1)(iii)"),
        ("us-gas", {}, 0.8, "192.714(d)(1)(iii)"),
    ],
)
def test_each_depth_clause_on_both_sides_of_its_limit(rule, where, depth, clause):
    def at(depth_frac):
        columns = {"depth_frac": depth_frac, "length_mm": 60.0} | where.get("columns", {})
        return deadline(at_ratio(3, rules=rule, class_location=1, **where | {"columns": columns}))

    assert at(depth + 0.001).endswith(clause)
    assert at(depth) is None


@pytest.mark.parametrize(
    ("rule", "depth", "met"), [("us-gas", 0.7, 0), ("us-gas", 0.71, 1), ("us-liquid-hca", 0.71, 0)]
)
def test_the_gas_rules_add_the_tools_tolerance_unless_told_otherwise(rule, depth, met):
    schedule = scheduled(
        [5], {"depth_frac": depth}, years=[9], line={"pressure": "5 MPa"}, schedule={"rules": rule}
    )
    assert schedule.plan.immediate_digs == met


@pytest.mark.parametrize(
    ("grade", "ratio", "years"),
    [("X65", 1.27, 0.17 / 0.029), ("X65", 1.391, None), ("X65", 1.9, 0.8 / 0.06), ("X65", 3.2, 2.1 / 0.11)],
)
def test_class_1_responds_by_the_figure_of_b31_8s(grade, ratio, years):
    """The three ratios put the hoop stress above 50 %, between 30 and 50 %, and below 30 % of SMYS."""
    check = at_ratio(ratio, line={"grade": grade}, rules="us-gas", class_location=1).due.check
    assert check.years[0] == pytest.approx(years or math.inf)
    assert ("B31.8S" in check.clauses[check.cause[0]]) == bool(years)


def test_a_defect_that_will_grow_into_a_condition_is_due_when_it_does():
    ratio = 1.5 * burst_mpa(0.45, 400) / burst_mpa(0.45 + 4 * 0.2 / 19.1, 400)
    dig = at_ratio(ratio, rate=0.2, rules="us-gas-hca", class_location=3).digs.iloc[0]
    assert (dig.rule, dig.priority, dig.required) == ("49 CFR 192.933(d)(3)", "scheduled", False)
    assert dig.repair_years == pytest.approx(4, abs=0.011)
    assert at_ratio(ratio, rate=0.2, rules="us-gas", class_location=3).digs.empty


def test_a_scheduled_condition_is_due_no_later_than_the_day_it_becomes_immediate():
    ratio = 1.1 * burst_mpa(0.45, 400) / burst_mpa(0.45 + 0.5 * 0.4 / 19.1, 400)
    dig = at_ratio(ratio, rate=0.4, rules="us-gas", class_location=3).digs.iloc[0]
    assert "grows into an immediate condition" in dig.reason
    assert dig.repair_years == pytest.approx(0.5, abs=0.011)


def test_class_and_area_go_by_stretch():
    stretch = [{"from": "100 m", "to": "200 m", "class_location": 3, "high_consequence": True}]
    schedule = scheduled(
        [5, 150], {"depth_frac": 0.45, "length_mm": 400.0}, years=[math.inf] * 2, rate=0, segment=stretch,
        line={"pressure": f"{burst_mpa(0.45, 400) / 1.3} MPa"},
        schedule={"rules": "us-gas", "class_location": 2, "rule_allowance": "0 %"},
    )  # fmt: skip
    assert schedule.digs["repair_by"].astype("str").tolist() == ["2023-01-01", "2024-01-01"]
    assert (schedule.digs["lead_id"].tolist(), schedule.plan.interval_years) == (["d1", "d0"], 7)


@pytest.mark.parametrize(
    ("settings", "missing", "remedy"),
    [
        ({}, "class location", "class_location"),
        ({"class_location": 1}, "no crossings", "crossing = true"),
        ({"class_location": 1}, "seam's position", "seamless"),
        ({"class_location": 1} | on_seam("ERW"), "seam's type", "HF-ERW"),
    ],
)
def test_what_cannot_be_checked_is_named_with_what_would_let_it_be(settings, missing, remedy):
    notes = at_ratio(1.2, rules="us-gas", **settings).notes
    assert any(
        note.warning and "d0" in note.text and missing in note.remedy.lower() and remedy in note.remedy
        for note in notes
    )
    harmless = at_ratio(2, rules="us-gas", **settings).notes
    assert [note.warning for note in harmless if missing in note.text] == [False]


def test_corrosion_on_a_seam_is_named_for_fracture_mechanics():
    notes = at_ratio(3, rules="us-gas", class_location=1, **on_seam("HF-ERW")).notes
    assert any(note.warning and "d0" in note.text and "192.712(d)" in note.remedy for note in notes)


def test_a_deadline_never_postpones_an_earlier_crossing():
    settings = {"rules": "us-liquid-hca"}
    size = {"depth_frac": 0.55, "length_mm": 60.0, "width_mm": 60.0}
    dig = scheduled([5], size, years=[0.1], schedule=settings).digs.iloc[0]
    assert (dig.required, dig.due_years, dig.repair_years) == (True, 0.1, 0.1)


def test_a_b31g_crossing_waits_for_the_rules_shortest_period():
    settings = {"assessment": {"method": "modified-b31g"}, "line": {"pressure": "5 MPa"}}
    dig = scheduled([5], years=[0], schedule={"rules": "us-gas"}, **settings).digs.iloc[0]
    assert (dig.priority, dig.due_years, str(dig.repair_by.date())) == ("scheduled", 0, "2024-01-01")
    assert scheduled([5], years=[0], **settings).digs["priority"].tolist() == ["immediate"]


@pytest.mark.parametrize(
    ("ratio", "settings", "share", "clause"),
    [
        (1.05, {"rules": "us-gas"}, 1.05 / 1.1, "192.714(e)"),
        (1.05, {"rules": "us-gas-hca"}, 1.05 / 1.1, "192.933(a)(1)"),
        (0.95, {"rules": "us-liquid-hca"}, 0.95 * 0.72, "195.452(h)(4)(i)"),
        (2, {"rules": "us-gas", "columns": {"depth_frac": 0.81, "length_mm": 15.0}}, 0.8, "192.714(e)"),
        (1.2, {"rules": "us-gas"} | on_seam("LF-ERW"), 0.8, "192.714(e)"),
        (1.2, {"rules": "us-gas", "as_of": dt.date(2024, 1, 2)}, 0.8, "192.714(e)"),
        (1.2, {"rules": "us-gas", "as_of": dt.date(2024, 1, 1)}, None, None),
    ],
)
def test_each_pressure_reduction_names_its_clause(ratio, settings, share, clause):
    plan = at_ratio(ratio, class_location=3, **settings).plan
    assert plan.pressure_mpa == (share and pytest.approx(share * burst_mpa(0.45, 400) / ratio))
    assert (plan.reduction and plan.reduction.method) == (clause and f"49 CFR {clause}")


def test_a_defect_past_80_percent_allows_no_more_than_one_just_short_of_it():
    just_short, past = (
        at_ratio(1.2, {"depth_frac": depth}, rules="us-gas", class_location=1).plan.pressure_mpa
        for depth in (0.8, 0.81)
    )
    assert past < just_short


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
        ("format_version = 3" + OURS, "newer than this program"),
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
