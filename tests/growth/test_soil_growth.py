"""Expected values are analytic: the published law with a lognormal scatter."""

import datetime as dt
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from forecast.analysis.evidence import gather_evidence
from forecast.errors import InputError
from forecast.growth.soil import soil_growth
from forecast.inputs.soil.exposure import read_exposure
from forecast.output.chapters.soil import soil_chapter
from forecast.output.document import Picture
from forecast.output.wording import Show
from forecast.project.file import load_project
from forecast.project.soil_models import load_model, shipped_models
from forecast.units import years_between
from tests.builders import make_project, write_project
from tests.corroded import corrode
from tests.soil.made_up_pits import CLAY

RUN, INSTALLED = dt.date(2022, 1, 1), dt.date(1982, 1, 1)
LINE = {"installed": INSTALLED}
SOIL = {
    "texture": "Clay", "redox": "0.18 V", "ph": 5.9, "resistivity": "6,000 ohm-cm", "chloride": "50 mg/kg",
    "bicarbonate": "19 ppm", "sulfate": "<130 ppm", "potential": "-860 mV", "water": "24 %",
    "bulk_density": "1230 kg/m3", "coating": "Coal Tar",
}  # fmt: skip


def grow(project, count=1, changes=None, **columns):
    return soil_growth(project, corrode(project, [0.1] * count, **columns), RUN, changes)


def with_table(folder, table, line=LINE, **soil):
    (folder / "soil.csv").write_text(table)
    return load_project(write_project(folder, line=line, soil={"file": "soil.csv", **soil}))


def flagged(fit):
    return {flag.name: np.flatnonzero(flag.rows).tolist() for flag in fit.flags}


@pytest.mark.parametrize("years", [10.0, -7.0, np.array([3.0, 45.0])])
def test_growth_is_the_power_law_with_its_scatter(years):
    law, age_yr = load_model().sets["clay"], years_between(INSTALLED, RUN)
    median = law.median_depth_mm(CLAY, age_yr + years) - law.median_depth_mm(CLAY, age_yr)
    mean, variance = grow(make_project(line=LINE, soil=SOIL), 2).growth.after(years)
    np.testing.assert_allclose(mean, median * np.exp(law.scatter**2 / 2))
    np.testing.assert_allclose(variance, mean**2 * np.expm1(law.scatter**2))


def test_the_rate_is_the_slope_on_the_day_of_the_run():
    growth = grow(make_project(line=LINE, soil={"texture": "loam"})).growth
    mean, variance = growth.after(1e-4)
    np.testing.assert_allclose(growth.rate(), [mean / 1e-4, variance / 1e-8], rtol=1e-4)


def test_a_pit_on_a_pipe_younger_than_t0_still_grows():
    project = make_project(line={"installed": "2021-01-01"}, soil=SOIL)
    fit = soil_growth(project, corrode(project, [0.001]), RUN)
    assert 0 < fit.growth.after(0.5).mean[0] < 0.2
    assert "young_pipe" in flagged(fit)


@pytest.mark.parametrize("internal_rate", [0.001, 0.3])
def test_each_surface_has_its_own_growth_and_an_unknown_one_the_worse(internal_rate):
    project = make_project(line=LINE, soil=SOIL, growth={"internal_rate": f"{internal_rate} mm/yr"})
    fit = grow(project, 3, surface=["external", "internal", "unknown"])
    mean, variance = pickle.loads(pickle.dumps(fit)).growth.after(10.0)
    assert mean[1] == pytest.approx(10 * internal_rate)
    assert (mean[2], variance[2]) == (max(mean[:2]), max(variance[:2]))
    assert flagged(fit)["surface_unknown"] == [2]
    assert fit.growth.take(np.array([2])).after(10.0).mean == pytest.approx(mean[2:])


def test_a_negative_k_still_corrodes_and_warns():
    fit = grow(make_project(line=LINE, soil=SOIL | {"ph": 8.1, "bicarbonate": "360 ppm"}))
    assert fit.growth.rate().mean[0] > 0.02
    assert any(note.warning and "k ≤ 0" in note.text for note in fit.notes)


def test_a_defect_deeper_than_the_soil_explains_is_flagged():
    project = make_project(line=LINE, soil=SOIL)
    fit = soil_growth(project, corrode(project, [0.1, 0.6]), RUN)
    assert flagged(fit) == {"deeper_than_soil_predicts": [1]}


def test_changes_equal_the_same_values_in_the_project():
    changed = grow(make_project(line=LINE, soil={"ph": 5}), changes={"potential_v": -1.0, "coating": "fbe"})
    stated = grow(make_project(line=LINE, soil={"ph": 5, "potential": "-1 V", "coating": "FBE"}))
    np.testing.assert_array_equal(changed.growth.after(9.0), stated.growth.after(9.0))


def test_defects_take_their_segment_and_gaps_take_the_general_soil(tmp_path):
    project = with_table(tmp_path, "From (km),To (km),potential_mv\n1,2,-600\n0.1,1,-1100\n3,4,\n", ph=5.5)
    defects = corrode(project, [0.1] * 6, distance_m=[50, 100, 1000, 2000, 2500, 3500])
    fit = soil_growth(project, defects, RUN)
    rate = fit.growth.rate().mean
    assert rate[1] < rate[0] == rate[4] == rate[5] < rate[2] == rate[3]
    assert flagged(fit)["outside_soil_table"] == [0, 4]
    exposure = read_exposure(project, defects.distance_m, RUN)
    volts, given = exposure.likely_potential_v, ~np.isnan(exposure.potential_v)
    assert volts[given] == pytest.approx([-1.1, -0.6, -0.6])
    assert -1 < volts[0] < -0.7


def test_single_samples_reach_half_way_to_the_next(tmp_path):
    project = with_table(tmp_path, "distance_m,ph\n100,4.5\n300,7\n")
    rate = grow(project, 4, distance_m=[0, 199, 201, 900]).growth.rate().mean
    assert rate[0] == rate[1] > rate[2] == rate[3]


def test_a_segment_may_have_its_own_installation(tmp_path):
    project = with_table(tmp_path, "from_m,installed\n0,1960\n10,2010\n", line={})
    assert grow(project, 2).facts["soils"]["age_yr"] == [61.5, 11.5]


def test_the_example_line_takes_its_rates_from_the_soil(command, tmp_path):
    example = Path(__file__).parents[2] / "data" / "soil-line" / "project.toml"
    assert command("run", example, "--out", tmp_path).code == 0
    rate = pd.read_csv(tmp_path / "defects.csv")["rate_mm_per_yr"]
    assert rate[0] == rate[1] < rate[5] < rate[4] == 0.05 < rate[2] == rate[3]


def test_no_defects(tmp_path):
    welds_only = "type,distance_m,depth_pct,length_mm\ngirth weld,0,,\n"
    project = load_project(write_project(tmp_path, welds_only, line=LINE, soil=SOIL))
    evidence = gather_evidence(project)
    assert evidence.fit.growth.after(5.0).mean.shape == (0,)
    assert Picture in set(map(type, soil_chapter(evidence, Show(project.units)).blocks))


def test_a_model_file_is_an_input_of_the_project_and_a_shipped_name_is_not(tmp_path):
    (tmp_path / "own.json").write_bytes(shipped_models()["field-refit"].read_bytes())
    own, named = (
        load_project(write_project(tmp_path, line=LINE, soil=SOIL | {"model": model}))
        for model in ("own.json", "Field refit")
    )
    assert set(own.files) - set(named.files) == {"own.json"}
    assert grow(own).growth.rate() == grow(named).growth.rate()


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"line": LINE}, r"needs a \[soil\] section"),
        ({"soil": SOIL}, "installed"),
        ({"line": LINE, "soil": {"potential": "850 mV"}}, "doubtful sign"),
        ({"line": LINE, "soil": {"potential": "-850 V"}}, "doubtful unit"),
        ({"line": LINE, "soil": {"potential": "-0.85 mV"}}, "doubtful unit"),
        ({"line": LINE, "soil": {"potential": -0.85}}, "no unit"),
        ({"line": LINE, "soil": {"texture": "clay lome"}}, 'Did you mean "clay loam"'),
        ({"line": LINE, "soil": {"sand": "50 %", "silt": "20 %", "clay": "10 %"}}, "add up"),
        ({"line": LINE, "soil": {"coating": "paint"}}, "no score"),
        ({"line": LINE, "soil": {"model": "none.json"}}, "no such soil model"),
    ],
)
def test_bad_soil_gets_a_message(sections, message):
    with pytest.raises(InputError, match=message):
        grow(make_project(**sections))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from_m,to_m,ph\n0,120,5\n100,200,6\n", "row 2.*overlaps"),
        ("from_m,to_m,ph\n0,100,5\n300,200,6\n", "row 3.*not beyond"),
        ("from,to,ph\n0,100,5\n", "has no unit"),
        ("texture,ph\nclay,5\n", "no distances"),
    ],
)
def test_a_bad_soil_table_gets_a_message(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        grow(with_table(tmp_path, table))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda stored: stored.update(format_version=99), "newer"),
        (lambda stored: stored["sets"].pop("all"), '"all" is required'),
        (lambda stored: stored["sets"]["clay"].update(k_floor=0), "sets.clay.k_floor"),
        (lambda stored: stored.clear(), "not a model file"),
    ],
)
def test_a_damaged_model_file_gets_a_message(tmp_path, spoil, message):
    stored = json.loads(shipped_models()["published"].read_text(encoding="utf-8"))
    spoil(stored)
    (tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "model.json")
