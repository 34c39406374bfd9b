"""Expected values are analytic or independently computed, as each test says."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecast.project.soil_models import load_model
from forecast.soil.distributions import fit_distribution
from forecast.soil.moments import growth_laws
from forecast.soil.outlook import outlook
from forecast.soil.polarisation import polarisation_rate_mm_per_yr
from forecast.soil.power_law import pit_depth_mm, pit_rate_mm_per_yr
from forecast.soil.protection import rate_factor_tenfold, rate_factor_through_alpha
from forecast.soil.texture import CLASS_OF_TEXTURE, usda_texture
from forecast.soil.validity import check_validity
from forecast.soil.variables import INPUTS, Soils
from tests.soil.made_up_pits import CLAY

MODEL, REFIT = load_model(), load_model("field-refit")
FIRST = np.array([0])
# From mild to aggressive, and well beyond the fitted range at both ends.
SWEEPS = {
    "potential_v": (-2.5, -0.2),
    "ph": (11, 3),
    "chloride_ppm": (0, 900),
    "water_pct": (2, 70),
    "coating": (0, 1),
}


def test_nothing_happens_before_t0():
    ages = np.array([0.0, 2.0, 3.0])
    assert not pit_depth_mm(0.2, 0.7, 3, ages).any()
    assert not pit_rate_mm_per_yr(0.2, 0.7, 3, ages).any()


@pytest.mark.parametrize(
    ("shares", "texture"),
    [
        ((92, 5, 3), "sand"), ((82, 12, 6), "loamy sand"), ((65, 25, 10), "sandy loam"),
        ((41, 41, 18), "loam"), ((20, 65, 15), "silt loam"), ((7, 88, 5), "silt"),
        ((60, 13, 27), "sandy clay loam"), ((33, 33, 34), "clay loam"), ((10, 56, 34), "silty clay loam"),
        ((52, 6, 42), "sandy clay"), ((7, 47, 46), "silty clay"), ((20, 20, 60), "clay"),
        ((45, 15, 40), "clay"), ((48, 47, 5), "sandy loam"),
    ],
)  # fmt: skip
def test_points_of_the_texture_triangle(shares, texture):
    assert usda_texture(*shares).item() == texture
    assert texture in CLASS_OF_TEXTURE


def test_stern_geary_by_hand():
    # B = 0.02605 V, so 0.5 ohm·m² passes 52.1 mA/m², at 0.00116 mm/yr each.
    assert polarisation_rate_mm_per_yr(0.5) == pytest.approx(52.1 * 0.00116, rel=2e-3)


def test_the_factor_through_alpha_is_the_ratio_of_the_slopes():
    before, after = (pit_rate_mm_per_yr(0.2, alpha, 3, 40) for alpha in (0.8, 0.8 - 0.05))
    assert rate_factor_through_alpha(-0.1, 0.8, 0.5, 37) == pytest.approx(after / before)


def test_the_tenfold_rule_matches_a_direct_average_and_is_monotone():
    shifts = np.linspace(-1.5, 0.4, 39)
    factors = 10 ** np.outer(shifts / 0.1, 0.5 + (np.arange(20_000) + 0.5) / 20_000)
    found = rate_factor_tenfold(shifts, spread=0.5)
    np.testing.assert_allclose(found, [factors.mean(axis=1), (factors**2).mean(axis=1)], rtol=1e-4)
    assert (np.diff(found) > 0).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skewed_input_is_drawn_like_its_sample(sign):
    sample = sign * np.random.default_rng(0).lognormal(1, 0.6, 4000)
    fitted, levels = fit_distribution(sample), np.array([0.05, 0.5, 0.95])
    assert fitted.family == "lognormal"
    np.testing.assert_allclose(fitted.quantile(levels), np.quantile(sample, levels), rtol=0.05)


def test_fully_known_inputs_give_the_analytic_lognormal():
    law = MODEL.sets["clay"]
    expected = stats.lognorm(law.scatter, scale=law.median_depth_mm(CLAY, 30))
    depth, _ = outlook(MODEL, Soils.of(texture="clay", **CLAY), np.array([[30.0]]), seed=0)
    np.testing.assert_allclose(
        np.ravel([depth.mean, depth.p05, depth.p95]),
        [expected.mean(), *expected.ppf([0.05, 0.95])],
        rtol=1e-3,
    )


@pytest.mark.parametrize("model", [MODEL, REFIT], ids=["published", "refit"])
@pytest.mark.parametrize("missing", [(), ("coating",), ("potential_v", "ph"), INPUTS])
def test_quadrature_agrees_with_plain_monte_carlo(model, missing):
    random, law, count = np.random.default_rng(1), model.law("clay loam"), 300_000
    known = {name: value for name, value in CLAY.items() if name not in missing}
    drawn = {name: model.population("clay loam")[name].quantile(random.random(count)) for name in missing}
    growth = law.median_depth_mm(known | drawn, 60) - law.median_depth_mm(known | drawn, 35)
    growth = growth * random.lognormal(0, law.scatter, count)
    laws = growth_laws(model, Soils.of(texture="clay loam", **known), np.array([35.0]), seed=0)
    mean, variance = laws.growth(FIRST, 25.0)
    assert mean[0] == pytest.approx(growth.mean(), rel=0.01)
    assert np.sqrt(variance[0]) == pytest.approx(growth.std(), rel=0.04)


@given(
    model=st.sampled_from([MODEL, REFIT]),
    swept=st.sampled_from(list(SWEEPS)),
    missing=st.sets(st.sampled_from(INPUTS)),
    texture=st.sampled_from(["clay", "clay loam", "sand", ""]),
    age_yr=st.floats(0.1, 90),
)
def test_growth_never_falls_with_time_or_with_a_worse_soil(model, swept, missing, texture, age_yr):
    count, years = 25, np.array([0, 0.01, 0.3, 1, 5, 50, 200])[:, None]
    known = {name: value for name, value in CLAY.items() if name not in missing}
    soils = Soils.of(count, texture, **known | {swept: np.linspace(*SWEEPS[swept], count)})
    for moment in growth_laws(model, soils, np.full(count, age_yr), seed=0).growth(np.arange(count), years):
        assert not moment[0].any()
        assert (np.diff(moment, axis=0) > 0).all()
        assert (np.diff(moment, axis=1) >= -1e-9 * moment[:, 1:]).all()


def test_a_site_does_not_depend_on_its_neighbours():
    soils = Soils.of(3, ["clay", "loam", "clay"], ph=[5, np.nan, 7])
    together, _ = outlook(MODEL, soils, np.full((3, 1), 30.0), seed=4)
    alone, _ = outlook(MODEL, soils.take(np.array([2])), np.full((1, 1), 30.0), seed=4)
    assert together.p95[2] == alone.p95[0]


def test_the_refit_says_when_it_holds_an_aggressive_input():
    soils = Soils.of(3, **CLAY | {"chloride_ppm": [1.5, 50, 300]})
    flags = {
        flag.name: flag.rows.tolist() for flag in check_validity(REFIT, soils, np.full(3, 30.0), 0).flags
    }
    assert flags == {"input_held": [False, False, True]}
