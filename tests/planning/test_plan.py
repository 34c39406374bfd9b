"""Expected values are analytic: they follow from the stated times and the calendar."""

import io
from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecast.planning.plan import mark_plan, workload
from tests.planning.made_up_lines import scheduled

APART, COSTS = [100, 200, 300, 400], {"dig_cost": 40, "inspection_cost": 100}
LOW = {"pressure": "5 MPa"}


@pytest.mark.parametrize(
    ("years", "stated", "chosen_by", "inspect_by", "digs"),
    [
        ([0, 1, 4, 6], {}, "default", "2027-01-01", (1, 2)),
        ([0, 8, 9, inf], {}, "default", "2030-01-01", (1, 0)),
        ([0, 1, 4, 6], {"max_interval": "3 yr"}, "default", "2025-01-01", (1, 1)),
        ([inf] * 4, {}, "default", "2072-01-01", (0, 0)),
        ([0, 1, 4, 6], {"rules": "us-gas-hca"}, "rule", "2029-01-01", (1, 3)),
        ([0, 1, 8, 8.5], COSTS | {"look_ahead": "9 yr"}, "cheapest", "2030-01-01", (1, 1)),
        ([0, 1, 4, 6], COSTS | {"rules": "us-gas-hca", "interval": "2 yr"}, "stated", "2024-01-01", (1, 1)),
        ([0, 1, 4, 6], {"rules": "us-gas-hca", "interval": "9 yr"}, "rule", "2029-01-01", (1, 3)),
        ([0, 1, 4, 14], {"interval": "15 yr", "look_ahead": "2 yr"}, "stated", "2037-01-01", (1, 3)),
    ],
)
def test_the_interval_and_its_digs(years, stated, chosen_by, inspect_by, digs):
    schedule = scheduled(APART, years=years, line=LOW, schedule=stated)
    plan = schedule.plan
    assert (plan.chosen_by, str(plan.inspect_by)) == (chosen_by, inspect_by)
    assert (plan.immediate_digs, plan.scheduled_digs) == digs
    assert sum(plan.digs_by_year.values()) == schedule.digs["in_plan"].sum() == sum(digs)
    assert any(note.name == "long_interval" for note in schedule.notes) == (plan.interval_years > 10)


def test_the_alternatives_stop_at_the_rules_maximum():
    plan = scheduled(
        APART, years=[0, 1, 5.5, 6.5], line=LOW, schedule=COSTS | {"interval": "6 yr", "rules": "us-gas-hca"}
    ).plan
    assert [(one.interval_years, one.digs, one.cost) for one in plan.alternatives] == [
        (4, 2, 180),
        (5, 2, 180),
        (7, 4, 260),
    ]
    assert (plan.cost, plan.digs_by_year) == (220, {2022: 1, 2023: 1, 2027: 1})


def test_a_stored_dig_list_is_planned_again_for_another_interval():
    short, long = (
        scheduled(APART, years=[0, 1, 4, 6], schedule={"interval": one}) for one in ("2 yr", "7 yr")
    )
    stored = pd.read_csv(io.StringIO(short.digs.to_csv(index=False)))
    assert mark_plan(stored, long.plan.inspect_by)["priority"].tolist() == long.digs["priority"].tolist()
    assert workload(stored, long.plan.inspect_by, 7).digs_by_year == long.plan.digs_by_year


def test_a_digs_name_does_not_change_with_the_plan():
    first, second = (scheduled([100.5, 102, 300], years=years).digs for years in ([1, 2, 3], [inf, 2, 1]))
    assert (first["name"].tolist(), second["name"].tolist()) == (["D100m", "D300m"], ["D300m", "D100m"])


PITS = st.lists(
    st.tuples(st.floats(0, 30), st.floats(0.05, 0.85), st.floats(20, 600), st.floats(0, 0.14)),
    min_size=1,
    max_size=8,
)
BASES = st.fixed_dictionaries(
    {
        "rules": st.sampled_from([[], ["us-gas-hca"], ["us-gas"], ["us-liquid-hca"]]),
        "class_location": st.integers(1, 3),
        "discovered": st.sampled_from(["2022-01-01", "2022-05-01"]),
    }
)
METHODS = st.sampled_from(["dnv-a", "dnv-b", "modified-b31g"])


def planned(pits, method, stated, deeper=0.0):
    at, depth, length, extra = map(np.array, zip(*pits, strict=True))
    columns = {"depth_frac": depth + deeper * extra, "length_mm": length}
    return scheduled(
        at, columns, rate=0.4, welds_m=[0, 12, 24, 36], line={"pressure": "13 MPa"},
        assessment={"method": method}, schedule=stated,
    )  # fmt: skip


@settings(max_examples=40)
@given(PITS, METHODS, BASES, st.integers(1, 9))
def test_nothing_outside_the_plan_falls_due_before_the_inspection(pits, method, stated, years):
    shorter, longer = (
        planned(pits, method, stated | {"interval": f"{one} yr"}) for one in (years, years + 1)
    )
    for schedule in (shorter, longer):
        outside = ~np.isin(schedule.dig_numbers, schedule.planned_digs["dig"])
        days = (schedule.plan.inspect_by - schedule.run_date).days
        assert np.all(schedule.due.repair_yr[outside] * 365.25 >= days - 1e-6)
        assert not schedule.due.required[outside].any()
    assert set(shorter.planned_digs["name"]) <= set(longer.planned_digs["name"])


@settings(max_examples=40)
@given(PITS, METHODS, BASES)
def test_a_worse_defect_is_never_repaired_later(pits, method, stated):
    base, worse = planned(pits, method, stated), planned(pits, method, stated, deeper=1)
    assert np.all(worse.due.repair_yr <= base.due.repair_yr)
    assert np.all(worse.due.immediate >= base.due.immediate)
