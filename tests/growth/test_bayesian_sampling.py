"""Fits that really sample. Expected values are the simulation's truth."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from forecast.analysis.evidence import gather_evidence
from forecast.errors import AnalysisError
from forecast.growth.bayesian.population import attempts, converged, fit_population
from forecast.project.file import load_project
from forecast.project.sections.bayesian import BayesianSection
from forecast.simulation import Pipe, Tool, simulate_line
from reports.scripts.growth_cases import score
from tests.stand_in import small_data, write_simulated

SHALLOW = (Tool(), Tool(bias_frac=-0.07))
IN_A_WORKER = """
import multiprocessing, shutil
from tests.growth.test_bayesian_sampling import sample_twice
assert not any(map(shutil.which, ("g++", "gcc", "cc", "clang++")))
with multiprocessing.get_context("spawn").Pool(1) as daemons:
    assert daemons.apply(sample_twice)
"""


def sample_twice():
    settings = BayesianSection.model_validate({"draws": 50})
    one, other = (next(attempts(small_data(), settings, seed)).draws for seed in (1, 2))
    return one.bias.std() > 0 and np.array_equal(one.bias, other.bias)


@pytest.fixture(scope="module")
def small():
    from forecast.growth.bayesian.model import build_model
    from forecast.growth.bayesian.sampling import Density

    model = build_model(small_data())
    return model, Density.of(model, ["rate_mm_per_yr", "scatter"])


def test_any_seed_gives_the_same_fit_in_a_daemon_without_a_compiler(tmp_path, request):
    bare = os.environ | {"PATH": str(tmp_path), "PYTENSOR_FLAGS": f"base_compiledir={tmp_path}"}
    done = subprocess.run(
        [sys.executable, "-c", IN_A_WORKER],
        env=bare,
        cwd=request.config.rootpath,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_the_numpy_backend_agrees_with_pymc(small):
    import pytensor

    model, density = small
    points = np.random.default_rng(0).normal(-0.5, 0.5, (3, density.size))
    edges = np.cumsum([one.type.shape[0] for one in model.value_vars])[:-1]
    with pytensor.config.change_flags(cxx=""):
        logp = pytensor.function(model.value_vars, model.logp(), mode=pytensor.compile.Mode("py", None))
    assert density.log(points) == pytest.approx([logp(*np.split(point, edges)).item() for point in points])


def test_weighted_points_agree_with_the_no_u_turn_sampler(small):
    """Independently computed; the tolerance is about three of that sampler's own standard errors."""
    from forecast.growth.bayesian.sampling import no_u_turn, weighted_points

    (first, one), (_, two), *_ = weighted_points(small[1], 750, 250)
    assert converged(one)
    assert two["draws"] == 2 * one["draws"]
    other = no_u_turn(small[1], 80, 60, seed=1)[0]
    for name, values in first.items():
        assert np.log(values).mean(axis=0) == pytest.approx(
            np.log(other[name]).mean(axis=0), abs=0.25 * np.log(values).std(axis=0).max()
        )
        assert np.log(values).std(axis=0) == pytest.approx(np.log(other[name]).std(axis=0), rel=0.25)


def test_too_few_draws_give_no_answer():
    with pytest.raises(AnalysisError, match="did not converge"):
        fit_population(small_data(), BayesianSection.model_validate({"draws": 10, "tune": 10}), 0, None)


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


def test_digs_at_the_deepest_readings_show_the_bias(tmp_path):
    line = simulate_line(seed=1, tools=SHALLOW)
    run = line.runs[-1]
    dug = pd.DataFrame({"id": run.features["id"], "depth_mm": line.depth_mm[run.pit_of_row, -1]})
    dug.assign(date=run.date).loc[run.features["depth_frac"].nlargest(60).index].to_csv(
        tmp_path / "digs.csv", index=False
    )
    path = write_simulated(tmp_path, line, bayesian={"field_measurements": "digs.csv"})
    fit = gather_evidence(load_project(path)).fit
    assert fit.facts["runs"][1]["bias_mm"]["mean"] == pytest.approx(-0.07 * 9.5, abs=0.25)
    assert fit.growth.rate().mean.mean() == pytest.approx(
        line.pits.rate_mm_per_yr[run.pit_of_row].mean(), rel=0.3
    )
