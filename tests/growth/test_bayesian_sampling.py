"""Fits that really sample. Expected values are the simulation's truth."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from forecast.analysis.evidence import gather_evidence
from forecast.project.file import load_project
from forecast.simulation import Pipe, Tool, simulate_line
from reports.scripts.growth_cases import score
from tests.stand_in import made_up_readings, write_simulated

SHALLOW = (Tool(), Tool(bias_frac=-0.07))
IN_A_WORKER = """
import multiprocessing, shutil
from tests.growth.test_bayesian_sampling import sample_twice
assert not any(map(shutil.which, ("g++", "gcc", "cc", "clang++")))
with multiprocessing.get_context("spawn").Pool(1) as daemons:
    assert daemons.apply(sample_twice)
"""


def small_data():
    from forecast.growth.bayesian.population import model_data
    from forecast.growth.bayesian.priors import WIDE
    from forecast.growth.bayesian.statistics import Cells, growth_cells

    readings = made_up_readings([[2.0, 2.6], [3.0, 3.1], [1.2, 2.4], [2.2, 2.0]], joint=[0, 0, 1, 1])
    return model_data(Cells.joined(list(growth_cells(readings)), 2), readings, (WIDE, WIDE), 0.15)


def sample_twice():
    from forecast.growth.bayesian.model import sample

    one, other = (sample(small_data(), draws=20, tune=30, target_accept=0.8, seed=1)[0] for _ in range(2))
    return one["bias"].std() > 0 and np.array_equal(one["bias"], other["bias"])


def test_it_samples_the_same_in_a_daemon_without_a_compiler(tmp_path, request):
    bare = os.environ | {"PATH": str(tmp_path), "PYTENSOR_FLAGS": f"base_compiledir={tmp_path}"}
    done = subprocess.run(
        [sys.executable, "-c", IN_A_WORKER],
        env=bare,
        cwd=request.config.rootpath,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_the_numpy_backend_agrees_with_pytensor():
    from forecast.growth.bayesian.model import build_model, pytensor
    from forecast.growth.bayesian.numpy_backend import as_numpy_function

    with pytensor.config.change_flags(cxx=""):
        model = build_model(small_data())
        variables, logp = model.value_vars, model.logp()
        outputs = [logp, *pytensor.grad(logp, variables)]
        point = [np.random.default_rng(n).normal(size=one.type.shape) for n, one in enumerate(variables)]
        expected = pytensor.function(variables, outputs, mode="FAST_COMPILE")(*point)
        found = as_numpy_function(variables, outputs)(*point)
    np.testing.assert_allclose(np.hstack(found), np.hstack(expected), rtol=1e-7)


def test_it_recovers_the_rates_and_the_hot_spot():
    scored = score(simulate_line(seed=11, hot_spot=True))
    assert scored.error_ratio <= 0.55
    assert scored.rate.mean() == pytest.approx(scored.truth.mean(), rel=0.2)
    assert scored.coverage >= 0.85
    assert scored.flagged("hot_spot")[scored.planted].sum() >= 10
    assert scored.flagged("hot_spot")[~scored.planted].mean() < 0.02
    assert scored.rate[scored.planted].mean() > 2 * scored.rate.mean()


@pytest.mark.parametrize(
    "pipe", [Pipe(joint_rate_spread=0.15), Pipe(rate_mm_per_yr=0.25)], ids=["even", "fast"]
)
def test_growth_is_not_explained_away_as_bias(pipe):
    scored = score(simulate_line(seed=1, pipe=pipe))
    assert scored.rate.mean() == pytest.approx(scored.truth.mean(), rel=0.15)


def test_a_few_fast_pits_among_dormant_ones_are_allowed_for_and_reported():
    scored = score(simulate_line(seed=1, pipe=Pipe(dormant_share=0.7, rate_mm_per_yr=0.25)))
    assert scored.above_bound[scored.deepest].mean() < 0.15
    assert any(note.warning and "lie dormant" in note.text for note in scored.fit.notes)


def test_a_shallow_tool_does_not_pass_for_no_growth():
    scored = score(simulate_line(seed=1, tools=SHALLOW))
    assert np.mean(scored.rate + 2 * np.sqrt(scored.fit.growth.rate().variance)) > scored.truth.mean()
    assert scored.rate.mean() > 0.4 * scored.truth.mean()


def test_field_measurements_show_the_bias(tmp_path):
    line = simulate_line(seed=1, tools=SHALLOW)
    run = line.runs[-1]
    dug = pd.DataFrame({"id": run.features["id"], "depth_mm": line.depth_mm[run.pit_of_row, -1]})
    dug.assign(date=run.date)[::20].to_csv(tmp_path / "digs.csv", index=False)
    path = write_simulated(tmp_path, line, bayesian={"field_measurements": "digs.csv"})
    fit = gather_evidence(load_project(path)).fit
    assert fit.facts["runs"][1]["bias_mm"]["mean"] == pytest.approx(-0.07 * 9.5, abs=0.25)
    assert fit.growth.rate().mean.mean() == pytest.approx(
        line.pits.rate_mm_per_yr[run.pit_of_row].mean(), rel=0.3
    )
