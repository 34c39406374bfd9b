"""Both models from a project file, on simulated lines and a stand-in posterior."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import forecast
from forecast.analysis.evidence import gather_evidence
from forecast.errors import AnalysisError, InputError
from forecast.growth.bayesian import population
from forecast.output.chapters.repeat_growth import repeat_growth_chapter
from forecast.output.html import render_blocks
from forecast.output.wording import Show
from forecast.project.file import load_project
from forecast.project.sections.bayesian import BayesianSection
from forecast.simulation import Pipe, Tool, simulate_line
from tests.stand_in import HEALTHY, small_data, stand_in_draws, use_stand_in, write_simulated

LINE = simulate_line(seed=1, pits=400, pipe=Pipe(internal_share=0.3))
DEPTH_WARNINGS = ("lie dormant", "put down to the tool")


def gather(folder, line=LINE, **sections):
    return gather_evidence(load_project(write_simulated(folder, line, **sections)))


def said(evidence):
    return " ".join(note.text for note in evidence.fit.notes)


def test_two_runs_are_bayesian_and_say_what_was_assumed(tmp_path, monkeypatch):
    use_stand_in(monkeypatch, scatter=1.5)
    evidence = gather(tmp_path)
    fit = pickle.loads(pickle.dumps(evidence.fit))
    assert list(fit.facts["populations"]) == ["external", "internal"]
    assert fit.facts["runs"][0]["threshold_mm"] == pytest.approx(0.95, abs=0.1)
    for phrase in (
        "No reference feature tells",
        "states no reporting threshold",
        "scatters more than its vendor",
    ):
        assert phrase in said(evidence)
    assert "R-hat" in render_blocks(
        repeat_growth_chapter(fit, evidence.defects, Show(evidence.project.units)).blocks
    )


@pytest.mark.parametrize(("years", "bias"), [((0, 7), "7.0 %"), ((0, 4, 10), "10.0 %")])
def test_without_anchors_page_one_gives_the_bias_that_would_double_the_rates(
    tmp_path, monkeypatch, years, bias
):
    use_stand_in(monkeypatch, rate=0.095)  # 1 % of the wall a year
    line = simulate_line(seed=1, pits=400, years=years, pipe=Pipe(internal_share=0.8))
    warnings = " ".join(note.text for note in gather(tmp_path, line).fit.notes if note.warning)
    assert f"{bias} of the wall shallower than the first, internal defects grow twice" in warnings


@pytest.mark.parametrize(
    ("found", "expected"),
    [({}, []), ({"depth_share": 2}, ["lie dormant"] * 2), ({"slope": 0.3}, ["put down to the tool"])],
)
def test_a_steep_rise_with_depth_is_a_warning(tmp_path, monkeypatch, found, expected):
    use_stand_in(monkeypatch, **found)
    fit = gather(tmp_path).fit
    warnings = [note.text for note in fit.notes if note.warning]
    assert [phrase for text in warnings for phrase in DEPTH_WARNINGS if phrase in text] == expected


def test_only_bayesian_rates_get_an_interval(tmp_path, monkeypatch):
    use_stand_in(monkeypatch)
    defects = forecast.run(write_simulated(tmp_path, LINE)).defects
    low, mean, high = (defects[f"rate{part}_mm_per_yr"] for part in ("_p05", "", "_p95"))
    assert ((low > 0) & (low < mean) & (mean < high)).all()
    plain = forecast.run(write_simulated(tmp_path, LINE, growth={"model": "pit-to-pit"})).defects
    assert set(defects) - set(plain) == {low.name, high.name}


def test_pit_to_pit_has_a_floor(tmp_path):
    evidence = gather(tmp_path, growth={"model": "pit-to-pit", "floor": "0.05 mm/yr"})
    rate, floored = evidence.fit.growth.rate().mean, evidence.fit.flags[0].rows
    assert floored.any()
    assert (rate[floored] == 0.05).all()
    assert (rate[~floored] >= 0.05).all()
    chapter = repeat_growth_chapter(evidence.fit, evidence.defects, Show(evidence.project.units))
    assert "0.050 mm/yr" in render_blocks(chapter.blocks)


def test_soil_is_the_prior_of_external_defects_only(tmp_path, monkeypatch):
    use_stand_in(monkeypatch)
    groups = gather(tmp_path, soil={"texture": "clay"}).fit.facts["populations"]
    assert [group["prior"]["source"] for group in groups.values()] == ["soil", "default"]


@pytest.mark.parametrize("growth", [{}, {"rate": "0.2 mm/yr"}])
def test_the_soil_prior_says_nothing_of_rates_that_are_not_used(tmp_path, monkeypatch, growth):
    use_stand_in(monkeypatch)
    path = write_simulated(tmp_path, LINE, soil={"texture": "clay"}, growth=growth)
    last = LINE.runs[-1].table
    last.assign(surface=last["surface"].mask(last.index % 9 == 0)).to_csv(tmp_path / "run1.csv", index=False)
    evidence = gather_evidence(load_project(path))
    assert "Soil prior: Drawn from the soil class" in said(evidence)
    for phrase in ("NACE", "counts as exact", "the worse of"):
        assert phrase not in said(evidence)
    assert "surface_unknown" not in [flag.name for flag in evidence.fit.flags]


def test_mill_anomalies_and_old_sleeves_are_anchors(tmp_path, monkeypatch):
    use_stand_in(monkeypatch)
    line = simulate_line(seed=1, pits=400, pipe=Pipe(mill_share=0.2))
    sleeve = {"kind": "sleeve", "date": "2005-01-01", "from": "0 m", "to": "500 m"}
    anchors = gather(tmp_path, line, repair=[sleeve]).fit.facts["anchors"]
    assert min(anchors["mill_anomalies"], anchors["sleeved_defects"]) > 10
    later = gather(tmp_path, line, repair=[sleeve | {"date": "2014-01-01"}], bayesian={"mill_anchors": False})
    assert not any(later.fit.facts["anchors"].values())


def test_the_fit_does_not_depend_on_the_assessment(tmp_path, monkeypatch):
    given = use_stand_in(monkeypatch)
    gather(tmp_path)
    gather(tmp_path, assessment={"method": "b31g", "horizon": "20 yr"})
    np.testing.assert_equal(*map(asdict, given))


@pytest.mark.parametrize(
    ("header", "value"), [("depth_mm", "2.375"), ("Depth (%)", "25"), ("Field depth [in]", "0.0935")]
)
def test_field_depths_come_in_any_unit(tmp_path, monkeypatch, header, value):
    given = use_stand_in(monkeypatch)
    (tmp_path / "digs.csv").write_text(f"id,date,{header}\nR17-5,2017-08-01,{value}\n")
    evidence = gather(tmp_path, bayesian={"field_measurements": "digs.csv"})
    cells, expected_mm = given[0].cells, 2.375 - 9.5 * evidence.field.tool_defects.depth_frac[4]
    assert cells.mean[(cells.later_std == 0) & (cells.count > 0)] * 0.7413 == pytest.approx(
        [expected_mm], abs=0.002
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,date,depth_mm\nX9,2017-08-01,2\n", 'row 2, column "id".*no corrosion defect "X9"'),
        ("id,date,depth_mm\nR17-5,2017-08-01,25\n", "row 2.*deeper than the wall"),
        ("id,date,depth_mm\nR17-5,,2\n", "row 2.*date is missing"),
        ("id,date,depth\nR17-5,2017-08-01,2\n", "no known unit"),
    ],
)
def test_bad_field_measurements_are_explained(tmp_path, text, message):
    (tmp_path / "digs.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        gather(tmp_path, bayesian={"field_measurements": "digs.csv"})


def test_a_short_listing_without_overlap_in_depth_still_gets_rates(tmp_path, monkeypatch):
    use_stand_in(monkeypatch)
    evidence = gather(tmp_path, simulate_line(seed=1, pits=60, tools=[Tool(threshold_frac=0.9), Tool()]))
    assert evidence.fit.growth.rate().mean.min() > 0.05
    assert "rest largely on the prior" in said(evidence)


class TestSamplerAndCache:
    DATA = small_data()
    SETTINGS = BayesianSection.model_validate({})

    @pytest.fixture
    def attempts(self, monkeypatch):
        self.diagnostics, made = [HEALTHY], []

        def attempt(data, *_):
            for diagnostics in self.diagnostics:
                made.append(diagnostics)
                yield population.Population(stand_in_draws(rate=data.rate_mm_per_yr[0]), diagnostics)

        monkeypatch.setattr(population, "attempts", attempt)
        return made

    def fit(self, cache, data=DATA, seed=0):
        return population.fit_population(data, self.SETTINGS, seed, cache)

    @pytest.mark.parametrize("fault", [{"r_hat": 1.2}, {"r_hat": np.nan}, {"ess": 30}, {"divergences": 90}])
    def test_no_answer_without_convergence(self, attempts, tmp_path, fault):
        self.diagnostics = [HEALTHY | fault] * 3
        with pytest.raises(AnalysisError, match=r"R-hat.*sample size.*divergences.*pit-to-pit"):
            self.fit(tmp_path)
        assert len(attempts) == 3
        assert not list(tmp_path.iterdir())

    def test_it_stops_at_the_first_attempt_that_converges(self, attempts):
        self.diagnostics = [HEALTHY | {"r_hat": 1.0102}, HEALTHY, HEALTHY]
        assert (self.fit(None).diagnostics, len(attempts)) == (HEALTHY, 2)

    def test_a_kept_fit_is_the_same_fit(self, attempts, tmp_path):
        fresh, kept = self.fit(tmp_path), self.fit(tmp_path)
        np.testing.assert_equal(vars(kept.draws), vars(fresh.draws))
        assert (kept.diagnostics, len(attempts)) == (fresh.diagnostics, 1)
        self.fit(tmp_path, seed=1)
        self.fit(tmp_path, replace(self.DATA, rate_mm_per_yr=np.ones(2)))
        assert len(attempts) == 3

    def test_a_fit_of_another_version_or_model_is_not_served(self, attempts, tmp_path, monkeypatch):
        self.fit(tmp_path)
        monkeypatch.setattr(population, "version", lambda name: "99")
        self.fit(tmp_path)
        (tmp_path / "model.py").write_text("CHAINS = 5")
        monkeypatch.setattr(population, "_MODEL_FOLDER", tmp_path)
        self.fit(tmp_path)
        assert len(attempts) == 3

    def test_a_damaged_or_unwritable_cache_means_a_new_fit(self, attempts, tmp_path):
        self.fit(tmp_path)
        (path,) = tmp_path.iterdir()
        path.write_bytes(path.read_bytes()[:500])
        self.fit(tmp_path)
        self.fit(path / "under a file")
        assert len(attempts) == 3
