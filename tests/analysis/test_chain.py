import datetime as dt
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import forecast
from tests.builders import listing_text, write_project

RATE = {"rate": "0.2 mm/yr", "rate_std": "0.05 mm/yr"}
REAL_LINE = {"diameter": "24 in", "wall": "0.344 in", "pressure": "1025 psi"}


def run(folder, *defects, **sections):
    return forecast.run(write_project(folder, listing_text(*defects), **({"growth": RATE} | sections)))


def example_1_allowable_mpa(years):
    """Independently computed: the RP's Example 1, grown at RATE, in scalar arithmetic."""
    std = ((0.1 / 1.2815516) ** 2 + (0.05 * years / 19.1) ** 2) ** 0.5
    depth = 0.25 + 0.2 * years / 19.1 + (-1.33 + 37.5 * std - 104.2 * std**2) * std
    x, q = (1 + 4.6 * std - 13.9 * std**2) * depth, (1 + 0.31 * 200**2 / (812.8 * 19.1)) ** 0.5
    return 0.74 * 2 * 19.1 * 530.896 / (812.8 - 19.1) * (1 - x) / (1 - x / q)


def test_the_answer_is_the_first_crossing_after_todays_repairs(tmp_path):
    result = run(tmp_path, (25, 200), (70, 400), (10, 10))
    first, second, third = result.defects.itertuples()
    assert first.allowable_pressure_mpa == pytest.approx(example_1_allowable_mpa(0), rel=1e-5)
    assert (
        example_1_allowable_mpa(first.years_to_limit)
        >= 15
        > example_1_allowable_mpa(first.years_to_limit + 0.01)
    )
    assert second.years_to_limit == 0
    assert third.years_to_limit > first.years_to_limit
    summary = result.summary
    assert (summary["defects"], summary["unacceptable_now"]) == (3, 1)
    assert (summary["interval_years"], summary["governed_by"]["defect_id"]) == (first.years_to_limit, "D1")
    assert dt.date.fromisoformat(summary["reassess_by"]).year == first.crossing_year


def test_without_a_rate_the_nace_default_is_used_and_named(tmp_path):
    result = run(tmp_path, (25, 200), growth={})
    assert result.defects["rate_mm_per_yr"].tolist() == [0.4]
    assert any("NACE" in text for text in result.summary["warnings"])


def test_beyond_the_horizon_there_is_no_crossing(tmp_path):
    result = run(tmp_path, (10, 10), assessment={"horizon": "5 yr"})
    assert result.defects[["years_to_limit", "crossing_year"]].isna().all(axis=None)
    assert (result.summary["interval_years"], result.summary["governed_by"]["kind"]) == (5, "horizon")
    assert any("only the end of the forecast" in text for text in result.summary["warnings"])


def test_a_caller_cannot_alter_a_result_and_can_pickle_it(tmp_path):
    result = run(tmp_path, (25, 200))
    table = result.defects
    table.loc[0, "depth_frac"] = 0.9
    assert pickle.loads(pickle.dumps(result)).defects.loc[0, "depth_frac"] == 0.25


@pytest.mark.parametrize(("model", "complaint"), [("bayesian", "two runs"), ("soil", "needs soil data")])
def test_a_model_without_its_data_is_refused(tmp_path, model, complaint):
    with pytest.raises(forecast.InputError, match=complaint):
        run(tmp_path, (25, 200), growth={"model": model})


@settings(max_examples=15)
@given(st.integers(5, 80), st.floats(0.5, 20), st.integers(900, 1400), st.integers(1, 20), st.integers(5, 40))
def test_metric_and_us_inputs_agree(depth, length_in, psi, mpy, tolerance_mil):
    def defects(listing, inch, pressure, rate):
        line = {"diameter": inch(24), "wall": inch(0.375), "pressure": pressure}
        sections = {
            "run": {"tolerance": inch(tolerance_mil / 1000)},
            "growth": {"rate": rate, "rate_std": rate},
        }
        with tempfile.TemporaryDirectory() as folder:
            return forecast.run(write_project(Path(folder), listing, line=line, **sections)).defects

    us = defects(
        f"Distance [ft],Depth [%],Length [in]\n1000,{depth},{length_in:.3f}\n",
        lambda inches: f"{inches} in",
        f"{psi} psi",
        f"{mpy} mpy",
    )
    metric = defects(
        f"distance_m,depth_pct,length_mm\n304.8,{depth},{round(length_in, 3) * 25.4}\n",
        lambda inches: f"{inches * 25.4} mm",
        f"{psi * 0.06894757293} bar",
        f"{mpy * 0.0254} mm/yr",
    )
    pd.testing.assert_frame_equal(us, metric, rtol=1e-7)


@pytest.mark.parametrize("interaction", [False, True])
def test_the_real_2022_sheet(tmp_path, real_data, interaction):
    sheet = {"file": str(real_data / "ili" / "three-runs.xlsx"), "sheet": "2022", "date": "2022-02-23"}
    result = forecast.run(
        write_project(tmp_path, line=REAL_LINE, run=sheet, assessment={"interaction": interaction})
    )
    summary, defects = result.summary, result.defects
    assert summary["defects"] == len(defects) == 2624
    assert summary["runs"][0]["rows"] == 5233
    assert 80 <= summary["unacceptable_now"] <= (400 if interaction else 120)
    assert summary["unacceptable_now"] == np.sum(defects["years_to_limit"] == 0)
    assert defects["repaired"].any()
    assert defects.loc[defects["repaired"], "years_to_limit"].isna().all()
    forecast.write_results(result, tmp_path / "out")
    assert summary["plan"]["inspect_by"] in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_repairs_rules_and_the_life_fraction_reach_the_answer(tmp_path):
    defects, sleeve = ((25, 200), (70, 400), (20, 200)), {"date": "2022-06-01", "kind": "sleeve"}
    third_yr = run(tmp_path, *defects).defects["years_to_limit"][2]
    repairs = [{"ids": ["D1"], **sleeve}, {"from": "99 m", "to": "101 m", **sleeve}]
    halved = run(tmp_path, *defects, repair=repairs, schedule={"life_fraction": 0.5}).summary
    assert (halved["unacceptable_now"], halved["repaired"], halved["interval_years"]) == (0, 2, third_yr / 2)
    capped = run(tmp_path, *defects, repair=repairs, schedule={"max_interval": "3 yr"}).summary
    assert (capped["reassess_by"], capped["governed_by"]["kind"]) == ("2025-01-01", "regulation")
