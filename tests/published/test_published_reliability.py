"""ISO 16708:2006 as printed, and probabilities from an independent simulation."""

import pytest
from pytest import approx

from forecast.reliability.targets import least_class, offshore_target, on_land_target
from reports.scripts.published_reliability import comparisons


@pytest.mark.parametrize("one", comparisons(), ids=lambda one: one.quantity)
def test_reference_values(one):
    assert one.ours == approx(one.published, rel=0.04)


def test_tables_4_and_5():
    places = ["offshore", "platform", "landfall", "remote"]
    places += ["moderate-population", "high-population", "very-high-population"]
    printed = {
        "ac": "low low low low low low low",
        "b": "normal normal normal low low normal high",
        "de": "normal high high low normal high very-high",
    }
    for fluids, classes in printed.items():
        for fluid in fluids:
            assert [least_class(fluid, place) for place in places] == classes.split()


def test_table_c3_and_equations_c1_to_c5():
    assert offshore_target([0, 1, 2]) == approx([1e-3, 1e-4, 1e-5])
    # Analytic, at P D³ = 100 bar·m³, where individual risk governs the low class.
    assert on_land_target([0, 1, 2, 3], 10.0, 1000.0) == approx([2.489e-5, 5e-6, 5e-7, 5e-8], rel=1e-3)
    assert on_land_target(0, 100.0, 1000.0) == approx(5e-6)
