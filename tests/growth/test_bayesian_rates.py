"""Statistics and quadrature on a stand-in posterior. Expected values are analytic or simulated truth."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm, truncnorm

from forecast.growth.bayesian.cells import growth_cells
from forecast.growth.bayesian.constants import RATE_FREEDOM, STRAY_SHARE
from forecast.growth.bayesian.differences import between
from forecast.growth.bayesian.evidence import mean_depth_mm
from forecast.growth.bayesian.rates import posterior_rates
from forecast.growth.pit_to_pit import measured_rates
from forecast.growth.rarity import rarity
from tests.stand_in import made_up_readings, stand_in_draws

ORDINARY = [[2.0, 2.6]] * 5
CHANGE_STD_MM = np.hypot(0.75, 0.75)


def cut_off_pairs(count, growth_mm):
    random = np.random.default_rng(0)
    depth_mm = (
        random.gamma(4, 0.38, (count, 1)) + np.array([0, growth_mm]) + random.normal(0, 0.75, (count, 2))
    )
    return depth_mm[(depth_mm >= 0.95).all(axis=1)]


def apparent_growth_mm(depth_mm):
    """The most likely mean change, by SciPy's truncated normal and at the true scatter."""
    cells = next(growth_cells(made_up_readings(depth_mm)))
    means = np.linspace(0, 1, 1001)[:, None]
    return (
        means[
            (
                truncnorm.logpdf(cells.mean, cells.low - means, cells.high - means, means) @ cells.count
            ).argmax(),
            0,
        ]
        * CHANGE_STD_MM
    )


def test_the_threshold_does_not_hide_growth():
    depth_mm = cut_off_pairs(40_000, 0.6)
    assert np.diff(depth_mm).mean() < 0.8 * 0.6
    assert apparent_growth_mm(depth_mm) == pytest.approx(0.6, abs=0.03)


def test_outliers_do_not_steer_the_population():
    depth_mm = cut_off_pairs(2000, 0.6)
    spoilt = np.r_[depth_mm, [[8.5, 1.0]] * 30]
    assert apparent_growth_mm(spoilt) == pytest.approx(apparent_growth_mm(depth_mm), abs=0.01)


def test_hidden_growth_cannot_exceed_the_depth_that_is_there():
    depth_mm = 0.95 + np.random.default_rng(0).exponential(0.7, (1000, 2))
    depth_mm[200:, 0] = np.nan
    _, whole = growth_cells(made_up_readings(depth_mm))
    raw_mm = np.nanmean(np.diff(depth_mm))
    assert raw_mm < whole.ceiling[0] * np.hypot(0.75, 0.75) < depth_mm[:, 1].mean()


def test_changes_that_are_all_alike_do_not_pass_for_bias():
    cells, whole = growth_cells(made_up_readings(np.linspace(1, 4, 50)[:, None] + np.array([0, 1.0])))
    assert (cells.variance > 1).all()
    assert whole.likeness_precision == 0


def test_the_sampler_sees_no_more_cells_for_more_defects():
    few, many = (next(growth_cells(made_up_readings(cut_off_pairs(n, 0.6)))) for n in (3000, 100_000))
    assert len(many.count) <= len(few.count) + 2


def test_the_pairs_of_a_defect_add_up_to_its_least_squares_slope():
    years, std_mm, depth_mm = (-9.0, -2.0, 0.0), np.array([0.9, 0.3, 0.6]), [2.0, 3.1, 2.9]
    readings = made_up_readings([depth_mm], years, std_mm)
    pairs = [between(readings, *runs) for runs in ((0, 1), (0, 2), (1, 2))]
    slope = sum(p.share * p.exposure * p.change for p in pairs) / sum(p.share * p.exposure**2 for p in pairs)
    assert slope == pytest.approx(np.polyfit(years, depth_mm, 1, w=1 / std_mm)[0])


@pytest.mark.parametrize(
    ("depth_mm", "likelihood"),
    [
        ([6.0, 7.5], lambda rate: norm.pdf(1.5, 7 * rate, CHANGE_STD_MM)),
        ([np.nan, 2.0], lambda rate: 0.02 + 0.98 * norm.cdf(0.95, 2.0 - 7 * rate, CHANGE_STD_MM)),
    ],
    ids=["linked", "new"],
)
def test_the_quadrature_agrees_with_monte_carlo(depth_mm, likelihood):
    rates = posterior_rates(made_up_readings([depth_mm]), stand_in_draws())
    spreads = np.array([0.47, 0.29])
    random = np.random.default_rng(0)
    scores = random.standard_t(RATE_FREEDOM, (400_000, 2)) * np.sqrt(1 - 2 / RATE_FREEDOM)
    rate = np.minimum(0.09 * np.exp(scores @ spreads - spreads @ spreads / 2), 12)
    any_rate = np.geomspace(1e-3, 12, 1000)
    weight, strays = (1 + any_rate) ** -2, round(STRAY_SHARE * len(rate))
    rate[:strays] = random.choice(any_rate, strays, p=weight / weight.sum())
    assert rates.mean[0] == pytest.approx(np.average(rate, weights=likelihood(rate)), rel=0.02)
    assert rates.std[0] == pytest.approx(np.sqrt(np.cov(rate, aweights=likelihood(rate))), rel=0.06)


def test_neighbours_show_their_covariance_through_the_thresholds():
    random, joint = np.random.default_rng(0), np.repeat(np.arange(4000), 4)
    growth_mm = np.outer(random.normal(0.6, 0.4, 4000)[joint], [-0.5, 0.5])
    depth_mm = random.gamma(4, 0.45, (16_000, 1)) + growth_mm + random.normal(0, 0.75, (16_000, 2))
    seen = (depth_mm >= 0.95).all(axis=1)
    _, whole = growth_cells(made_up_readings(depth_mm[seen], joint=joint[seen]))
    covariance = (0.4 / CHANGE_STD_MM) ** 2
    assert whole.likeness[0] == pytest.approx(covariance / (1 + covariance) ** 2, rel=0.2)


def test_deep_readings_overstate_by_what_tweedies_formula_says():
    random = np.random.default_rng(0)
    true_frac = random.gamma(4, 0.05, 20_000)
    read_frac = true_frac + random.normal(0, 0.078, 20_000)
    dug = read_frac > 0.45
    overstated = rarity(read_frac[read_frac >= 0.1], read_frac[dug]).excess(0.078)
    assert overstated.mean() == pytest.approx((read_frac - true_frac)[dug].mean(), abs=0.01)


def test_neighbours_that_are_alike_only_in_depth_show_no_shared_rate():
    """Each joint's pits share a depth, and every pit grows by a third of its own."""
    random, joint = np.random.default_rng(0), np.repeat(np.arange(200), 5)
    depth_mm = np.outer(random.uniform(3, 7, 200)[joint], [1, 4 / 3]) + random.normal(0, 0.75, (1000, 2))
    _, whole = growth_cells(made_up_readings(depth_mm, joint=joint))
    by_depth = np.var(depth_mm.mean(axis=1)) * (2 / 7 / CHANGE_STD_MM) ** 2
    assert abs(whole.likeness[0]) < by_depth / 2


def test_an_overlooked_deep_defect_counts_as_deep():
    readings = made_up_readings([[np.nan, 6.0], [6.0 - 2 * 0.63, 6.0], *ORDINARY])
    level_mm = mean_depth_mm(readings, 0.09)
    assert level_mm[0] == pytest.approx(level_mm[1])


def test_a_tool_that_understates_deep_defects_does_not_slow_them():
    readings = made_up_readings([[6.0, 6.0], *ORDINARY])
    plain, falling = (posterior_rates(readings, stand_in_draws(slope=slope)) for slope in (0, -0.3))
    assert falling.mean[0] > plain.mean[0]


def test_a_colony_that_a_careless_run_overlooked_is_no_hot_spot():
    """The same forty new pits, after a run that missed half the plain defects, and one that missed none."""
    colony, found, lost = [[np.nan, 1.8]] * 40, [[4.0, 4.6]] * 100, [[np.nan, 4.6]] * 100
    joint = np.r_[[0] * 40, 1:201]
    careless, careful = (
        posterior_rates(made_up_readings([*colony, *found, *rest], joint=joint), stand_in_draws())
        for rest in (lost, found)
    )
    assert careless.mean[0] < 1.3 * 0.09
    assert careful.hot_probability[0] > 0.9


def test_a_deep_new_colony_is_flagged_and_allowed_for_even_after_a_careless_run():
    """No one of its pits is deep enough to stand out alone."""
    depth_mm = [
        *[[np.nan, 3.4]] * 30,
        [np.nan, 3.4],
        *[[np.nan, 1.5]] * 30,
        *[[4.0, 4.6], [np.nan, 4.6]] * 100,
    ]
    joint = np.r_[[0] * 30, 1, [2] * 30, 3:203]
    rates = posterior_rates(made_up_readings(depth_mm, joint=joint), stand_in_draws())
    assert rates.unseen[:61].tolist() == [True] * 30 + [False] * 31
    assert rates.mean[0] + 2 * rates.std[0] == pytest.approx((3.4 - 0.95) / 7)


def test_a_shallow_colony_is_not_flagged_because_its_run_reads_shallow():
    draws = stand_in_draws()
    draws = replace(draws, bias=draws.bias + np.array([1.5, -1.5]))
    assert not posterior_rates(made_up_readings([[np.nan, 1.0]] * 30, joint=[0] * 30), draws).unseen.any()


def test_doubt_about_the_whole_line_widens_each_defect():
    readings = replace(made_up_readings([[np.nan, 2.0]]), unreported=np.zeros((1, 2), dtype=bool))
    rates = np.linspace(0.03, 0.15, 120)
    unsure = replace(stand_in_draws(), rate_mm_per_yr=np.outer(rates, [1, 1]))
    sure, wider = (posterior_rates(readings, draws) for draws in (stand_in_draws(), unsure))
    squares = [each.std[0] ** 2 + each.mean[0] ** 2 for each in (sure, wider)]
    assert squares[1] / squares[0] == pytest.approx(np.mean(rates**2) / 0.09**2, rel=0.03)


def test_a_joint_stands_out_where_one_noisy_reading_does_not():
    depth_mm = [*[[2.0, 4.4]] * 12, [2.0, 4.4], *ORDINARY]
    rates = posterior_rates(made_up_readings(depth_mm, joint=[0] * 12 + [1] * 6), stand_in_draws())
    assert rates.hot_probability[0] > 0.9 > 0.2 > rates.hot_probability[12]
    assert rates.mean[0] > 2 * rates.mean[12]


def test_one_fast_pit_is_flagged_and_keeps_most_of_its_rate():
    rates = posterior_rates(made_up_readings([[1.5, 8.0], *ORDINARY * 3], joint=[0] * 16), stand_in_draws())
    assert rates.fast.tolist() == [True] + [False] * 15
    assert rates.mean[0] > 0.6 * 6.5 / 7
    assert rates.mean[1] < 0.15


def test_sleeved_defects_do_not_slow_their_neighbour():
    readings = made_up_readings([[3.0, 3.0]] * 20, joint=[0] * 20)
    sleeved = np.ones((20, 2), dtype=bool)
    sleeved[0] = False
    beside = posterior_rates(replace(readings, repaired=sleeved), stand_in_draws())
    assert beside.mean[0] == pytest.approx(posterior_rates(readings.take(slice(1)), stand_in_draws()).mean[0])


def test_a_doubtful_link_counts_for_less():
    readings = made_up_readings([[2.0, 5.0]] * 2)
    rates = posterior_rates(replace(readings, confidence=np.array([[1, 1], [0.2, 1]])), stand_in_draws())
    assert rates.mean[0] > rates.mean[1] > 0.09


def test_a_new_defect_gets_a_rate_and_a_deep_one_a_flag():
    rates = posterior_rates(made_up_readings([[np.nan, 1.1], [np.nan, 5.0]]), stand_in_draws())
    assert rates.mean[1] > rates.mean[0] > 0.09
    assert rates.mean[1] + 2 * rates.std[1] > 0.99 * (5.0 - 0.95) / 7
    assert rates.unseen.tolist() == [False, True]


@given(st.floats(1, 8), st.floats(0.05, 1.5), st.booleans(), st.floats(0, 2))
def test_a_deeper_latest_reading_never_forecasts_a_shallower_defect(earlier_mm, std_mm, linked, share):
    latest_mm = np.linspace(1, 9, 40)
    depth_mm = np.c_[np.full(40, earlier_mm if linked else np.nan), latest_mm]
    rates = posterior_rates(made_up_readings(depth_mm, std_mm=std_mm), stand_in_draws(depth_share=share))
    assert (rates.mean > 0).all()
    assert (np.diff(rates.mean) > -1e-4).all()
    for years in (5, 20):
        upper_mm = latest_mm + rates.mean * years + 2 * np.hypot(std_mm, rates.std * years)
        assert (np.diff(upper_mm) > 0).all()


def test_pit_to_pit_uses_the_last_two_readings_or_the_threshold():
    depth_mm = [[1.0, 2.0, 3.0], [1.0, np.nan, 3.0], [np.nan, np.nan, 2.95]]
    rate, std = measured_rates(made_up_readings(depth_mm, years=(-10.0, -4.0, 0.0)))
    assert rate == pytest.approx([0.25, 0.2, 0.5])
    assert std[0] == pytest.approx(0.75 * np.sqrt(2) / 4)
