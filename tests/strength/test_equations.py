"""Analytic properties of the strength equations, and independently computed values."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast.errors import InputError
from forecast.strength import b31g, loads, longitudinal, part_a, part_b, ranges
from forecast.strength.complex_shape import effective_area, progressive_depth
from forecast.strength.interaction import interacting_pressure_mpa
from forecast.strength.projection import Layout
from forecast.strength.steel import US_GRADES, least_smts_mpa

PIPE = 812.8, 19.1, 530.9
SEEDS = st.integers(0, 10**6)


@given(st.floats(20, 2000), st.floats(5, 16), st.floats(0, 0.1), st.integers(0, 2))
def test_the_acceptance_line_holds_both_ways(length_mm, pressure_mpa, std, safety_class):
    factors = part_a.Factors.of(safety_class, std)
    depth = part_a.acceptable_depth_frac(*PIPE, pressure_mpa, length_mm, factors)
    if np.isnan(depth):
        assert part_a.allowable_pressure_mpa(*PIPE, 0.0, length_mm, factors) < pressure_mpa
    elif depth < 0.85:
        assert part_a.allowable_pressure_mpa(*PIPE, depth, length_mm, factors) == pytest.approx(pressure_mpa)
        assert part_a.acceptable_length_mm(*PIPE, pressure_mpa, depth, factors) == pytest.approx(length_mm)


def test_85_percent_is_the_last_depth_accepted():
    depths = np.array([0.85, 0.851])
    exact = part_a.Factors.of(1, 0.0)
    assert (part_a.allowable_pressure_mpa(*PIPE, depths, 20, exact) > 0).tolist() == [True, False]
    assert (part_b.safe_pressure_mpa(*PIPE, depths, 20, 0.72) > 0).tolist() == [True, False]


def test_stress_from_force_and_moment():
    """D − t = 200 and t = 10, so the area is 2000 π and the section modulus 100,000 π."""
    assert loads.axial_stress_mpa(210, 10, -2e5 * np.pi) == pytest.approx(-100)
    assert loads.bending_stress_mpa(210, 10, 5e6 * np.pi) == pytest.approx(50)


def test_compression_matters_from_half_the_remaining_strength():
    factor = longitudinal.compression_factor(np.array([100, 0, -199.9, -200.1, -450]), 500, 0.9, 0.8)
    assert factor[:3].tolist() == [1, 1, 1]
    assert 0.999 < factor[3] < 1
    assert factor[4] == 0


def test_circumferential_corrosion_by_hand():
    """Ar = 0.5, so H1 = (1 − 200/212.5) / (1 − 0.76/0.85); the ligament carries 0.87 × 400 × 0.5 = 174."""
    groove_mpa = longitudinal.circumferential_pressure_mpa(210, 10, 500, 0.5, 210 * np.pi, -200, 0.76, 0.85)
    assert groove_mpa == pytest.approx(0.76 * 50 * 0.55556, rel=1e-4)
    ligament_mpa = longitudinal.ligament_pressure_mpa(210, 10, 400, 0.5, np.array([-100, -175]), 0, 0.87)
    assert ligament_mpa == pytest.approx([274 / 5, 0])


def test_interaction_as_a_plain_function():
    """RP-F101's Example 8, with a third defect far away."""
    three = np.ones(3)
    layout = Layout(np.array([0, 284.5, 9000]), 203.2 * three, three, three, 812.8 * three, 20.1 * three)

    def equation(depth, _, length):
        return part_b.failure_pressure_mpa(812.8, 20.1, 624.2, depth, length)

    found = interacting_pressure_mpa(layout, np.array([14.2, 13.7, 14.2]) / 20.1, equation)
    assert found == pytest.approx([17.71, 17.71, 19.73], abs=0.005)
    assert interacting_pressure_mpa(layout.take([2]), np.array([14.2 / 20.1]), equation) == found[2]
    with pytest.raises(InputError, match="not in order"):
        layout.take([1, 0])


def by_part_b(wall, depth, length, _):
    return part_b.failure_pressure_mpa(812.8, wall, 530.9, depth, length)


def test_a_rectangular_profile_is_a_single_defect():
    station_mm, depth_mm = np.array([0, 300.0]), np.array([8, 8.0])
    found = progressive_depth(812.8, 19.1, station_mm, depth_mm, by_part_b)
    assert found.pressure_mpa == pytest.approx(by_part_b(19.1, 8 / 19.1, 300, 1))
    by_area = effective_area(812.8, 19.1, b31g.flow_stress_mpa(448, modified=True), station_mm, depth_mm)
    assert by_area.burst_mpa == pytest.approx(
        b31g.burst_pressure_mpa(812.8, 19.1, 448, 8 / 19.1 / 0.85, 300, modified=True)
    )


def test_effective_area_finds_the_deep_stretch():
    found = effective_area(
        812.8, 19.1, 500, np.array([0, 900, 900, 1200, 1200, 2000.0]), np.array([1, 1, 12, 12, 1, 1.0])
    )
    assert found[:3] == pytest.approx((900, 300, 12))


@given(SEEDS)
def test_a_profile_lies_between_its_box_and_its_mean_and_weakens_as_it_sinks(seed):
    random = np.random.default_rng(seed)
    profile = np.cumsum(random.uniform(0, 60, 12)), random.uniform(0, 12, 12).round()
    now, later = (progressive_depth(812.8, 19.1, *profile, by_part_b, mm) for mm in (0, 0.05))
    assert now.single_mpa <= now.pressure_mpa <= now.total_mpa
    assert later.pressure_mpa < now.pressure_mpa


def test_an_smys_of_no_grade_takes_the_grade_below():
    smts_mpa, matched = least_smts_mpa(np.array([US_GRADES["X60"][0], 450, 430, 100, 800]))
    assert smts_mpa == pytest.approx([US_GRADES["X60"][1], 535, US_GRADES["X60"][1], 100, 800])
    assert matched.tolist() == [True, True, False, False, False]


@given(SEEDS)
def test_range_operations_agree_with_loops(seed):
    random = np.random.default_rng(seed)
    first, last = np.sort(random.integers(40, size=(2, 15)), axis=0)
    heights, values = random.integers(100, size=40), random.random(15)
    highest = [heights[one : other + 1].max() for one, other in zip(first, last, strict=True)]
    assert ranges.highest_within(heights, first, last).tolist() == highest
    covering = [np.flatnonzero((first <= place) & (place <= last)) for place in range(40)]
    lowest = [min(over, key=values.__getitem__, default=-1) for over in covering]
    assert ranges.which_lowest(values, first, last, 40).tolist() == lowest
