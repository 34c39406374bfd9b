"""Expected values are analytic, or independently computed by SciPy (whose c is −ξ)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from forecast.errors import AnalysisError, InputError
from forecast.extremes.bootstrap import anderson_darling, bootstrap, rounding_step
from forecast.extremes.extrapolation import FirstFailure, WholeLine, answer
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


def test_the_whole_line_agrees_with_a_simulation_of_every_block():
    deepest = draw(0.1, (20_000, 50)).max(axis=1)
    block, line = Gev(5.0, 1.0, 0.1), WholeLine(50, 0.0)
    failure = FirstFailure(line, wall=20, age_years=10, exponent=0.6)
    years = 10 * (20 / deepest) ** (1 / 0.6) - 10
    assert line.expected_deepest(block) == approx(deepest.mean(), rel=0.01)
    assert line.chance_of_reaching(block, 12) == approx(np.mean(deepest > 12), abs=0.01)
    assert failure.chance_within(block, 15) == approx(np.mean(years < 15), abs=0.01)
    assert failure.years(block, 0.05) == approx(np.quantile(years, 0.05), rel=0.03)


def test_no_answer_is_milder_than_the_pit_already_found():
    block, line = Gev(5.0, 1.0, -0.2), WholeLine(10, 9.5)
    assert line.expected_deepest(block) == 9.5
    assert line.chance_of_reaching(block, 9.4) == 1
    assert FirstFailure(line, 9.5, 20, 1).years(block, 0.5) == 0


@given(st.floats(-0.9, 1.5), st.floats(1, 1e6), st.floats(0.1, 1.9))
def test_more_line_less_wall_or_faster_growth_never_delays_the_failure(xi, blocks, exponent):
    def years(blocks=blocks, wall=30.0, exponent=exponent):
        return FirstFailure(WholeLine(blocks, 6.0), wall, 20, exponent).years(Gev(5.0, 1.0, xi), 0.05)

    assert max(years(blocks=2 * blocks), years(wall=25.0), years(exponent=exponent + 0.1)) <= years()


@pytest.mark.parametrize(("size", "basis"), [(20, "gumbel"), (300, "gev")])
def test_a_bounded_tail_is_relied_on_only_when_the_data_prove_it(size, basis):
    families = fit_families(draw(-0.3, size), resamples=49)
    level = answer(families, size, lambda gev: gev.return_level(1000))
    assert level.gumbel.estimate > level.gev.estimate
    assert level.estimate == getattr(level, basis).estimate
