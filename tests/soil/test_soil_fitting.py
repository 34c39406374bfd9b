"""Expected values are the known coefficients of simulated pits, or independently computed."""

import dataclasses

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from forecast.errors import AnalysisError
from forecast.project.soil_models import load_model
from forecast.soil.fitting.fit import fit_law, fit_soil, procedure
from forecast.soil.fitting.folds import assign_folds, related_groups
from forecast.soil.fitting.log_form import fit_log_form
from forecast.soil.fitting.published_form import fit_published_form
from forecast.soil.fitting.validation import cross_validate
from forecast.soil.model import Regression
from forecast.soil.variables import INPUTS, Pits, Soils
from tests.soil.made_up_pits import simulated_pits

PUBLISHED = load_model()
TRUE = load_model().sets["all"].model_copy(update={"k_floor": 1e-3})


def with_inputs(pits, **columns):
    return dataclasses.replace(pits, soils=Soils.of(len(pits), **pits.soils.values | columns))


def test_the_published_form_recovers_its_coefficients():
    law = fit_published_form(simulated_pits(scatter=0, law=TRUE), INPUTS).law
    assert law.slopes == pytest.approx(TRUE.slopes, rel=1e-3)
    assert law.t0_yr == pytest.approx(2.88, rel=1e-3)


def test_its_95_percent_intervals_hold_about_that_share():
    held = [
        found.low <= TRUE.slopes[name] <= found.high
        for seed in range(25)
        for name, found in fit_published_form(
            simulated_pits(seed=seed, law=TRUE), INPUTS
        ).coefficients.items()
        if name in INPUTS
    ]
    assert 0.9 <= np.mean(held) <= 0.99


def test_one_wild_point_does_not_steer_a_series():
    age_yr = np.arange(3.0, 23.0)
    depth_mm = 0.3 * (age_yr - 2) ** 0.6 * np.where(age_yr == 21, 5, 1)
    law = fit_published_form(Pits(depth_mm, age_yr, Soils.of(20)), ()).law
    assert (law.k.intercept, law.alpha.intercept) == pytest.approx((0.3, 0.6), rel=0.1)


def test_the_log_form_recovers_its_coefficients():
    true = TRUE.model_copy(update={"form": "log", "k": Regression(intercept=0.3, slopes={"ph": -0.35})})
    law = fit_log_form(simulated_pits(scatter=0, law=true), true.inputs, held_percent=0).law
    assert law.slopes == pytest.approx(true.slopes, rel=0.02)
    assert law.t0_yr == pytest.approx(2.88, abs=0.1)


def test_cooks_distance_is_that_of_statsmodels():
    pits = simulated_pits()
    expected = OLS(np.log(pits.depth_mm), fit_log_form(pits, INPUTS).jacobian).fit().get_influence()
    found = fit_law(fit_log_form, pits, INPUTS, np.arange(len(pits)))
    np.testing.assert_allclose(found.cooks_distance, expected.cooks_distance[0], atol=1e-9)


def test_the_form_that_made_the_data_validates_better():
    assert (
        fit_soil(simulated_pits(scatter=0.02, law=load_model().sets["clay loam"]), PUBLISHED).best_form
        == "published"
    )


@pytest.mark.parametrize("estimator", [fit_log_form, fit_published_form])
def test_protection_that_seems_to_harm_is_left_out(estimator):
    pits = simulated_pits()
    mirrored = with_inputs(pits, potential_v=-1.72 - pits.soils.values["potential_v"])
    fit = fit_law(estimator, mirrored, INPUTS, np.arange(len(pits)))
    assert fit.wrong_sign == ("potential_v",)
    assert "potential_v" not in fit.law.inputs


def test_ages_and_reused_samples_share_a_fold():
    pits = simulated_pits().take(np.append(np.arange(120), 0))
    pits.age_yr[-1] = 77
    groups, _ = related_groups(pits, INPUTS)
    for seed in range(5):
        folds = assign_folds(groups, seed)
        assert folds[0] == folds[-1]
        assert all(len(set(folds[pits.age_yr == age])) == 1 for age in pits.age_yr)
        assert len(set(folds)) == 10


def test_a_folds_own_depths_never_reach_its_predictions():
    pits, fit = simulated_pits(), procedure(fit_log_form, INPUTS)
    groups, _ = related_groups(pits, INPUTS)
    folds = assign_folds(groups, seed=0)
    spoilt = dataclasses.replace(pits, depth_mm=np.where(folds == 0, 9.0, pits.depth_mm))
    before, after = (cross_validate(fit, some, groups, folds) for some in (pits, spoilt))
    assert ((before.mean_mm == after.mean_mm) == (folds == 0)).all()


def test_gaps_are_filled_or_the_input_left_out_with_a_note():
    pits, rows = simulated_pits(), np.arange(120)
    values = pits.soils.values
    ph, redox = np.where(rows < 5, np.nan, values["ph"]), np.where(rows < 70, np.nan, values["redox_mv"])
    fit = fit_soil(with_inputs(pits, ph=ph, redox_mv=redox, coating=0.7), PUBLISHED)
    assert set(INPUTS) - set(fit.fits["log"].law.inputs) == {"redox_mv", "coating"}
    assert fit.fits["anchored"].law.slopes["coating"] == pytest.approx(TRUE.slopes["coating"], rel=1e-3)
    assert len(fit.notes) == 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda pits: pits.take(slice(20)), "13 coefficients need 39 rows"),
        (lambda pits: dataclasses.replace(pits, age_yr=np.full(len(pits), 30.0)), "how depth grows with age"),
        (
            lambda pits: with_inputs(pits, sulfate_ppm=2 * pits.soils.values["chloride_ppm"]),
            "chloride, sulfate",
        ),
    ],
)
def test_what_the_rows_cannot_identify_stays_near_the_published_model(spoil, message):
    pits = spoil(simulated_pits())
    fit = fit_soil(dataclasses.replace(pits, depth_mm=2 * pits.depth_mm), PUBLISHED)
    assert list(fit.fits) == ["anchored"]
    assert message in fit.left_out["log"]
    assert fit.fits["anchored"].law.alpha.slopes == pytest.approx(TRUE.alpha.slopes, rel=0.35)
    assert abs(fit.fits["anchored"].log_residuals.mean()) < 0.01


def test_at_one_age_the_published_growth_is_kept_and_only_the_level_moves():
    pits = dataclasses.replace(simulated_pits(40), age_yr=np.full(40, 50.0))
    pits = dataclasses.replace(pits, depth_mm=3 * TRUE.median_depth_mm(pits.soils.values, 50.0))
    law = fit_soil(pits, PUBLISHED).fits["anchored"].law
    for age_yr in (20.0, 70.0):
        expected_mm = 3 * TRUE.median_depth_mm(pits.soils.values, age_yr)
        np.testing.assert_allclose(law.median_depth_mm(pits.soils.values, age_yr), expected_mm, rtol=1e-3)


@pytest.mark.parametrize("estimator", [fit_log_form, fit_published_form])
def test_k_is_fitted_again_when_alpha_is_floored(estimator):
    age_yr = np.linspace(50, 53, 20)
    fit = fit_law(estimator, Pits(3 * (age_yr / 50) ** -1.0, age_yr, Soils.of(20)), (), np.arange(20))
    assert np.abs(fit.log_residuals).max() < 0.2


def test_a_model_that_misses_its_own_rows_is_never_returned():
    two_lines = Pits(np.repeat([0.1, 6.0], [6, 4]), np.full(10, 30.0), Soils.of(10))
    with pytest.raises(AnalysisError, match=r"No model is saved.*whose median is 0\.1 mm"):
        fit_soil(two_lines, PUBLISHED)
