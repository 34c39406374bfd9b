"""Growth's quantiles. Expected values are SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm, norm

from forecast.growth.base import CoveredGrowth, EitherGrowth, LinearGrowth, SkewedGrowth
from forecast.growth.changed import FactoredGrowth

KNOWN = lognorm(0.6, scale=0.08)
RATES = np.array([KNOWN.mean(), 0.2, 0]), np.array([KNOWN.std(), 0, 0])


@pytest.mark.parametrize("probability", [0.01, 0.5, 0.999])
def test_each_shape_gives_its_own_quantile(probability):
    skewed, plain = SkewedGrowth(*RATES), LinearGrowth(*RATES)
    assert skewed.quantile(10, probability) == pytest.approx([10 * KNOWN.ppf(probability), 2, 0])
    assert plain.quantile(1, probability)[0] == pytest.approx(
        max(norm.ppf(probability, KNOWN.mean(), KNOWN.std()), 0)
    )
    for chosen in (True, False):
        either = EitherGrowth(np.full(3, chosen), skewed, plain)
        assert either.quantile(5, probability) == pytest.approx(
            (skewed if chosen else plain).quantile(5, probability)
        )


@pytest.mark.parametrize("kind", [LinearGrowth, SkewedGrowth])
def test_a_scenario_that_changes_nothing_keeps_the_shape(kind):
    same = FactoredGrowth(kind(*RATES), 2.0, np.ones(3), np.ones(3))
    assert same.quantile(10, 0.99) == pytest.approx(kind(*RATES).quantile(10, 0.99))


def test_the_allowance_reaches_the_tail_of_skewed_growth_alone():
    mean, variance = CoveredGrowth(SkewedGrowth(*RATES), 1.28).after(10)
    assert (mean + 1.28 * np.sqrt(variance))[0] == pytest.approx(10 * KNOWN.ppf(norm.cdf(2.28)))
    np.testing.assert_equal(
        *(tuple(each.after(10)) for each in (CoveredGrowth(LinearGrowth(*RATES), 1.28), LinearGrowth(*RATES)))
    )


@given(st.floats(0.01, 1), st.floats(0.001, 1), st.sampled_from([(1.2, 1), (1, 1.2), (1.2, 1.2)]))
def test_faster_or_less_certain_growth_never_gets_a_smaller_bound(rate, std, worse):
    def bound(rate, std):
        mean, variance = CoveredGrowth(SkewedGrowth(np.array([rate]), np.array([std])), 1.2816).rate()
        return (mean + 1.2816 * np.sqrt(variance))[0]

    assert bound(rate * worse[0], std * worse[1]) >= bound(rate, std)
