import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import forecast
from forecast.analysis.scenarios import what_if
from forecast.analysis.scenarios.change import apply_change
from forecast.project.sections.scenario import ScenarioSection
from tests.builders import listing_text, make_project, write_project

SOIL = {"texture": "clay", "potential": "-800 mV", "coating": "coal tar"}
FIXED = {"model": "fixed", "rate": "0.3 mm/yr", "rate_std": "0.1 mm/yr"}
DEFECTS = ((25, 200), (20, 200), (70, 400))


def run(folder, surface="external", defects=DEFECTS, line=None, **sections):
    line = {"installed": "1990-01-01"} | (line or {})
    listing = listing_text(*defects, surface=surface)
    return forecast.run(
        write_project(folder, listing, line=line, **({"growth": FIXED, "soil": SOIL} | sections))
    )


def scenario(**keys):
    return ScenarioSection.model_validate({"name": "test", **keys})


def years(result, **keys):
    return what_if(result.evidence, result.assessment, scenario(**keys)).interval_years


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return run(tmp_path_factory.mktemp("base"))


@pytest.mark.parametrize(
    "same", [{"potential": "-0.8 V"}, {"coating": "coal tar"}, {"pressure": "150 bar"}, {"tolerance": "10 %"}]
)
def test_changing_a_value_to_itself_changes_nothing(base, same):
    assert years(base, **same) == years(base, **same, date="2024-01-01") == base.schedule.interval_years


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        ({"potential": "-950 mV"}, {"potential": "-650 mV"}),
        ({"potential": "-850 mV", "cp_model": "tenfold"}, {"potential": "-750 mV", "cp_model": "tenfold"}),
        ({"coating": "fbe"}, {"coating": "bare"}),
        ({"pressure": "14 MPa"}, {"pressure": "15.5 MPa"}),
        ({"tolerance": "5 %"}, {"tolerance": "12 %"}),
    ],
)
def test_each_input_moves_the_date_the_right_way(base, better, worse):
    assert years(base, **better) > base.schedule.interval_years > years(base, **worse)


def test_a_scenario_agrees_with_the_project_that_it_describes(tmp_path):
    soil_model = {"growth": {"model": "soil"}, "defects": DEFECTS[:2]}
    changed = run(
        tmp_path / "b", soil=SOIL | {"coating": "bare"}, line={"pressure": "15.5 MPa"}, **soil_model
    )
    tried = years(run(tmp_path / "a", **soil_model), coating="bare", pressure="15.5 MPa")
    assert tried == changed.schedule.interval_years < 50


def test_a_pressure_that_condemns_another_defect_gives_no_time_at_all(base):
    outcome = what_if(base.evidence, base.assessment, scenario(pressure="16.2 MPa"))
    assert (outcome.interval_years, outcome.unacceptable_now) == (0, 2)


@settings(max_examples=15)
@given(st.integers(-1100, -600), st.sampled_from(["alpha", "tenfold"]), st.integers(2023, 2040))
def test_a_change_never_rewrites_past_growth_nor_undoes_any(base, millivolts, cp_model, year):
    keys = {"potential": f"{millivolts} mV", "cp_model": cp_model, "date": f"{year}-01-01"}
    change = apply_change(base.evidence, base.schedule, scenario(**keys))
    for past in (0.0, change.start_yr / 2, change.start_yr):
        np.testing.assert_allclose(change.growth.after(past), base.evidence.fit.growth.after(past))
    assert (np.diff([change.growth.after(time) for time in np.linspace(0, 50, 40)], axis=0) >= 0).all()


def test_a_change_after_the_crossing_comes_too_late(base):
    for change in ({"pressure": "10 MPa"}, {"repair": ["D1"]}, {"potential": "-1.1 V"}):
        assert years(base, **change, date="2040-01-01") == base.schedule.interval_years
        assert years(base, **change, date="2023-01-01") > base.schedule.interval_years


def test_a_change_acts_only_in_its_range(base):
    second_crossing = base.defects["years_to_limit"][1]
    assert years(base, pressure="12 MPa", **{"from": "75 m"}) == base.schedule.interval_years
    assert years(base, pressure="12 MPa", to="75 m") == second_crossing
    assert (
        years(base, repair=True, **{"from": "40 m", "to": "60 m"}) == years(base, digs=2) == second_crossing
    )


def test_soil_and_cp_never_affect_internal_defects(tmp_path):
    result = run(tmp_path, surface="internal")
    for change in ({"potential": "-1.1 V"}, {"potential": "-0.6 V", "cp_model": "tenfold"}, {"ph": 4.5}):
        assert years(result, **change) == result.schedule.interval_years


def test_the_inverse_answers_are_the_mildest_that_reach_the_target(tmp_path):
    sweeps = [{"vary": key, "target": "7 yr"} for key in ("pressure", "potential")]
    result = run(tmp_path, sweep=[*sweeps, {"vary": "potential", "target": "40 yr"}])
    pressure, potential, hopeless = result.study.solutions
    assert (
        years(result, pressure=f"{pressure.value} MPa")
        >= 7
        > years(result, pressure=f"{pressure.value + 0.03} MPa")
    )
    assert (
        years(result, potential=f"{potential.value} V")
        >= 7
        > years(result, potential=f"{potential.value + 0.005} V")
    )
    assert not hopeless.reached
    assert result.summary["scenarios"]["solutions"][2]["potential_v"] is None


def test_inputs_are_ranked_one_at_a_time_and_overprotection_is_warned_of(tmp_path):
    both = {"name": "Both", "potential": "-810 mV", "pressure": "12 MPa"}
    result = run(tmp_path, scenario=[both], sweep=[{"vary": "tolerance", "values": ["8 %", "12 %"]}])
    assert result.tables["scenarios"]["scenario"].tolist() == [
        "Base",
        "Both",
        "tolerance = 8 %",
        "tolerance = 12 %",
    ]
    assert result.tables["sensitivity"]["input"].tolist() == ["pressure", "tolerance", "potential"]
    overprotected = run(tmp_path, scenario=[{"name": "Hard", "potential": "-1250 mV"}])
    assert any("overprotection" in text for text in overprotected.summary["warnings"])


@pytest.mark.parametrize(
    ("sections", "complaint"),
    [
        ({"scenario": [{"name": "a"}]}, "changes nothing"),
        ({"scenario": [{"name": "a", "potential": "850 mV"}]}, "sign|negative"),
        ({"scenario": [{"name": "a", "repair": True}]}, "needs a range"),
        ({"sweep": [{"vary": "presure", "values": ["1 MPa"]}]}, 'Did you mean "pressure"'),
        ({"sweep": [{"vary": "pressure", "values": [5]}]}, "has no unit"),
        ({"sweep": [{"vary": "coating", "target": "10 yr"}]}, "can be solved for"),
    ],
)
def test_bad_scenarios_are_explained(sections, complaint):
    with pytest.raises(forecast.InputError, match=complaint):
        make_project(**sections)


def test_a_better_coating_never_brings_the_reliability_date_forward(tmp_path):
    defects = [(20 + 2 * number, 120) for number in range(14)]
    sections = {"assessment": {"reliability": True, "horizon": "15 yr"}, "line": {"pressure": "12 MPa"}}
    result = run(tmp_path, defects=defects, **sections)
    assert result.schedule.governed_by.kind == "reliability"
    assert years(result, coating="fbe") > result.schedule.interval_years > years(result, coating="bare")
