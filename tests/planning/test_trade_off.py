import datetime as dt
import itertools
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast.planning.trade_off import milestones
from tests.planning.made_up_lines import scheduled

YEARS = st.one_of(st.sampled_from([0, 2, inf]), st.floats(0.01, 12))


def test_each_further_dig_moves_the_interval_to_the_next_until_the_maximum():
    """Analytic."""
    settings = {"max_interval": "7 calendar years", "dig_cost": 40, "inspection_cost": 100}
    schedule = scheduled([0, 100, 200, 300, 400], years=[6.5, 0, 1, 1.5, 9], schedule=settings)
    curve = schedule.trade_off
    assert curve["digs"].tolist() == [1, 2, 3, 4]
    assert curve["interval_years"].tolist() == [1, 1.5, 6.5, 7]
    assert curve["cost_per_year"].tolist() == [140, 180 / 1.5, 220 / 6.5, 260 / 7]
    assert curve["reassess_by"].iloc[-1].date() == dt.date(2029, 1, 1)
    assert milestones(curve)["digs"].tolist() == [1, 3, 4]
    assert (schedule.cheapest.digs, schedule.cheapest.cost) == (3, 220)
    assert schedule.digs["in_cheapest_plan"].tolist() == [True, True, True, False]


def test_there_is_no_cheapest_plan_without_costs():
    assert scheduled([0], years=[3]).cheapest is None


@given(
    st.lists(st.lists(st.tuples(YEARS, YEARS), min_size=1, max_size=3), min_size=1, max_size=7),
    st.floats(0, 300),
    st.sampled_from([0.5, 1.0]),
)
def test_the_cheapest_plan_matches_brute_force(sites, dig_cost, life_fraction):
    """Independently computed: every set of sites is tried, from the defects' own times."""
    at = [100 * number + metre for number, site in enumerate(sites) for metre in range(len(site))]
    years, targets = np.array([defect for site in sites for defect in site]).T
    settings = {
        "dig_cost": dig_cost,
        "inspection_cost": 100,
        "max_interval": "7 yr",
        "life_fraction": life_fraction,
    }
    plan = scheduled(at, years=years, targets=targets, schedule=settings).cheapest

    costs = []
    for dug in itertools.product([False, True], repeat=len(sites)):
        left = [defect for site, done in zip(sites, dug, strict=True) if not done for defect in site]
        if interval := min([7, *(min(life_fraction * life, target) for life, target in left)]):
            costs.append((100 + dig_cost * sum(dug)) / interval)
    assert plan.cost_per_year == pytest.approx(min(costs))


def test_recording_the_digs_as_repairs_gives_the_interval_that_was_promised():
    random = np.random.default_rng(1)
    at = np.sort(random.uniform(0, 400, 200))
    columns = {"depth_frac": random.uniform(0.1, 0.45, 200), "length_mm": random.uniform(20, 250, 200)}
    before = scheduled(at, columns)
    promise = before.trade_off.iloc[5]
    repairs = [
        {"from": f"{dig.start_m} m", "to": f"{dig.end_m} m", "kind": "sleeve", "date": "2022-02-01"}
        for dig in before.digs.head(promise.digs).itertuples()
    ]
    after = scheduled(at, columns, repair=repairs)
    assert before.unacceptable_now > after.unacceptable_now == 0
    assert after.interval_years == promise.interval_years > before.interval_years
