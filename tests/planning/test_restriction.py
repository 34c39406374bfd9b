"""Pressures are checked against the acceptance verdict: just below passes, and just above does not."""

import datetime as dt

import pytest

from forecast.units import years_between
from tests.planning.made_up_lines import scheduled

SIZES = {"depth_frac": [0.55, 0.6, 0.2], "length_mm": 400.0}


def at_pressure(mpa, method="dnv-a", **options):
    line, assessment = {"pressure": f"{mpa} MPa"}, {"method": method}
    return scheduled([10, 10.45, 90], SIZES, line=line, assessment=assessment, **options)


@pytest.mark.parametrize("method", ["dnv-a", "dnv-b", "b31g", "modified-b31g"])
def test_the_restriction_is_the_highest_pressure_at_which_nothing_is_unacceptable(method):
    restricted_mpa = at_pressure(15, method).restricted_mpa
    assert at_pressure(restricted_mpa * 0.999, method).restricted_mpa is None
    assert at_pressure(restricted_mpa * 1.001, method).unacceptable_now > 0


def test_a_later_pressure_lasts_until_its_day():
    later = at_pressure(15, as_of=dt.date(2024, 1, 1)).restriction.later
    assert [str(day) for day, _ in later] == ["2022-07-01", "2023-01-01", "2024-01-01"]
    for day, mpa in later:
        lasts_yr = years_between(dt.date(2022, 1, 1), day)
        assert at_pressure(mpa).interval_years == pytest.approx(lasts_yr, abs=0.011)


def test_no_pressure_is_acceptable_past_the_depth_limit():
    sizes = {"depth_frac": [0.9, 0.95, 0.55], "length_mm": 400.0, "repaired": [False, True, False]}
    restriction = scheduled([10, 50, 90], sizes).restriction
    assert (restriction.pressure_mpa, restriction.without_pressure) == (0, 1)
    assert restriction.defect_id == "d0"
    assert 0 < restriction.then_mpa < 15
