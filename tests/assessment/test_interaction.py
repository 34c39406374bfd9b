"""The interaction search against a plain reading of RP-F101 §5, written here with loops."""

import dataclasses
import itertools
import math
import tracemalloc
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecast.assessment import colonies
from forecast.assessment.acceptance import check_acceptance, tolerated_mpa
from forecast.assessment.methods import TITLES, Method, Pipe
from forecast.assessment.neighbours import layout_of
from forecast.strength import interaction, projection
from tests.assessment.crossings import assert_crossings_agree
from tests.builders import make_project, steady
from tests.corroded import corrode, scattered

D, T = 812.8, 19.1
GAP_MM, Z_DEG = 2 * math.sqrt(D * T), 360 * math.sqrt(T / D)


def assess(depths, rate=0.2, assessment=None, growth=None, **columns):
    project = make_project(assessment=assessment or {}, growth=growth or {})
    return check_acceptance(project, corrode(project, depths, **columns), steady(len(depths), rate))


def pair(gap_mm=50.0, depths=(0.3, 0.3), **columns):
    usual = {"distance_m": [1, 1.2 + gap_mm / 1e3], "clock_deg": 90.0, "width_mm": 0.0}
    return assess(list(depths), **usual | columns)


def turn(one, other):
    return abs((one - other + 180) % 360 - 180)


def brute_force(project, defects, growth, years):
    """Each defect's least pressure, alone or in any combination on any projection line."""
    method, pipe = Method.of(project, defects), Pipe.of(defects).take(0)
    longer_mm, longest_mm = (
        project.growth.length_rate_mm_per_yr * t for t in (years, project.assessment.horizon_yr)
    )
    start = 1e3 * defects.distance_m - longer_mm / 2
    end, half = start + defects.length_mm + longer_mm, 180 * defects.width_mm / (math.pi * D)
    depth = defects.depth_frac + growth.rate_mm_per_yr * years / T
    spread, everyone = growth.rate_std_mm_per_yr * years / T, range(len(defects))

    def neighbours(i, j):
        near = max(start[j] - end[i], start[i] - end[j]) <= GAP_MM + longest_mm - longer_mm
        return (
            i != j
            and near
            and not turn(defects.clock_deg[i], defects.clock_deg[j]) > Z_DEG + half[i] + half[j]
        )

    def through(values, group):
        sides = [
            max([values[i] for i in group if side[i]], default=0)
            for side in (defects.internal, defects.external)
        ]
        return max(sum(sides), *values[group])

    least = method.pressure_mpa(pipe, depth, np.hypot(defects.depth_std, spread), end - start)
    joined = sorted((i for i in everyone if any(neighbours(i, j) for j in everyone)), key=start.__getitem__)
    for line in np.arange(0, 360, Z_DEG):
        groups = []
        for i in joined:
            if not turn(defects.clock_deg[i], line) > Z_DEG + half[i]:
                if groups and start[i] < end[groups[-1]].max():
                    groups[-1].append(i)
                else:
                    groups.append([i])
        for n, m in itertools.combinations_with_replacement(range(len(groups)), 2):
            row = groups[n : m + 1]
            if any(start[b[0]] - end[a].max() > GAP_MM for a, b in itertools.pairwise(row)):
                continue
            length = end[row[-1]].max() - start[row[0][0]]
            shares = [(end[group].max() - start[group[0]]) / length for group in row]
            mean = np.dot(shares, [through(depth, group) for group in row])
            std = np.dot(shares, [math.hypot(defects.depth_std[0], through(spread, group)) for group in row])
            members = list(itertools.chain(*row))
            least[members] = np.minimum(least[members], method.pressure_mpa(pipe, mean, std, length))
    return least


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.sampled_from(list(TITLES)), st.sampled_from([0, 0, 3]))
def test_the_search_agrees_with_brute_force(seed, method, length_rate):
    project = make_project(
        line={"pressure": "12 MPa"},
        assessment={"method": method, "interaction": "dnv"},
        growth={"length_rate": f"{length_rate} mm/yr"},
    )
    defects, growth = scattered(project, seed)
    found = check_acceptance(project, defects, growth)
    for years in (0, 7.3):
        expected = brute_force(project, defects, growth, years)
        assert tolerated_mpa(project, defects, growth, years) == pytest.approx(expected, abs=1e-5)
    assert_crossings_agree(found.years_to_limit, partial(brute_force, project, defects, growth))


@given(st.integers(0, 10**6), st.sampled_from(list(TITLES)))
def test_no_defect_is_better_off_than_alone(seed, method):
    project = make_project(assessment={"method": method})
    apart = make_project(assessment={"method": method, "interaction": False})
    corrosion = scattered(project, seed)
    together, alone = check_acceptance(project, *corrosion), check_acceptance(apart, *corrosion)
    assert (together.allowable_mpa <= alone.allowable_mpa).all()
    assert (together.years_to_limit <= alone.years_to_limit).all()
    lowered = (together.allowable_mpa < alone.allowable_mpa) | (
        together.years_to_limit < alone.years_to_limit
    )
    assert (together.combination[lowered] != "").all()
    assert all(position in together.members(position) for position in range(len(lowered)))


def test_blocks_batches_and_row_order_change_nothing(monkeypatch):
    project = make_project(line={"pressure": "12 MPa"})
    defects, growth = scattered(project, 1, count=300, over_m=40)
    whole = check_acceptance(project, defects, growth)
    monkeypatch.setattr(colonies, "_BLOCK", 40)
    monkeypatch.setattr(interaction, "_BATCH", 30)
    monkeypatch.setattr(interaction, "_MOST_MEMBERS_AT_ONCE", 40)
    backwards = np.arange(300)[::-1]
    pieces = check_acceptance(project, defects.take(backwards), growth.take(backwards))
    assert pieces.allowable_mpa[backwards] == pytest.approx(whole.allowable_mpa)
    assert pieces.years_to_limit[backwards].tolist() == whole.years_to_limit.tolist()


@pytest.mark.parametrize(("beyond_mm", "members"), [(0, 2), (0.01, 0)])
def test_the_axial_limit_decides(beyond_mm, members):
    defects = corrode(make_project(), [0.5, 0.5], distance_m=[0, 0.2 + (GAP_MM + beyond_mm) / 1e3])
    assert len(projection.find_colonies(layout_of(defects, np.arange(2))).member) == members


@pytest.mark.parametrize(
    ("clocks", "width_mm", "named"),
    [
        ([355, 5], 0, "1 + 2"),
        ([0, Z_DEG - 0.1], 0, "1 + 2"),
        ([0, Z_DEG + 0.1], 0, ""),
        ([0, Z_DEG + 10], 100, "1 + 2"),
        ([0, 180], 100, ""),
        ([np.nan, 180], 0, "1 + 2"),
    ],
)
def test_the_angular_limit_is_between_edges_and_wraps(clocks, width_mm, named):
    assert pair(clock_deg=clocks, width_mm=width_mm).combination.tolist() == [named, named]


def test_unknown_clocks_are_flagged_and_noted():
    found = pair(clock_deg=np.nan)
    assert found.allowable_mpa == pytest.approx(pair().allowable_mpa)
    assert "clock_unknown" in [flag.name for flag in found.flags]
    assert any("no clock position" in note.text for note in found.notes)


@pytest.mark.parametrize(("surfaces", "depth"), [(["external"] * 2, 0.3), (["internal", "external"], 0.5)])
def test_an_overlap_takes_the_deepest_or_the_sum_of_both_sides(surfaces, depth):
    found = pair(-100, (0.2, 0.3), surface=surfaces)
    assert found.allowable_mpa == pytest.approx(assess([depth], length_mm=300).allowable_mpa[0])
    assert found.combined_depth_frac == pytest.approx(depth)


def test_opposite_sides_can_pass_the_depth_limit_together():
    found = pair(-100, (0.45, 0.45), surface=["internal", "external"])
    assert found.limit.tolist() == ["depth"] * 2
    assert not found.allowable_mpa.any()


def test_the_governing_combination_changes_as_defects_grow():
    found = assess([0.25, 0.1, 0.02], rate=np.array([0, 0, 1.0]), distance_m=[1, 1.21, 1.42])
    assert found.today.members(1).tolist() == [0, 1]
    assert 2 in found.members(1)


def test_gaps_close_as_lengths_grow():
    lengthening = {"growth": {"length_rate": "10 mm/yr"}, "rate": 0.0, "length_mm": 100.0}
    found = assess([0.2, 0.2], distance_m=[1, 1.1 + (GAP_MM + 5) / 1e3], **lengthening)
    assert not found.today.present.any()
    assert found.combination[0] == "1 + 2"
    assert found.years_to_limit[0] < assess([0.2], **lengthening).years_to_limit[0]


def test_a_repaired_defect_keeps_its_pressure_and_spares_its_neighbour():
    found = pair(depths=(0.6, 0.3), repaired=[True, False])
    assert found.allowable_mpa == pytest.approx(assess([0.6, 0.3]).allowable_mpa)


def test_a_cluster_and_its_members_count_once():
    members = {"distance_m": [1, 1.15], "length_mm": [100, 100], "surface": "internal"}
    found = assess(
        [0.3, 0.2, 0.3],
        distance_m=[1, 1.15, 1],
        length_mm=[100, 100, 250],
        surface=["internal", "internal", "external"],
        cluster=["3", "3", ""],
    )
    assert found.allowable_mpa[:2] == pytest.approx(assess([0.3, 0.2], **members).allowable_mpa)
    assert found.allowable_mpa[2] == pytest.approx(assess([0.3], length_mm=250).allowable_mpa[0])


def test_a_cluster_is_due_with_its_fastest_member():
    found = assess(
        [0.2, 0.2], rate=np.array([1.0, 0.01]), distance_m=1.0, length_mm=[100, 250], cluster=["2", ""]
    )
    assert found.years_to_limit[1] == found.years_to_limit[0] < 50
    assert found.members(1).tolist() == [0]


def test_a_colony_across_a_weld_takes_the_thinner_wall():
    found = pair(wall_mm=[19.1, 15.0])
    assert found.allowable_mpa == pytest.approx(pair(wall_mm=15.0).allowable_mpa)


def channel(count):
    project = make_project()
    depths = np.random.default_rng(0).uniform(0.1, 0.3, count)
    return (
        project,
        corrode(project, depths, distance_m=0.04 * np.arange(count), length_mm=30.0),
        steady(count),
    )


def test_a_channel_needs_no_quadratic_memory():
    def peak(count):
        corrosion = channel(count)
        tracemalloc.start()
        found = check_acceptance(*corrosion)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert max(map(len, found.combination)) < 80
        return used

    assert peak(1600) < 2 * peak(800)


def test_an_endless_colony_is_cut_into_sections_and_says_so(monkeypatch):
    project, defects, growth = channel(300)
    defects = dataclasses.replace(defects, depth_frac=np.where(abs(np.arange(300) - 128) < 20, 0.5, 0.1))
    whole = check_acceptance(project, defects, growth)
    monkeypatch.setattr(projection, "LONGEST_COLONY", 200)
    cut = check_acceptance(project, defects, growth)
    assert cut.allowable_mpa.min() == pytest.approx(whole.allowable_mpa.min())
    assert next(flag for flag in cut.flags if flag.name == "colony_in_sections").rows.all()
