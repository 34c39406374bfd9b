import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import forecast
from forecast.analysis.scenarios import what_if
from forecast.analysis.scenarios.change import apply_change
from forecast.project.sections.scenario import ScenarioSection
from forecast.soil.protection import rate_factor_tenfold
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


def test_the_three_ways_to_change_the_potential_agree(base):
    ways = ({"potential": "-950 mV"}, {"potential_at_least": "-950 mV"}, {"potential_shift": "-150 mV"})
    assert len({years(base, **way) for way in ways}) == 1
    assert years(base, potential_at_least="-700 mV") == base.schedule.interval_years


def test_after_a_change_ends_the_rate_is_the_bases_and_the_loss_stays(base):
    """Analytic: with no spread, +10 mV is 10^0.1 times 0.3 mm/yr."""
    keys = {"potential_shift": "+10 mV", "cp_model": "tenfold", "cp_spread": 0, "until": "2026-01-01"}
    growth = apply_change(base.evidence, base.schedule, scenario(**keys)).growth
    assert growth.after(10.0).mean == pytest.approx(0.3 * (4 * 10**0.1 + 6))


def test_a_lower_pressure_helps_only_while_it_lasts(base):
    assert years(base, pressure="12 MPa", until="2024-01-01") == base.schedule.interval_years
    assert years(base, pressure="12 MPa", until="2028-01-01") == pytest.approx(6, abs=0.01)


def test_a_scenario_needs_the_digs_and_cost_of_the_project_that_it_describes(tmp_path):
    costs = {"schedule": {"interval": "5 yr", "dig_cost": 40, "inspection_cost": 300}}
    result = run(tmp_path / "a", scenario=[{"name": "Lower", "pressure": "12 MPa"}], **costs)
    lower = run(tmp_path / "b", line={"pressure": "12 MPa"}, **costs)
    table = result.tables["scenarios"]
    assert table["plan_digs"].tolist() == [result.plan.digs, lower.plan.digs]
    assert table["plan_cost"].tolist() == [result.plan.cost, lower.plan.cost]
    assert lower.plan.digs < result.plan.digs


def test_a_pit_that_its_soil_does_not_explain_gains_nothing_from_cp(tmp_path):
    result = run(tmp_path, defects=[(30, 100)], growth={"model": "soil"}, soil=SOIL | {"coating": "fbe"})
    assert (
        years(result, potential="-1.1 V")
        == result.schedule.interval_years
        > years(result, potential="-0.6 V")
    )


@given(st.floats(-0.3, 0.4), st.floats(0, 1), st.floats(1, 50))
def test_the_capped_tenfold_factor_has_the_moments_of_its_draws(shift_v, spread, most):
    decades = 1 + spread * np.linspace(-1, 1, 20001)
    factors = np.minimum(10 ** (decades * shift_v / 0.1), most)
    expected = (factors.mean(), np.square(factors).mean())
    assert rate_factor_tenfold(shift_v, spread, most) == pytest.approx(expected, rel=0.01)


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
        ({"scenario": [{"name": "a", "potential_shift": "100 mV"}]}, "has no sign"),
        ({"scenario": [{"name": "a", "potential": "-1 V", "potential_shift": "-0.1 V"}]}, "in two ways"),
        ({"scenario": [{"name": "a", "ph": 5, "date": "2030-01-01", "until": "2029-01-01"}]}, "not after"),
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
