"""The outlook for each joint. Expected values are analytic, or the readings of a simulated inspection."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast.growth.joints import Joints
from forecast.growth.outlook import joint_outlook
from forecast.matching.match import match_runs
from forecast.simulation import Tool, simulate_line
from reports.scripts.matching_cases import PROJECT, edited, joints_only, no_joints

LINE = simulate_line(seed=4, pits=900, years=(0, 7, 14))
FIRST, SECOND, THIRD = LINE.inspections


def outlook_of(*inspections, date=THIRD.date, depth_frac=0.4, repaired=None):
    matching = match_runs(PROJECT, inspections) if len(inspections) > 1 else None
    return joint_outlook(inspections, matching, date, depth_frac, repaired)


@pytest.mark.parametrize("inspections", [(SECOND,), (FIRST, SECOND)], ids=["one inspection", "two"])
def test_it_expects_about_as_many_deep_joints_as_the_next_inspection_reports(inspections):
    outlook = outlook_of(*inspections)
    found = (THIRD.listing.defects.groupby("joint")["depth_frac"].max() >= 0.4).sum()
    assert outlook.probability.sum() == pytest.approx(found, rel=0.3)
    assert len(outlook.table) == len(SECOND.listing.welds)
    assert outlook.defects.sum() == len(SECOND.listing.defects)
    assert 0 < outlook.probability[outlook.defects == 0].min() < 0.05


@given(st.integers(2018, 2060), st.floats(0.15, 0.85))
def test_a_later_date_or_a_shallower_limit_never_expects_fewer(year, depth_frac):
    def expected(year, depth_frac):
        return outlook_of(SECOND, date=dt.date(year, 1, 1), depth_frac=depth_frac).probability.sum()

    assert expected(year, depth_frac) - 0.01 <= min(
        expected(year + 2, depth_frac), expected(year, depth_frac - 0.05)
    )


def test_a_deeper_pit_raises_its_joint_and_a_repair_lowers_it():
    defects = SECOND.listing.defects
    plain, joint = outlook_of(SECOND), Joints.of(SECOND.listing).holding(defects)
    deeper = edited(
        SECOND, defects=defects.assign(depth_frac=defects["depth_frac"].mask(defects.index == 0, 0.7))
    )
    assert outlook_of(deeper).probability[joint[0]] > plain.probability[joint[0]]
    worst = plain.probability.argmax()
    sleeved = outlook_of(FIRST, SECOND, repaired=joint == worst)
    assert (sleeved.defects[worst], sleeved.max_depth_frac[worst]) == (0, 0)
    assert sleeved.probability[worst] < 0.05


def test_a_joint_that_the_last_tool_overlooked_is_remembered_even_from_a_reversed_run():
    line = simulate_line(seed=4, pits=900, tools=(Tool(reverse=True), Tool(missed_joints=0.3)))
    alone, both = outlook_of(line.inspections[1]), outlook_of(*line.inspections)
    clean = both.defects == 0
    assert both.probability[clean].max() > 4 * alone.probability[clean].max()


@pytest.mark.parametrize("edit", [joints_only, no_joints])
def test_a_listing_without_welds_still_has_joints(edit):
    outlook = outlook_of(edit(SECOND))
    assert outlook.defects.sum() == len(SECOND.listing.defects)
    assert outlook.joints.assumed.all() == (edit is no_joints)
    assert outlook.table["joint"].is_unique


@pytest.mark.parametrize("count", [0, 1])
@pytest.mark.parametrize("edit", [replace, no_joints])
def test_a_listing_of_next_to_nothing(count, edit):
    few = edit(edited(SECOND, defects=SECOND.listing.defects[:count].assign(depth_frac=0.7)))
    assert outlook_of(few).probability.sum() == pytest.approx(count, abs=0.01)
    assert np.isfinite(outlook_of(few).probability).all()
