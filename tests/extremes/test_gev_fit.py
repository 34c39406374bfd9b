"""Expected values are analytic, or independently computed by SciPy (whose c is −ξ)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.integrate import quad

from forecast.errors import AnalysisError, InputError
from forecast.extremes.bootstrap import anderson_darling, bootstrap, rounding_step
from forecast.extremes.extrapolation import FirstFailure, Found, WholeLine, answer
from forecast.extremes.families import fit_families
from forecast.extremes.fit import fit_gev, fit_gumbel
from forecast.extremes.gev import Gev
from forecast.extremes.likelihood import GUMBEL, XI_RANGE, maximise


def draw(xi, size, seed=0):
    return stats.genextreme.rvs(-xi, 5, 1, size=size, random_state=seed)


@pytest.mark.parametrize("xi", [-0.4, 0.0, 1e-9, 0.3])
def test_the_distribution_agrees_with_scipy_inside_and_outside_its_support(xi):
    ours, theirs, x = Gev(5.0, 2.0, xi), stats.genextreme(-xi, 5, 2), np.linspace(-4, 30, 40)
    assert ours.cdf(x) == approx(theirs.cdf(x))
    assert ours.exceedance(x) == approx(theirs.sf(x))
    assert ours.log_density(x) == approx(theirs.logpdf(x))
    assert ours.return_level(100) == approx(theirs.ppf(0.99))
    assert ours.mean == approx(theirs.mean())
    assert ours.upper_end == approx(theirs.support()[1])
    assert ours.largest_of(50).cdf(x) == approx(theirs.cdf(x) ** 50)


def test_the_mean_is_infinite_from_a_shape_of_one():
    assert np.isinf(Gev(0.0, 1.0, np.array([0.99, 1.0, 1.5, 2.0])).mean).tolist() == [False, True, True, True]


@pytest.mark.parametrize(
    ("xi", "family"), [(-0.3, "weibull"), (0.0, "gumbel"), (0.3, "frechet"), (1.2, "frechet")]
)
def test_the_fit_agrees_with_scipy_started_at_the_truth(xi, family):
    sample = draw(xi, 300)
    c, location, scale = stats.genextreme.fit(sample, -xi or 0.01, loc=5, scale=1)
    fit = fit_gev(sample)
    assert (fit.location, fit.scale, fit.xi) == approx((location, scale, -c), abs=1e-3)
    assert fit.family == family


@given(st.floats(-0.4, 0.8), st.integers(0, 999), st.sampled_from([1e-6, 25.4, 1e6]))
def test_the_fit_follows_a_change_of_unit_and_origin(xi, seed, factor):
    sample = draw(xi, 40, seed)
    fit, moved = fit_gev(sample), fit_gev((sample[::-1] + 1000) * factor)
    back = (moved.location / factor - 1000, moved.scale / factor, moved.xi)
    assert back == approx((fit.location, fit.scale, fit.xi), abs=1e-4)


def test_very_heavy_tails_converge():
    assert maximise(draw(1.1, (200, 65)))[1].all()


def test_small_gumbel_samples_are_called_gumbel_19_times_in_20():
    called = [fit_gev(sample).family == "gumbel" for sample in draw(0, (300, 25))]
    assert np.mean(called) == approx(0.95, abs=0.035)


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ([], "too few"),
        ([1, 2, 3], "too few"),
        ([2] * 9, "all 2"),
        ([1, 2] * 9, "only 2"),
        ([np.nan] * 9, "finite"),
    ],
)
def test_a_sample_that_cannot_be_fitted_is_refused(sample, message):
    with pytest.raises(InputError, match=message):
        fit_gev(sample)


def test_a_likelihood_that_collapses_onto_ties_is_no_answer():
    with pytest.raises(AnalysisError, match="80 of them equal the smallest"):
        fit_gev([1.0] * 80 + [1.1, 1.2, 1.3, 1.5, 2.0, 3.0])


def test_each_family_has_its_own_parameters():
    sample = draw(0.3, 200)
    fits = fit_families(sample, resamples=49).candidates
    laws = {"frechet": stats.invweibull, "gumbel": stats.gumbel_r}
    own = {name: {key: value.estimate for key, value in fit.parameters.items()} for name, fit in fits.items()}
    frechet = laws["frechet"](own["frechet"]["shape"], own["frechet"]["lower_end"], own["frechet"]["scale"])
    assert frechet.logpdf(sample).sum() == approx(fits["gev"].log_likelihood)
    assert tuple(own["gumbel"].values()) == approx(laws["gumbel"].fit(sample), rel=1e-4)
    for name, law in {
        "frechet_two_parameter": stats.invweibull,
        "weibull_two_parameter": stats.weibull_min,
    }.items():
        shape, _, scale = law.fit(sample, floc=0)
        assert own[name] == approx({"scale": scale, "shape": shape}, rel=1e-3)
        assert fits[name].log_likelihood == approx(law.logpdf(sample, shape, 0, scale).sum())


def test_the_bounded_weibull_is_the_gev_in_other_words():
    sample = draw(-0.3, 200)
    weibull = fit_families(sample, resamples=49).candidates["weibull"]
    end, scale, shape = (value.estimate for value in weibull.parameters.values())
    assert stats.weibull_max.logpdf(sample, shape, end, scale).sum() == approx(weibull.log_likelihood)


def test_the_test_of_fit_agrees_with_scipy():
    sample = draw(0.1, 50)
    theirs = stats.goodness_of_fit(stats.gumbel_r, sample, n_mc_samples=499, rng=0)
    ours = bootstrap(sample, fit_gumbel(sample), GUMBEL, resamples=999, seed=0)
    assert anderson_darling(sample, ours.fit) == approx(theirs.statistic, rel=1e-3)
    assert ours.p_value == approx(theirs.pvalue, abs=0.07)


def test_a_mixture_is_rejected_but_mere_rounding_is_not():
    assert fit_families(np.r_[draw(0, 60), draw(0, 60, 1) + 9], resamples=99).gev.p_value < 0.05
    assert fit_families(draw(0, 400).round(), resamples=99).gev.p_value > 0.05


def test_the_rounding_step_is_found():
    assert rounding_step(draw(0, 99).round(1) * 25.4) == approx(2.54)
    assert rounding_step(draw(0, 99)) == 0


def test_a_long_sample_gets_the_interval_of_its_own_size():
    sample = draw(0, 20_000)
    location = bootstrap(sample, fit_gumbel(sample), GUMBEL, resamples=399, seed=0).estimate(
        lambda g: g.location
    )
    assert location.high - location.low == approx(2 * 1.96 * np.sqrt(1.1087 / 20_000), rel=0.15)


def test_failed_refits_are_counted_and_too_many_leave_no_interval():
    sample = draw(0, 40)
    spoilt = bootstrap(
        sample, fit_gev(sample), XI_RANGE, resamples=50, seed=0, as_recorded=lambda x: np.maximum(x, 7)
    )
    assert spoilt.failed > 5
    assert np.isnan([spoilt.p_value, spoilt.estimate(lambda gev: gev.xi).low]).all()


@pytest.mark.parametrize(("xi", "limits"), [(-0.2, [5.2]), (0.0, [6.5]), (0.3, [4.5, 5.5])])
def test_the_censored_fit_agrees_with_scipy(xi, limits):
    sample, limit = draw(xi, 300), np.resize(limits, 300)
    below = sample < limit
    data = stats.CensoredData(sample[~below], left=limit[below])
    c, location, scale = stats.genextreme.fit(data, -xi or 0.01, loc=5, scale=1)
    fit = fit_gev(np.maximum(sample, limit), below)
    assert (fit.location, fit.scale, fit.xi) == approx((location, scale, -c), abs=2e-3)
    assert (fit.gumbel.location, fit.gumbel.scale) == approx(stats.gumbel_r.fit(data), abs=1e-3)


def test_censoring_passes_the_test_of_fit_and_widens_the_interval():
    sample = draw(0, 150)
    whole = fit_families(sample, resamples=99)
    cut = fit_families(np.maximum(sample, 6), resamples=99, censored=sample < 6)
    before, after = (one.candidates["gumbel"].parameters["location"] for one in (whole, cut))
    assert min(cut.gev.p_value, cut.gumbel.p_value) > 0.05
    assert after.low < 5 < after.high
    assert after.high - after.low > 1.3 * (before.high - before.low)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.4])
@pytest.mark.parametrize("floor", [-20.0, 6.0, 12.0])
def test_the_mean_above_a_floor_agrees_with_quadrature(xi, floor):
    law = stats.genextreme(-xi, 5, 1)
    start = max(floor, law.ppf(1e-15))
    assert Gev(5.0, 1.0, xi).mean_at_least(floor) == approx(start + quad(law.sf, start, np.inf)[0], rel=1e-6)


def line_of(unseen, *readings, sizing_std=0.0):
    return WholeLine(unseen, Found.among(np.array(readings), sizing_std))


@pytest.mark.parametrize(("unseen", "sizing_std"), [(30, 0.0), (30, 0.8), (0, 0.8)])
def test_the_whole_line_agrees_with_a_simulation_of_every_block(unseen, sizing_std):
    readings, random = np.array([6.0, 8.7, 9.0]), np.random.default_rng(1)
    blocks = np.c_[random.normal(readings, sizing_std, (40_000, 3)), draw(0.1, (40_000, unseen))]
    deepest = np.maximum(blocks.max(axis=1), 9.0)
    block, line = Gev(5.0, 1.0, 0.1), line_of(unseen, *readings, sizing_std=sizing_std)
    assert line.expected_deepest(block) == approx(deepest.mean(), rel=0.003)
    assert line.chance_of_reaching(block, 10) == approx(np.mean(deepest > 10), abs=0.01)
    assert line.deepest(block, 0.9) == approx(np.quantile(deepest, 0.9), rel=0.005)
    failure = FirstFailure(line, wall=11, age_years=10, exponent=0.6)
    years = 10 * (11 / deepest[deepest < 11]) ** (1 / 0.6) - 10  # of the lines that have not leaked
    assert failure.chance_within(block, 0) == 0
    assert failure.chance_within(block, 2) == approx(np.mean(years < 2), abs=0.01)
    assert failure.years(block, 0.2) == approx(np.quantile(years, 0.2), rel=0.03)


def test_no_answer_is_milder_than_the_pit_already_found():
    block, line = Gev(5.0, 1.0, -0.2), line_of(10, 10.5)
    assert line.expected_deepest(block) == 10.5
    assert line.chance_of_reaching(block, 10.4) == 1
    for wall in (10.0, 10.5):
        failure = FirstFailure(line, wall, 20, 1)
        assert (failure.years(block, 0.5), failure.chance_within(block, 0)) == (0, 1)


def test_a_fit_that_allows_no_sound_line_gives_no_time():
    failure = FirstFailure(line_of(10, 2.0), wall=3.0, age_years=20, exponent=1)
    starts_at_four = Gev(5.0, 0.5, 0.5)
    assert (failure.years(starts_at_four, 0.05), failure.chance_within(starts_at_four, 1)) == (0, 1)


@given(st.floats(-0.9, 1.5), st.floats(0, 1e6), st.floats(0.1, 1.9))
def test_more_line_less_wall_or_faster_growth_never_delays_the_failure(xi, blocks, exponent):
    def years(blocks=blocks, wall=30.0, exponent=exponent):
        return FirstFailure(line_of(blocks, 6.0), wall, 20, exponent).years(Gev(5.0, 1.0, xi), 0.05)

    worse = (years(blocks=2 * blocks), years(wall=25.0), years(exponent=exponent + 0.1))
    assert max(worse) <= years() + 1e-9


@pytest.mark.parametrize(("size", "family", "basis"), [(25, "gumbel", "gumbel"), (300, "weibull", "gev")])
def test_a_bounded_tail_is_chosen_only_when_enough_data_prove_it(size, family, basis):
    families = fit_families(Gev(5.0, 1.0, -0.5).quantile(np.arange(0.5, size) / size), resamples=49)
    level = answer(families, lambda gev: gev.return_level(1000))
    assert families.fit.gumbel_p_value < 0.05
    assert (families.fit.family, level.basis) == (family, basis)
    assert level.estimate == getattr(level, basis).estimate
