"""The back-test, on a simulated line with a stand-in posterior and on the real lines."""

import json

import numpy as np
import pandas as pd
import pytest

from forecast.simulation import Pipe, simulate_line
from forecast.studies.backtest.study import backtest, backtest_inspections
from reports.scripts.matching_cases import PROJECT, real_lines
from tests.stand_in import use_stand_in, write_simulated

LINE = simulate_line(seed=2, pits=1500, years=(0, 7, 14), pipe=Pipe(mill_share=0.05))


def test_the_command_writes_its_table_scores_and_report(tmp_path, monkeypatch, command):
    use_stand_in(monkeypatch)
    done = command("backtest", write_simulated(tmp_path, LINE), "--out", tmp_path / "out")
    assert done.code == 0
    table = pd.read_csv(tmp_path / "out" / "backtest.csv")
    assert (
        " ".join(table.columns[:7]) == "id observed_mm predicted_mm p05_mm p95_mm no_growth_mm pit_to_pit_mm"
    )
    scores = json.loads((tmp_path / "out" / "backtest.json").read_text())["scores"]
    ours, still = (next(row for row in scores if row["method"] == name) for name in ("bayesian", "no_growth"))
    assert ours["rmse_mm"] == pytest.approx(
        np.sqrt(((table["predicted_mm"] - table["observed_mm"]) ** 2).mean())
    )
    assert ours["rmse_mm"] < still["rmse_mm"]
    assert 0.85 < table["observed_mm"].between(table["p05_mm"], table["p95_mm"]).mean() < 0.95
    assert "The deepest tenth beforehand" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_the_hidden_depths_reach_neither_the_fit_nor_the_forecast(tmp_path, monkeypatch):
    given = use_stand_in(monkeypatch)
    (tmp_path / "digs.csv").write_text("id,date,depth_mm\nR24-5,2024-09-01,3\n")
    path = write_simulated(tmp_path, LINE, bayesian={"field_measurements": "digs.csv"})
    before = backtest(path)
    last = LINE.runs[-1].table
    last.assign(depth_pct=90 - last["depth_pct"] / 2).to_csv(tmp_path / "run2.csv", index=False)
    (tmp_path / "digs.csv").write_text("id,date,depth_mm\nR24-5,2024-09-01,7\n")
    after = backtest(path)
    np.testing.assert_equal(*given)
    pd.testing.assert_frame_equal(*(result.table.drop(columns="observed_mm") for result in (before, after)))
    assert after.score("bayesian")["rmse_mm"] > 3 * before.score("bayesian")["rmse_mm"]


def test_defects_that_a_run_left_out_are_not_forecast_too_deep(monkeypatch):
    """Against the simulation's readings, whose mean over each group has an error of about 0.03 mm."""
    use_stand_in(monkeypatch, rate=0.095)
    line = simulate_line(seed=3, pits=6000, years=(0, 7, 14))
    table = backtest_inspections(PROJECT, line.inspections).table.set_index("id")
    last = line.runs[-1]
    left_out = pd.Series(line.runs[0].row_of_pit[last.pit_of_row] < 0, index=last.features["id"])
    error_mm = (table["predicted_mm"] - table["observed_mm"]).groupby(left_out).mean()
    assert error_mm[True] == pytest.approx(error_mm[False], abs=0.15)


def test_two_runs_are_too_few(tmp_path, command):
    done = command(
        "backtest", write_simulated(tmp_path, simulate_line(seed=1, pits=50)), "--out", tmp_path / "out"
    )
    assert done.code == 2
    assert "needs three runs" in done.err


@pytest.mark.parametrize("name", ["three-runs", "four-runs"])
def test_real_lines_are_forecast_better_than_by_the_usual_ways(real_data, name):
    result = backtest_inspections(*real_lines(real_data)[name])
    ours = result.score("bayesian")
    assert ours["rmse_mm"] <= result.score("no_growth")["rmse_mm"]
    assert ours["rmse_mm"] <= 0.7 * result.score("pit_to_pit")["rmse_mm"]
    assert 0.80 <= ours["coverage"] <= 0.98  # four-runs just misses the target of 0.97; the record says why
