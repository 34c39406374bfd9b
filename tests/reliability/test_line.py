import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from forecast.errors import InputError
from forecast.output.chapters.reliability import reliability_chapter
from forecast.output.document import Picture
from forecast.output.wording import Show
from forecast.reliability import line
from forecast.reliability.assess import Sizes, assess_reliability
from forecast.reliability.bulk import annual
from tests.builders import make_project, steady, write_project
from tests.corroded import corrode
from tests.reliability.direct import simulate_bursts

GENTLE = {"pressure": "12 MPa"}


def project_of(line=None, years=10, **reliability):
    return make_project(line=line, assessment={"horizon": f"{years} yr"}, reliability=reliability)


def assess(project, defects, rate=0.15, sizes=None, excluded=None):
    growth = steady(len(defects), rate, rate / 2)
    excluded = defects.repaired if excluded is None else np.array(excluded)
    return assess_reliability(project, defects, growth, sizes or Sizes.alone(defects), excluded)


def one_defect(line=None, depth=0.25, **reliability):
    project = project_of(line, **reliability)
    return assess(project, corrode(project, [depth]))


def warnings(found):
    return " ".join(note.text for note in found.notes if note.warning)


@pytest.mark.parametrize("joints", [1, 4, 12])
def test_the_system_figure_agrees_with_a_direct_simulation(joints):
    project = project_of(years=6)
    defects = corrode(project, np.linspace(0.35, 0.45, 12), joint=(np.arange(12) % joints).astype(str))
    ours = assess(project, defects).by_year
    simulated, _ = simulate_bursts(defects, steady(12, 0.15, 0.075), 6, draws=150_000)
    assert ours["cumulative_burst"][1:].to_numpy() == approx(simulated[1:], rel=0.1)
    assert ours["annual_burst"][6] == approx(annual(simulated)[6], rel=0.15)
    assert (ours["annual_burst"] < 1.01 * ours["summed_annual_burst"]).all()


@pytest.mark.parametrize(
    ("rate", "years", "warned"), [(0.3, 20, True), (0.3, 2, False), (0.02, 20, False), (0, 20, False)]
)
def test_the_tail_of_growth_is_a_warning_where_its_spread_counts(rate, years, warned):
    project = project_of(years=years)
    found = assess(project, corrode(project, [0.25]), rate)
    assert ("take growth as normal" in warnings(found)) == warned


def test_harmless_pits_do_not_condemn_a_line():
    project, count = project_of(years=2, location="offshore"), 100_000
    defects = corrode(project, np.full(count, 0.1), length_mm=25.0, distance_m=np.arange(count))
    found = assess(project, defects, rate=0.02)
    assert found.by_year["summed_annual_failure"][0] > 0.5
    assert found.by_year["annual_failure"].max() < 1e-8
    assert np.isinf(found.target_years).all()
    assert "defect-free pipe would miss" in warnings(found)


def test_a_real_defect_is_due_though_sound_pipe_misses_the_target():
    project = project_of()
    found = assess(project, corrode(project, [0.05, 0.4], length_mm=[20, 200]), rate=0.02)
    assert found.target_years.tolist() == [np.inf, 0]


def test_a_colony_counts_once_as_its_combination():
    project = project_of(GENTLE)
    members = corrode(project, [0.4] * 3, length_mm=80.0, distance_m=[1.0, 1.1, 1.2])
    colony = assess(project, members, sizes=Sizes(np.full(3, 0.35), members.depth_std, np.full(3, 280.0)))
    whole = assess(project, corrode(project, [0.35], length_mm=280.0))
    assert colony.failure_probability == approx(whole.failure_probability[0])
    assert colony.by_year["annual_burst"].to_numpy() == approx(whole.by_year["annual_burst"], rel=1e-3)
    assert len(set(colony.target_years)) == len(colony.worst) == 1
    assert colony.by_year["cumulative_leak"].iloc[-1] > 3 * whole.by_year["cumulative_leak"].iloc[-1]


def test_a_combination_never_hides_a_worse_member():
    project = project_of()
    defects = corrode(project, [0.7], length_mm=60.0)
    combined = assess(project, defects, sizes=Sizes(np.array([0.1]), defects.depth_std, np.array([100.0])))
    assert combined.failure_probability == approx(assess(project, defects).failure_probability)


@pytest.mark.parametrize("location", ["on-land", "offshore"])
def test_repairs_on_their_dates_keep_the_target(location):
    project, random = project_of(GENTLE, years=15, location=location), np.random.default_rng(1)
    defects = corrode(project, random.uniform(0.1, 0.3, 30), distance_m=random.uniform(0, 2000, 30))
    found = assess(project, defects)
    due = found.target_years
    assert 0 < due.min() == approx(found.facts["after_repairs"]["years_to_target"])
    assert defects.depth_frac[due.argmin()] > 0.27 and np.isinf(due).any()
    for year in (8, 12, 15):
        left = assess(project, defects, excluded=due <= year)
        table, name = (left.by_year, "failure") if location == "offshore" else (left.by_kilometre, "burst")
        ratio = (table[f"annual_{name}_after_repairs"] / table["target"])[table["year"] == year]
        assert ratio.max() <= 1.001
        assert ratio.max() > 0.3 or year < due.min(), "more was repaired than the target needs"


def test_a_line_over_target_is_repaired_to_last_a_year():
    project = project_of(GENTLE)
    due = assess(project, corrode(project, np.linspace(0.2, 0.45, 45))).target_years
    assert 0 < (due == 0).sum() < 45
    assert due[due > 0].min() > 1


def test_as_found_leaves_out_only_what_is_repaired():
    project = project_of(GENTLE)
    found = assess(
        project,
        corrode(project, [0.7, 0.6, 0.3], repaired=[True, False, False]),
        excluded=[True, True, False],
    )
    assert found.by_year["annual_burst"][0] == approx(found.failure_probability[1:].sum(), rel=0.02)
    assert found.by_year["annual_burst_after_repairs"][0] == approx(found.failure_probability[2], rel=0.02)
    assert found.failure_probability[0] > found.failure_probability[1]
    assert np.isinf(found.target_years[:2]).all()


def test_small_leaks_count_offshore_only():
    def due(location):
        project = project_of(GENTLE, location=location)
        return assess(project, corrode(project, [0.75], length_mm=5.0)).target_years[0]

    assert (due("offshore"), due("on-land")) == (0, np.inf)


def test_blocks_and_row_order_change_nothing(monkeypatch):
    project, random = project_of(GENTLE), np.random.default_rng(2)
    defects = corrode(project, random.uniform(0.1, 0.4, 60), distance_m=random.uniform(900, 1100, 60))
    whole = assess(project, defects)
    monkeypatch.setattr(line, "_BLOCK", 7)
    pieces = assess(project, defects.take(np.arange(60)[::-1]))
    assert pieces.target_years[::-1] == approx(whole.target_years)
    pd.testing.assert_frame_equal(pieces.by_kilometre, whole.by_kilometre, atol=1e-14)


def test_worse_never_lengthens():
    project = project_of(GENTLE, years=30)
    defects = corrode(project, [0.2, 0.25])
    first = assess(project, defects).target_years.min()
    for name in ("maop_mpa", "depth_frac", "depth_std", "length_mm"):
        worse = replace(defects, **{name: 1.05 * getattr(defects, name)})
        assert assess(project, worse).target_years.min() < first
    assert assess(project, defects, rate=0.2).target_years.min() < first < np.inf


def test_a_pressure_test_counts_for_less_the_older_it_is():
    def tested(date, line=None):
        return one_defect(line, test_pressure="18.75 MPa", test_date=date).failure_probability[0]

    laid = {"installed": "1980-01-01"}
    assert tested("2022-03-01") < tested("2019-01-01", laid) < tested("2019-01-01")
    assert tested("2019-01-01") < one_defect().failure_probability[0]


def test_a_test_that_the_defect_could_not_have_held_is_not_credited():
    found = one_defect(depth=0.8, test_pressure="30 MPa", test_date="2022-03-01")
    assert [flag.name for flag in found.flags] == ["pressure_test_not_credited"]
    assert found.failure_probability == approx(one_defect(depth=0.8).failure_probability)


def test_the_distributions_can_be_replaced():
    usual = one_defect().failure_probability[0]
    protected = one_defect(regulating_pressure="15 MPa", safety_pressure="165 bar")
    assert protected.facts["distributions"]["pressure"]["mean"] == approx(1.033, abs=5e-4)  # published
    better = [
        protected,
        one_defect({"supplementary_material": True}),
        one_defect(model_distribution="lognormal"),
    ]
    assert all(found.failure_probability[0] < 0.8 * usual for found in better)
    assert one_defect(wall_cov="6 %").failure_probability[0] > 1.5 * usual


def test_classes_beyond_the_code_check_are_warned_of():
    found = one_defect(fluid="D", location="very high population")
    assert found.facts["target"] == approx(5e-6 / (150 * 0.8128**3))  # Eq. C.4
    assert "RP-F101 (2004) has no factors" in warnings(found)
    assert "the code check uses normal" in warnings(one_defect(fluid="natural gas", location="platform"))
    assert one_defect({"safety_class": "high"}, fluid="B", location="remote").facts["safety_class"] == "high"
    assert not warnings(one_defect(GENTLE, years=2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fluid": "D"}, "surroundings"),
        ({"location": "platform"}, "with the fluid"),
        ({"test_pressure": "20 MPa"}, "belong together"),
        ({"surges_per_year": 3}, "settings"),
        ({"regulating_pressure": "16 MPa", "safety_pressure": "15 MPa"}, "swapped"),
        ({"regulating_pressure": "15 bar", "safety_pressure": "16 bar"}, "units"),
        ({"location": "offshore", "safety_class": "very high"}, "no offshore target"),
    ],
)
def test_bad_keys_are_explained(keys, message):
    with pytest.raises(InputError, match=message):
        one_defect(**keys)


@pytest.mark.parametrize("location", ["on-land", "offshore"])
@pytest.mark.parametrize(("depths", "pictures"), [([], 0), ([0.0], 3), ([0.3, 1.0], 3)])
def test_any_line_has_a_chapter_and_tables(location, depths, pictures):
    project = project_of(years=2.5, location=location)
    found = pickle.loads(pickle.dumps(assess(project, corrode(project, depths))))
    chapter = reliability_chapter(found, Show(project.units))
    assert sum(isinstance(block, Picture) for block in chapter.blocks) == pictures
    assert len(found.tables["reliability_by_defect"]) == 4 * len(depths)
    assert json.loads(json.dumps(found.facts, allow_nan=False))["location"] == location


def test_a_plain_project_from_end_to_end(tmp_path, command):
    listing = "id,distance_m,depth_pct,length_mm\nA,10,25,200\nB,2500,50,200\n"
    project = write_project(
        tmp_path,
        listing,
        run={"tolerance": "10.25 %"},
        growth={"rate": "0.1 mm/yr"},
        assessment={"reliability": True},
    )
    assert command("run", project, "--out", tmp_path / "out").code == 0
    # Independently computed.
    assert pd.read_csv(tmp_path / "out/defects.csv")["failure_probability"].tolist() == approx(
        [1e-4, 6.91e-3], rel=0.05
    )
    assert set(pd.read_csv(tmp_path / "out/reliability_by_km.csv")["from_m"]) == {0, 2000}
