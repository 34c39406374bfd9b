from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ndtr
from scipy.stats import lognorm, norm

from forecast.errors import AnalysisError
from forecast.growth.base import EitherGrowth, Growth, Moments, SkewedGrowth
from forecast.reliability.bulk import annual, failure_curves
from forecast.reliability.calibration import calibrate
from forecast.reliability.cases import Cases
from forecast.reliability.form import design_points
from forecast.reliability.limit_state import NAMES, STARTS, LimitState
from forecast.reliability.monte_carlo import sample_failure
from forecast.reliability.variables import Factor, Gumbel, Variables
from forecast.strength.part_a import Factors, allowable_pressure_mpa

PIPE = (812.8, 19.1, 530.9)
USUAL = Variables()


def case(length=200, depth=0.3, std=0.08, rate=0.15, rate_std=0.08, maop=14.0, **more):
    return Cases.of(*PIPE, maop, length, depth, std, rate_mm_per_yr=rate, rate_std_mm_per_yr=rate_std, **more)


def skewed(*size, rate=0.15, rate_std=0.08, **more):
    return replace(case(*size, **more), growth=SkewedGrowth(np.array([rate]), np.array([rate_std])))


@dataclass(frozen=True, eq=False)
class Slowing(Growth):
    def after(self, years):
        return Moments(np.full(1, 0.8 * years**0.6), np.full(1, (0.3 * years**0.6) ** 2))

    def rate(self):
        return self.after(1.0)


@pytest.mark.parametrize(
    ("defect", "variables", "year"),
    [
        (case(15, 0.6), USUAL, 0),
        (case(1000, 0.1, 0.16), USUAL, 0),
        (case(60, 0.2, 0.02, maop=13), USUAL, 0),
        (case(), USUAL, 12),
        (case(20, 0.5, rate=0.04), USUAL, 25),
        (case(rate=0, rate_std=0), USUAL, 20),
        (case(std=0, rate_std=0), USUAL, 10),
        (case(head_mpa=-4.0, depth=0.5), USUAL, 8),
        (case(test_mpa=17.5), USUAL, 0),
        (replace(case(), growth=Slowing()), USUAL, 15),
        (skewed(), USUAL, 12),
        (skewed(30, 0.2, maop=11, rate_std=0.1), USUAL, 12),
        (skewed(150, 0.15, 0.01, maop=10, rate=0.1, rate_std=0.15), USUAL, 10),
        (skewed(rate_std=0), USUAL, 10),
        (skewed(15, 0.6), USUAL, 1),
        (case(100), Variables(Gumbel(1.0, 0.06), Factor(1.1, 0.15, "lognormal"), length_std_mm=25), 5),
    ],
)
def test_bulk_agrees_with_monte_carlo(defect, variables, year):
    curve = failure_curves(defect, variables, year).failure[0]
    sampled = sample_failure(LimitState(defect, variables, year), 80_000)
    assert sampled.cumulative.standard_error < 0.04 * sampled.cumulative.probability
    assert curve[-1] == approx(sampled.cumulative.probability, rel=0.1)
    assert annual(curve)[-1] == approx(sampled.annual.probability, rel=0.1)


@pytest.mark.parametrize("defect", [case(test_mpa=17.5), skewed(test_mpa=17.5)], ids=["normal", "skewed"])
def test_years_after_a_pressure_test_err_on_the_safe_side(defect):
    curve = failure_curves(defect, USUAL, 6).failure[0]
    sampled = sample_failure(LimitState(defect, USUAL, 6), 80_000)
    assert curve[-1] == approx(sampled.cumulative.probability, rel=0.1)
    # A known shortfall: here the annual figure is high by more than the 10 % that holds without a test.
    assert 0.95 < annual(curve)[-1] / sampled.annual.probability < 1.25


def test_a_short_pit_leaks_and_does_not_burst():
    curves = failure_curves(case(5, 0.7, rate=0.2, rate_std=0.02), USUAL, 10)
    # Analytic: growth this sure is never cut off at zero, so the depth is normal.
    assert curves.leak[0, 10] == approx(ndtr((0.7 + 2 / 19.1 - 1) / np.hypot(0.08, 0.2 / 19.1)))
    assert curves.burst[0, 10] < 0.01 * curves.leak[0, 10] < 0.01 * curves.failure[0, 10]


def test_growth_is_never_negative():
    random, leak = (
        np.random.default_rng(0),
        failure_curves(case(depth=0.9, rate=0, rate_std=0.2), USUAL, 10).leak,
    )
    depth = random.normal(0.9, 0.08, 400_000) + np.maximum(random.normal(0, 2 / 19.1, 400_000), 0)
    assert leak[0, 10] == approx((depth >= 1).mean(), rel=0.01)  # independently computed


@pytest.mark.parametrize(("rate", "rate_std", "year"), [(0.1, 0.06, 20), (0.05, 0.1, 10), (0.3, 0.1, 20)])
def test_skewed_growth_leaks_as_its_lognormal_tail_says(rate, rate_std, year):
    """Independently computed, by SciPy's quadrature over the sizing error."""
    spread = np.sqrt(np.log1p((rate_std / rate) ** 2))
    growth = lognorm(spread, scale=rate * year / 19.1 * np.exp(-(spread**2) / 2))
    expected = norm(0.3, 0.08).expect(lambda depth: growth.sf(1 - depth), lb=-0.2, ub=1)
    leak = failure_curves(skewed(rate=rate, rate_std=rate_std), USUAL, year).leak[0, -1]
    assert leak == approx(expected, rel=0.1)


def test_each_defect_keeps_the_shape_of_its_own_growth():
    both, rates = case(length=np.array([30.0, 30.0]), maop=11), (np.full(2, 0.15), np.full(2, 0.08))
    mixed = replace(both, growth=EitherGrowth(np.array([True, False]), SkewedGrowth(*rates), both.growth))
    alone = [failure_curves(one, USUAL, 15).failure[0] for one in (skewed(30, maop=11), case(30, maop=11))]
    np.testing.assert_allclose(failure_curves(mixed, USUAL, 15).failure, alone)
    assert alone[0][-1] > 5 * alone[1][-1]


def test_annual_is_given_survival():
    assert annual(np.array([0.05, 0.1, 0.55, 1.0, 1.0])) == approx([0.05, 0.1, 0.5, 1, 1])  # analytic


@given(
    st.floats(1, 1500), st.floats(0, 1), st.floats(0, 0.16), st.floats(0, 0.5), st.floats(0, 0.2),
    st.sampled_from(["length", "depth", "rate", "maop"]),
)  # fmt: skip
def test_worse_is_never_safer(length, depth, std, rate, rate_std, worse):
    given = {"length": length, "depth": depth, "rate": rate, "maop": 14.0}
    better, worse = (
        failure_curves(case(std=std, rate_std=rate_std, **one), USUAL, 6, 0.05)
        for one in (given, given | {worse: given[worse] * 1.1})
    )
    assert (better.failure > 0).all() and (better.failure <= 1).all()
    assert (better.failure >= 0.999 * np.maximum(better.burst, better.leak)).all()
    assert (worse.failure >= 0.99 * better.failure).all()
    assert (worse.harmful >= 0.99 * better.harmful - 1e-11).all()


def test_form_is_exact_for_a_plane():
    (point,) = design_points(lambda u: 10 - u @ [3.0, 4.0], np.array([[0.0, 0], [5, -1]]))
    assert (point.beta, *point.u, *point.importance) == approx((2, 1.2, 1.6, 0.36, 0.64))  # analytic
    assert design_points(lambda u: -10 - u @ [3.0, 4.0], np.zeros((1, 2)))[0].beta == approx(-2)


def test_form_tells_a_poor_tool_from_a_poor_rate():
    def largest(defect):
        return NAMES[design_points(LimitState(defect, USUAL, 20).margin, STARTS)[0].importance.argmax()]

    assert largest(case(60, 0.4, 0.14, rate_std=0.01)) == "sizing"
    assert largest(case(60, 0.4, 0.02, rate_std=0.15)) == "growth"
    assert largest(case(60, 0.1, 0.02, rate_std=0.01)) == "model"


def test_a_solver_that_fails_says_so():
    with pytest.raises(AnalysisError, match="no design point"):
        design_points(lambda u: 1 + np.square(u).sum(axis=-1), np.ones((1, 2)))
    with pytest.raises(AnalysisError, match="survives"):
        sample_failure(LimitState(case(test_mpa=90.0), USUAL), 1000)
    with pytest.raises(AnalysisError, match="no finite size"):
        failure_curves(case(rate=np.nan), USUAL, 1)


def test_the_calibrated_gamma_m_meets_its_target():
    factors = Factors.of(1, 0.08)
    found = calibrate(case(maop=15.0), factors, USUAL, 2e-4)
    length, depth = found.table["length_mm"].to_numpy(), found.table["depth_frac"].to_numpy()
    assert allowable_pressure_mpa(*PIPE, depth, length, factors) == approx(15.0)
    allowed = allowable_pressure_mpa(*PIPE, depth, length, replace(factors, gamma_m=found.gamma_m_for_target))
    assert failure_curves(case(length, depth, maop=allowed), USUAL).failure.max() == approx(2e-4, rel=0.01)
    assert calibrate(case(maop=20.0), factors, USUAL, 1e-4).table.empty
