"""Small invented projects on which a code was once applied wrongly. Expected values are computed by hand."""

from pathlib import Path

import pytest

import forecast
from forecast.assessment.acceptance import check_acceptance
from forecast.assessment.failure import FailurePressures
from forecast.inputs.defects import place_defects
from forecast.strength import b31g
from forecast.strength.steel import GRADES, grade_strengths_mpa
from tests.builders import make_project, steady
from tests.corroded import corrode, inspect


def run(name):
    return forecast.run(Path(__file__).parent / "cases" / name)


def warnings(found):
    return {note.name for note in found.notes if note.warning}


def assess(depths=(0.3,), **sections):
    project = make_project(**sections)
    return check_acceptance(project, corrode(project, list(depths)), steady(len(depths)))


def test_seven_pits_are_one_flaw_at_their_greatest_depth():
    result = run("b31g-cluster")
    found, evidence = result.assessment.acceptance, result.evidence
    assert found.combined_length_mm == pytest.approx(400)
    assert found.combined_depth_frac == pytest.approx(0.65)
    assert found.allowable_mpa / 0.72 == pytest.approx(5.69, abs=0.005)
    burst_mpa = FailurePressures(result.project, evidence.defects, evidence.fit.growth).at()
    assert burst_mpa == pytest.approx(5.69, abs=0.005)
    assert result.summary["unacceptable_now"] == 7


def test_b31g_allows_no_pressure_past_80_percent():
    allowable_mpa = run("b31g-number-past-limit").defects["allowable_pressure_mpa"]
    assert (allowable_mpa > 0).tolist() == [True, True, False, False, False]
    at_the_limit = assess([0.7, 0.701, 0.8, 0.801], assessment={"method": "b31g"})
    assert (at_the_limit.verdict_mpa > 0).tolist() == [True, False, False, False]
    assert (at_the_limit.allowable_mpa > 0).tolist() == [True, True, True, False]


def test_b31g_caps_its_flow_stress_and_flags_its_range():
    result = run("b31g-range")
    capped_mpa = b31g.safe_pressure_mpa(610, 7.9, 520 - 68.94757, 0.3, 200, modified=True)  # 570 less 50
    assert result.defects["allowable_pressure_mpa"][0] == pytest.approx(capped_mpa)
    assert {"grade_above_x70", "too_hot"} <= warnings(result)


@pytest.mark.parametrize(
    ("grade", "celsius", "expected"),
    [("L485", 120, set()), ("X70", 121, {"too_hot"}), ("X80", 20, {"grade_above_x70"})],
)
def test_the_edges_of_b31gs_range(grade, celsius, expected):
    sections = {"line": {"grade": grade, "pressure": "8 MPa"}, "conditions": {"temperature": f"{celsius} °C"}}
    assert warnings(assess(assessment={"method": "b31g"}, **sections)) == expected


def test_grades_with_a_delivery_condition():
    assert run("grade-bn").evidence.defects.fy_mpa == pytest.approx(241.3, abs=0.1)
    assert {grade_strengths_mpa(name) for name in ("BM", "BQ", "BR", "Gr. BNS")} == {GRADES["B"]}
    smys_mpa = [grade_strengths_mpa(name)[0] for name in ("L175P", "L210", "X90M", "X100")]
    assert smys_mpa == pytest.approx([175, 210, 620.5, 689.5], abs=0.1)


def test_part_b_says_where_part_a_is_stricter():
    assert "fails_part_a" in warnings(run("part-b-no-part-a"))
    assert "fails_part_a" not in warnings(
        assess([0.1], line={"pressure": "9 MPa"}, assessment={"method": "dnv-b"})
    )


def test_a_wall_known_less_well_than_the_depth_forfeits_the_absolute_factor():
    result = run("absolute-gamma-m")
    assert not result.evidence.defects.absolute_sizing
    assert "wall_less_accurate" in warnings(result)


@pytest.mark.parametrize(
    ("stated", "absolute", "spread_mm", "warned"),
    [
        ({}, True, 0.5 * 2**0.5, ["wall_accuracy_unknown"]),
        ({"wall_tolerance": "0.5 mm"}, True, 0.5 * 2**0.5, []),
        ({"wall_tolerance": "1.2 mm"}, False, 1.3, ["wall_less_accurate"]),
    ],
)
def test_absolute_sizing_asks_about_the_wall(stated, absolute, spread_mm, warned):
    project = make_project(run={"tolerance": "0.5 mm"}, assessment=stated)
    defects, _, notes = place_defects(project, inspect(project, [0.3]))
    assert defects.absolute_sizing == absolute
    assert defects.depth_std == pytest.approx(spread_mm / 1.28155 / 19.1, rel=1e-4)
    assert [note.name for note in notes if note.warning] == warned


def test_a_profiles_rate_reaches_the_failure_probability():
    """A pin: the line gives 0.74 years when all of it has that rate."""
    assert run("profile-rate").assessment.reliability.target_years == pytest.approx(0.74, abs=0.05)


@pytest.mark.parametrize(
    ("word", "sections"),
    [
        ("3t", {"assessment": {"method": "b31g"}}),
        ("2015", {"assessment": {"edition": "2015"}}),
        ("1.00", {"assessment": {"edition": "2015"}, "line": {"supplementary_material": True}}),
        ("de-rating", {"conditions": {"temperature": "80 °C"}}),
    ],
)
def test_a_second_hand_fact_is_named_only_where_it_is_used(word, sections):
    assert any(word in line for line in assess(**sections).facts["unconfirmed"])
    assert not any(word in line for line in assess().facts["unconfirmed"])
