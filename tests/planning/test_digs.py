"""Expected values are analytic."""

from math import inf

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from forecast.planning.excavations import find_sites
from tests.planning.made_up_lines import scheduled

# Position, time to the limit, and the factor by which a worse input shortens that time.
DEFECTS = st.lists(
    st.tuples(st.floats(0, 60), st.sampled_from([0, 0.5, 2, 3, 7, 9.5, 30, inf]), st.floats(0.1, 1)),
    min_size=1,
    max_size=25,
)


def test_neighbours_share_a_dig_that_is_described_by_its_most_urgent_defect():
    columns = {
        "joint": ["7", "7", "7", "7", "30"],
        "weld_offset_m": [1.0, 2.0, 3.0, 4.0, 5.0],
        "clock_deg": [0.0, 10.0, 180.0, 30.0, 40.0],
        "depth_frac": [0.3, 0.1, 0.25, 0.1, 0.2],
    }
    schedule = scheduled([100, 101, 102, 103, 300], columns, years=[5, inf, 2, inf, 1])
    assert schedule.digs["lead_id"].tolist() == ["d4", "d2"]
    dig = schedule.digs.iloc[1]
    assert (dig.start_m, dig.end_m, dig.joint, dig.weld_offset_m, dig.clock_deg) == (100, 102.05, "7", 3, 180)
    assert (dig.defects, dig.defects_due, dig.max_depth_frac) == (3, 2, 0.3)
    assert (str(dig.due_date.date()), dig.reason) == ("2024-01-01", "reaches the pressure limit")
    assert schedule.dig_numbers.tolist() == [2, 2, 2, 0, 1]


def test_a_long_stretch_is_cut_at_a_wide_gap_rather_than_through_a_colony():
    at = np.array([0, 2, 4, 6, 8.5, 11, 11.5, 12, 12.5])
    assert find_sites(at, at + 0.1, np.full(9, 0.2), 3, 12).site.tolist() == [0] * 5 + [1] * 4


def test_corrosion_that_may_interact_is_never_split_and_is_costed_by_its_length():
    costs = {"dig_cost": 10, "inspection_cost": 100}
    schedule = scheduled(np.arange(150) * 0.2, years=[0] + [inf] * 149, schedule=costs)
    assert schedule.digs["defects"].tolist() == [150]
    assert schedule.cheapest.cost == 130
    assert any("exceed dig_length" in note.text for note in schedule.notes)


@given(DEFECTS)
def test_every_due_defect_is_in_one_short_dig_that_is_due_in_time(defects):
    at, years, _ = map(np.array, zip(*defects, strict=True))
    schedule = scheduled(at, years=years, schedule={"look_ahead": "10 yr"})
    due = years < schedule.trade_off["interval_years"].iloc[-1]
    own = schedule.digs.set_index("dig").loc[schedule.dig_numbers[due]]
    assert np.all(
        (own["due_years"] <= years[due]) & (own["start_m"] <= at[due]) & (own["end_m"] >= at[due] + 0.05)
    )
    along = schedule.digs.sort_values("start_m")
    assert np.all(along["end_m"] - along["start_m"] <= 12 + 1e-9)
    assert np.all(along["start_m"].to_numpy()[1:] > along["end_m"].to_numpy()[:-1])
    assert schedule.digs["due_date"].is_monotonic_increasing


@given(DEFECTS)
def test_worse_growth_never_delays_a_dig_or_lengthens_what_digs_buy(defects):
    at, years, factor = map(np.array, zip(*defects, strict=True))
    base, worse = scheduled(at, years=years), scheduled(at, years=years * factor)
    assert worse.reassess_by <= base.reassess_by
    digs = base.digs.merge(worse.digs, on="site")
    assert np.all(digs["due_date_y"] <= digs["due_date_x"])
    curves = base.trade_off.merge(worse.trade_off, on="digs")
    assert len(curves)
    assert np.all(curves["interval_years_y"] <= curves["interval_years_x"])
