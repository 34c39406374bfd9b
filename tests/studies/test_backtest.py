"""The back-test, on a simulated line with a stand-in posterior and on the real lines."""

import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import forecast
from forecast.simulation import Pipe, simulate_line
from forecast.strength.sizing import Sizing
from forecast.studies.backtest.scores import DepthForecast, average_precision, brier_skill
from forecast.studies.backtest.study import backtest, backtest_inspections
from reports.scripts.matching_cases import PROJECT, edited, real_lines
from tests.builders import steady
from tests.stand_in import use_stand_in, write_simulated

LINE = simulate_line(seed=2, pits=600, years=(0, 7, 14), pipe=Pipe(mill_share=0.05))
DEPTHS = {"three-runs": 0.4, "four-runs": 0.2}


def test_the_command_writes_its_tables_scores_and_report(tmp_path, monkeypatch, command):
    use_stand_in(monkeypatch)
    out = tmp_path / "out"
    done = command("backtest", write_simulated(tmp_path, LINE), "--out", out, "--depth", "35 %")
    assert (done.code, "fair guide" in done.out) == (0, True)
    table, joints = pd.read_csv(out / "backtest.csv"), pd.read_csv(out / "backtest_joints.csv")
    assert (
        " ".join(table.columns[:7]) == "id observed_mm predicted_mm p05_mm p95_mm no_growth_mm pit_to_pit_mm"
    )
    assert " ".join(joints.columns[:4]) == "joint probability last_depth_frac observed_depth_frac"
    summary = json.loads((out / "backtest.json").read_text())
    assert summary["deep_joints"] == (joints["observed_depth_frac"] >= 0.35).sum()
    assert summary["outlook_scores"][0]["expected"] == pytest.approx(joints["probability"].sum())
    ours = next(row for row in summary["scores"] if row["method"] == "bayesian")
    assert ours["rmse_mm"] == pytest.approx(
        np.sqrt(((table["predicted_mm"] - table["observed_mm"]) ** 2).mean())
    )
    assert ours["rmse_ratio_p05"] < ours["rmse_ratio"] < ours["rmse_ratio_p95"]
    assert 0.85 < ours["coverage"] < 0.98
    assert "The deepest tenth beforehand" in (out / "report.html").read_text(encoding="utf-8")


def test_it_scores_the_forecast_that_the_product_gave_then(tmp_path, monkeypatch):
    use_stand_in(monkeypatch)
    result = backtest(write_simulated(tmp_path / "now", LINE))
    days = (LINE.runs[2].date - LINE.runs[1].date).days
    earlier = replace(LINE, runs=LINE.runs[:2])
    then = forecast.run(write_simulated(tmp_path / "then", earlier, schedule={"interval": f"{days} days"}))
    pd.testing.assert_frame_equal(result.past.watch.table, then.tables["joints"])
    pd.testing.assert_frame_equal(result.past.schedule.digs, then.digs)
    grown_mm = then.defects.eval(f"depth_frac * wall_mm + rate_mm_per_yr * {days / 365.25}").clip(upper=9.5)
    assert (
        np.abs(result.table["predicted_mm"].to_numpy()[:, None] - grown_mm.to_numpy()).min(axis=1).max()
        < 1e-6
    )


def test_changing_the_hidden_run_does_not_move_the_forecast(monkeypatch):
    given, (*earlier, hidden) = use_stand_in(monkeypatch), LINE.inspections
    kept = hidden.listing.defects[::2].reset_index(drop=True)
    other = edited(hidden, defects=kept.assign(depth_frac=0.9 - kept["depth_frac"] / 2))
    other = replace(other, sizing=Sizing(0.2), threshold_frac=0.3)
    before, after = (backtest_inspections(PROJECT, (*earlier, last)) for last in (hidden, other))
    np.testing.assert_equal(*map(asdict, given))
    pd.testing.assert_frame_equal(before.past.schedule.digs, after.past.schedule.digs)
    pd.testing.assert_frame_equal(
        *(each.joints.table.drop(columns="observed_depth_frac") for each in (before, after))
    )
    both = before.table.merge(after.table, on=["id", "no_growth_mm"])
    assert len(both) > 100
    for name in ("predicted_mm", "p05_mm", "p95_mm"):
        assert both[f"{name}_x"].median() == both[f"{name}_y"].median()
    assert after.score("forecast")["rmse_mm"] > 3 * before.score("forecast")["rmse_mm"]


def test_a_dig_after_the_hidden_run_is_hidden_too(tmp_path, monkeypatch):
    use_stand_in(monkeypatch)
    digs = "id,date,depth_mm,run_date\nR17-5,2018-01-01,3,2017-06-01\nR17-6,2024-09-01,3,2017-06-01\n"
    (tmp_path / "digs.csv").write_text(digs)
    result = backtest(write_simulated(tmp_path, LINE, field={"records": "digs.csv"}), depth_frac=0.99)
    assert result.facts["anchors"]["field_measurements"] == 1
    assert np.isnan(result.outlook_score()["average_precision"])


@pytest.mark.parametrize(
    ("years", "depth", "message"),
    [((0, 7), "40 %", "needs three runs"), ((0, 7, 14), "140 %", "between 0 and 100")],
)
def test_what_cannot_be_tested_is_refused(tmp_path, command, years, depth, message):
    path = write_simulated(tmp_path, simulate_line(seed=1, pits=50, years=years))
    done = command("backtest", path, "--out", tmp_path / "out", "--depth", depth)
    assert (done.code, message in done.err) == (2, True)


def test_the_scores_are_the_analytic_ones():
    deep, once = np.array([True, False, False, False]), np.ones(4)
    assert average_precision(deep, np.array([1.0, 1, 0, 0]))(once) == 0.5  # a tie earns no credit
    assert [brier_skill(deep, given)(once) for given in (deep * 1.0, once / 4)] == [1, 0]
    forecast = DepthForecast(np.full(1, 5.0), np.ones(1), np.full(1, 20.0), steady(1), 5)
    assert forecast.crps_mm(np.full(1, 6.0))[0] == pytest.approx(2 * norm.pdf(0) - np.pi**-0.5, rel=0.01)


@pytest.fixture(scope="module")
def real(real_data):
    return {
        name: backtest_inspections(*line, depth_frac=DEPTHS[name])
        for name, line in real_lines(real_data).items()
    }


@pytest.mark.parametrize("name", DEPTHS)
def test_on_real_lines_the_outlook_is_calibrated_and_beats_the_simple_rankings(real, name):
    result = real[name]
    ours = result.outlook_score()
    assert 1 / 1.6 <= ours["expected"] / result.joints.facts["deep_joints"] <= 1.6
    assert ours["brier_skill"] > 0
    for simple in ("last_depth", "pit_count"):
        assert ours["average_precision"] > result.outlook_score(simple)["average_precision"]
    # An interval that holds more than it claims is accepted as cautious, as long as it is not unsafe.
    assert result.score("forecast")["coverage"] >= 0.8
    assert result.score("forecast")["above_interval"] <= 0.05


MISSED = pytest.mark.xfail(strict=True, reason="a known miss; see reports/backtest.md")


@pytest.mark.parametrize(
    ("name", "target"), [("three-runs", 0.45), pytest.param("four-runs", 0.85, marks=MISSED)]
)
def test_average_precision_on_real_lines(real, name, target):
    assert real[name].outlook_score()["average_precision"] >= target
