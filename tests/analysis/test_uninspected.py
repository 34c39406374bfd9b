"""A line with no inspection. Expected values are analytic or by simulation; the rest are directions."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

import forecast
from forecast.project.soil_models import load_model
from forecast.soil.deepest import SitePits
from tests.growth.test_soil_growth import SOIL
from tests.soil.made_up_pits import CLAY
from tests.soil.test_soil_cases import CASES

DAY = dt.date(2026, 1, 1)
LINE = {
    "diameter": "610 mm", "wall": "12.7 mm", "grade": "X60", "pressure": "7 MPa",
    "installed": "1996-01-01", "length": "2 km",
}  # fmt: skip


def run(folder, line=None, soil=None, table=None, records=None, as_of=DAY, **sections):
    soil = SOIL | (soil or {})
    if table:
        (folder / "soil.csv").write_text(table)
        soil["file"] = "soil.csv"
    if records:
        (folder / "field.csv").write_text("date,distance_m,depth_mm,repair\n" + records)
        sections["field"] = {"records": "field.csv"}
    line = {key: value for key, value in (LINE | (line or {})).items() if value}
    (folder / "project.toml").write_text(tomlkit.dumps({"line": line, "soil": soil, **sections}), "utf-8")
    return forecast.run(folder, as_of=as_of)


def segments(result):
    return result.tables["segments"]


def test_the_deepest_pit_is_the_largest_of_its_sites(tmp_path):
    """By simulation: 2 km holds three sites."""
    law = load_model().sets["clay"]
    pits_mm = law.median_depth_mm(CLAY, 30) * np.random.default_rng(0).lognormal(0, law.scatter, (10**5, 3))
    (row,) = segments(run(tmp_path)).to_dict("records")
    assert (row["from_m"], row["to_m"]) == (0, 2000)
    assert row["depth_mean_mm"] == pytest.approx(pits_mm.max(axis=1).mean(), rel=0.01)
    assert row["depth_p95_mm"] == pytest.approx(np.quantile(pits_mm.max(axis=1), 0.95), rel=0.01)


def test_the_plan_digs_the_worst_segment_and_keeps_to_half_its_life(tmp_path):
    table = "from_m,to_m,potential_mv\n0,1500,-1000\n1500,1700,-700\n1700,2000,-900\n"
    result = run(tmp_path, table=table, schedule={"interval": "30 yr"})
    assert 0 < result.plan.interval_years <= segments(result)["years_to_limit"].min() / 2
    assert result.plan.chosen_by == "rule"
    assert result.digs[["lead_distance_m", "in_plan"]].to_numpy().tolist()[:2] == [
        [1600, True],
        [1850, False],
    ]


def test_a_line_that_is_predicted_unfit_is_to_be_assessed_at_once(tmp_path):
    table = "from_m,to_m,potential_mv\n0,1000,-1100\n1000,2000,-500\n"
    result = run(tmp_path, {"wall": "8 mm"}, table=table)
    assert segments(result)["years_to_limit"][1] == 0
    assert (result.plan.inspect_by, result.plan.immediate_digs) == (DAY, 1)


@pytest.mark.parametrize(
    "worse",
    [{"line": {"length": "10 km"}}, {"soil": {"pit_length": "400 mm"}}, {"soil": {"site_spacing": "200 m"}}],
)
def test_more_pipe_or_a_worse_assumption_shortens_the_interval(tmp_path, worse):
    assert run(tmp_path, **worse).plan.interval_years < run(tmp_path).plan.interval_years


def test_dividing_a_line_does_not_lengthen_its_interval(tmp_path):
    table = "from_m,to_m,ph\n" + "".join(f"{at},{at + 100},5.9\n" for at in range(0, 2000, 100))
    whole, divided = run(tmp_path), run(tmp_path, table=table)
    assert len(segments(divided)) == 20
    assert divided.plan.interval_years == pytest.approx(whole.plan.interval_years, rel=0.01)


def test_the_stated_sensitivity_is_what_the_longer_pit_gives(tmp_path):
    stated = run(tmp_path).evidence.uninspected.sensitivity.set_index("pit_length_mm")["years_to_limit"]
    assert stated[300] == segments(run(tmp_path, soil={"pit_length": "300 mm"}))["years_to_limit"][0]


def test_a_stated_date_comes_before_the_as_of_date(tmp_path):
    stated = run(tmp_path, soil={"date": DAY}, as_of=dt.date(2070, 1, 1))
    assert stated.plan.inspect_by == run(tmp_path).plan.inspect_by
    assert stated.schedule.inspection_overdue


@pytest.mark.parametrize("soil_too", [False, True])
def test_a_survey_is_cut_at_its_dip_and_dug_there(tmp_path, soil_too):
    at_m, random = np.arange(2000), np.random.default_rng(0)
    table = {"distance_m": at_m, "Off (mV)": -975 + random.integers(-15, 15, 2000) + 300 * (at_m == 1250)}
    table |= {"resistivity_ohm_m": np.where(at_m == 420, 10, 60)} if soil_too else {}
    result = run(tmp_path, table=pd.DataFrame(table).to_csv(index=False))
    assert segments(result)["to_m"].tolist() == [*[400, 500] * soil_too, 1200, 1300, 2000]
    assert result.digs["lead_distance_m"][0] == 1250


def test_digs_move_their_own_segment_most_and_the_rest_too(tmp_path):
    table = "from_m,to_m,ph\n0,1000,5.9\n1000,2000,5.9\n"
    before = segments(run(tmp_path, table=table))["depth_mean_mm"]
    deep, clean = (
        segments(run(tmp_path, table=table, records=f"2025-06-01,400,{found}\n"))["depth_mean_mm"] / before
        for found in ("7,sleeve", "0,")
    )
    assert deep[0] > deep[1] > 1 > clean[1] > clean[0]


def test_a_pit_left_in_service_is_assessed_and_keeps_its_own_pace(tmp_path):
    """Analytic: 9 mm in 30 years."""
    result = run(tmp_path, records="2026-01-01,400,9,recoat\n")
    assert segments(result)["depth_mean_mm"][0] == 9
    assert result.defects["rate_mm_per_yr"][1] >= 9 / 30.01
    due_yr = result.digs.set_index("lead_id")["repair_years"]["found at 400.0 m"]
    assert due_yr == result.defects["years_to_limit"][1] / 2


def test_scenarios_work_and_a_part_of_a_segment_gives_it_no_credit(tmp_path):
    stronger = {"potential_at_least": "-1000 mV"}
    scenarios = [
        {"name": "All", **stronger},
        {"name": "Half", "to": "1 km", **stronger},
        {"name": "Outage", "to": "1 km", "potential_shift": "+200 mV"},
    ]
    base, everywhere, half, outage = run(tmp_path, scenario=scenarios).tables["scenarios"]["interval_years"]
    assert everywhere > base == half > outage


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"as_of": None}, "needs a day to count from.*--as-of"),
        ({"line": {"wall": None}}, "needs its wall"),
        ({"line": {"installed": None}}, "needs the pipe's age"),
        ({"growth": {"model": "fixed"}}, "cannot use this"),
        ({"records": "2025-01-01,2500,3,\n"}, "row 2.*no place on this line"),
        ({"table": "from_km,to_km,ph\n80,82,6\n"}, "do not overlap"),
    ],
)
def test_what_is_missing_is_named(tmp_path, keys, message):
    with pytest.raises(forecast.InputError, match=message):
        run(tmp_path, **keys)


def test_the_command_writes_a_plan_that_says_it_is_predicted(command, tmp_path):
    finished = command("run", CASES / "no-ili" / "norun.toml", "--as-of", "2026-05-10", "--out", tmp_path)
    assert finished.code == 0
    assert all(words in finished.out for words in ("no inspection", "150 mm long", "length is not given"))
    plan = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["plan"]
    assert 0 < plan["interval_years"] <= pd.read_csv(tmp_path / "segments.csv")["years_to_limit"].min() / 2
    assert "from the inspection of" not in (tmp_path / "report.html").read_text(encoding="utf-8")


@given(st.lists(st.tuples(st.integers(0, 2), st.floats(-1.5, 1.5)), max_size=8))
def test_updating_is_that_of_the_full_covariance(digs):
    segment, log_ratio = np.array([one for one, _ in digs], dtype=int), np.array([one for _, one in digs])
    shared = 0.25 + 0.25 * (np.arange(3)[:, None] == segment)
    expected = shared @ np.linalg.solve(shared[segment] + 0.5 * np.eye(len(digs)), log_ratio)
    updated = SitePits(np.zeros(3), np.full(3, 0.6)).updated(segment, log_ratio)
    np.testing.assert_allclose(updated.log_median, expected, atol=1e-9)
