"""The forecast of single defects. Expected values are analytic."""

import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecast.assessment.acceptance import acceptance_line, check_acceptance, tolerated_mpa
from forecast.assessment.crossing import Timeline
from forecast.assessment.methods import TITLES
from forecast.errors import AnalysisError
from forecast.strength import b31g, part_a
from tests.builders import make_project, steady
from tests.corroded import corrode, scattered

METHODS = list(TITLES)
SEEDS = st.integers(0, 10**6)


def assess(depths, rate=0.2, std=0.0, columns=None, **sections):
    project = make_project(**sections)
    return check_acceptance(
        project, corrode(project, depths, **columns or {}), steady(len(depths), rate, std)
    )


def flagged(found):
    return {flag.name: flag.rows.tolist() for flag in found.flags}


@pytest.mark.parametrize("horizon_yr", [0.01, 40.95, 40.96, 50, 50.005])
def test_a_crossing_is_rounded_down_to_a_hundredth_of_a_year(horizon_yr):
    timeline, true_yr = Timeline(horizon_yr), np.array([-1, 0.004, 7.129, 40.955, 50.002, 60])
    years = timeline.years_to_limit(timeline.failing_step(lambda at: at <= true_yr, 6))
    assert years.tolist() == np.where(true_yr >= horizon_yr, np.inf, [0, 0.001, 7.12, 40.95, 50, 60]).tolist()


def test_with_an_exact_rate_the_crossing_is_the_margin_over_the_rate():
    defects = corrode(make_project(), [0.1])
    line = part_a.acceptable_depth_frac(
        812.8, 19.1, defects.fu_mpa, 15, 200, part_a.Factors.of(1, defects.depth_std)
    )
    assert assess([0.1]).years_to_limit == pytest.approx((line - 0.1) * 19.1 / 0.2 - 0.005, abs=0.005)


def test_the_limit_is_named():
    found = assess([0.8, 0.9, 0.3, 0.0], 0.1, columns={"length_mm": [5, 5, 900, 5]}, run={"tolerance": "0 %"})
    assert found.limit.tolist() == ["depth", "depth", "pressure", ""]
    assert found.years_to_limit[[0, 1, 3]] == pytest.approx([9.55, 0, np.inf], abs=0.011)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [0, 1])
def test_none_and_one(method, count):
    found = pickle.loads(pickle.dumps(assess([0.2] * count, assessment={"method": method})))
    assert len(found.years_to_limit) == len(found.combination) == count
    assert found.facts["method"] == method


def test_growth_that_is_no_number_gives_no_answer():
    with pytest.raises(AnalysisError):
        assess([0.2], np.nan)


def test_b31g_reports_the_measured_depth_and_judges_with_the_allowance():
    project = make_project(assessment={"method": "modified-b31g", "design_factor": 0.8})
    defects, growth = corrode(project, [0.3, 0.75, 0.82]), steady(3)

    def safe_mpa(depth):
        return b31g.safe_pressure_mpa(812.8, 19.1, defects.fy_mpa, depth, 200, 0.8, modified=True)

    found = check_acceptance(project, defects, growth)
    assert found.allowable_mpa == pytest.approx(safe_mpa(defects.depth_frac) * [1, 1, 0])
    assert tolerated_mpa(project, defects, growth, 0) == pytest.approx([safe_mpa(0.4)[0], 0, 0])
    assert found.limit[1:].tolist() == ["depth"] * 2
    assert flagged(found)["deeper_than_limit"] == [False, False, True]
    assert any("1.28 × StD" in note.text for note in found.notes)


def test_the_allowance_can_be_set():
    usual, none = (
        assess([0.05], assessment={"method": "dnv-b"} | keys) for keys in ({}, {"allowance_stds": 0})
    )
    assert none.years_to_limit - usual.years_to_limit == pytest.approx(0.1 * 19.1 / 0.2, abs=0.011)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("conditions", [{}, {"longitudinal_stress": "-200 MPa"}])
def test_a_defect_meets_its_line_at_its_crossing(method, conditions):
    project = make_project(line={"pressure": "12 MPa"}, assessment={"method": method}, conditions=conditions)
    defects, growth = corrode(project, [0.1], width_mm=100), steady(1, 0.4, 0.05)
    years = check_acceptance(project, defects, growth).years_to_limit[0]
    for at, passes in [(years, True), (years + 0.01, False)]:
        line = acceptance_line(project, defects, growth, 0, at, 12, np.array([200.0]))
        assert (0.1 + 0.4 * at / 19.1 <= line[0]) == passes
    assert np.isnan(acceptance_line(project, defects, growth, 0, 0, 40, np.array([200.0]))).all()


def test_water_pressure_cannot_excuse_a_defect_past_the_depth_limit():
    deep = {
        "fluid_density": "100 kg/m3",
        "reference_elevation": "0 m",
        "water_level": "0 m",
        "elevation": "-2000 m",
    }
    assert assess([0.9, 0.1], conditions=deep).years_to_limit.tolist() == [0, np.inf]


def test_wide_corrosion_under_load_is_checked_as_circumferential():
    """The ligament of the wide one carries 0.87 × 448 × 0.4 = 156 MPa."""
    columns = {"length_mm": [20, 20, 100], "width_mm": [2000, 50, 2000]}
    found = assess([0.6] * 3, columns=columns, conditions={"longitudinal_stress": "-160 MPa"})
    assert (found.allowable_mpa == 0).tolist() == [True, False, True]
    assert found.limit[0] == "longitudinal stress"
    assert flagged(found)["circumferential_out_of_range"] == [False, False, True]


def test_b31g_warns_that_it_leaves_a_load_out():
    found = assess([0.2], assessment={"method": "b31g"}, conditions={"bending_moment": "900 kN m"})
    assert any(note.warning and "longitudinal" in note.text for note in found.notes)


def test_use_outside_the_range_is_flagged_on_its_row():
    columns = {
        "width_mm": [50, 300, 50, 50, 50],
        "length_mm": [200, 200, 5000, 200, 200],
        "wall_mm": [19.1, 19.1, 19.1, 30, 19.1],
    }
    found = assess([0.05] * 5, 0, np.array([0, 0, 0, 0, 0.3]), columns, line={"pressure": "5 MPa"})
    names = ["wider_than_long", "longer_than_tested", "pipe_outside_tests", "std_beyond_calibration"]
    assert flagged(found) == {name: [row == at for row in range(5)] for at, name in enumerate(names, 1)}
    assert not any(note.warning for note in found.notes)


def test_a_pressure_too_high_for_sound_pipe_is_a_warning():
    assert any(
        note.warning and "sound pipe" in note.text
        for note in assess([0.1], line={"pressure": "19 MPa"}).notes
    )


def worsened(defects, growth, how, random):
    """One quantity raised by up to a half, for about half of the defects; pressure and tool for all."""
    factor = 1 + random.uniform(0, 0.5, len(defects)) * (random.random(len(defects)) < 0.5)
    if how.startswith("rate"):
        return defects, dataclasses.replace(growth, **{how: getattr(growth, how) * factor})
    factor = factor.max() if how in ("maop_mpa", "depth_std") else factor
    return dataclasses.replace(defects, **{how: getattr(defects, how) * factor}), growth


WORSE = ["depth_frac", "maop_mpa", "depth_std", "rate_mm_per_yr", "rate_std_mm_per_yr"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("interaction", "ways"), [(True, WORSE), (False, [*WORSE, "length_mm"])], ids=["together", "alone"]
)
@settings(max_examples=20)
@given(
    SEEDS, st.sampled_from(["low", "normal", "high"]), st.integers(0, 20), st.sampled_from([0, -150, -250])
)
def test_worse_never_lengthens(method, interaction, ways, seed, safety_class, tolerance, stress):
    project = make_project(
        line={"pressure": "10 MPa", "safety_class": safety_class},
        run={"tolerance": f"{tolerance} %"},
        assessment={"method": method, "interaction": interaction},
        conditions={"longitudinal_stress": f"{stress} MPa", "circumferential_from": "4 %"},
    )
    corrosion, random = scattered(project, seed, count=60, over_m=12), np.random.default_rng(seed)
    before = check_acceptance(project, *corrosion).years_to_limit
    for how in ways:
        after = check_acceptance(project, *worsened(*corrosion, how, random)).years_to_limit
        assert (after <= before).all(), how


def test_lengthening_a_shallow_member_can_dilute_its_combination():
    """An exception to the rule, which comes with the RP's mean depth. The deep defect is no later."""
    short, long = (
        assess([0.15, 0.02], columns={"distance_m": [1, 1.61], "length_mm": [600, mm]}) for mm in (20, 200)
    )
    assert long.years_to_limit[1] > short.years_to_limit[1]
    assert long.years_to_limit[0] <= short.years_to_limit[0]


@given(SEEDS, st.sampled_from(METHODS))
def test_inches_and_millimetres_agree(seed, method):
    metric = make_project(
        line={"diameter": "609.6 mm", "wall": "12.7 mm", "pressure": "6.894757293 MPa"},
        assessment={"method": method},
    )
    us = make_project(
        line={"diameter": "24 in", "wall": "0.5 in", "pressure": "1000 psi"}, assessment={"method": method}
    )
    one, other = (check_acceptance(project, *scattered(project, seed)) for project in (metric, us))
    assert one.years_to_limit.tolist() == other.years_to_limit.tolist()
