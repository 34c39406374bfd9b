"""Spacing rules. Expected values are computed independently here, with loops."""

import dataclasses
import itertools
import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecast.assessment import clusters
from forecast.assessment.acceptance import check_acceptance, tolerated_mpa
from forecast.assessment.failure import FailurePressures
from forecast.assessment.methods import TITLES, Method, Pipe
from forecast.errors import InputError
from forecast.strength import b31g, spacing
from tests.assessment.crossings import assert_crossings_agree
from tests.builders import make_project, steady
from tests.corroded import corrode, scattered

D, T = 812.8, 19.1
SEEDS = st.integers(0, 10**6)
LINE = {"pressure": "12 MPa"}


def project_for(method="modified-b31g", length_rate=0, **assessment):
    growth = {"length_rate": f"{length_rate} mm/yr"}
    return make_project(line=LINE, assessment={"method": method} | assessment, growth=growth)


def brute_force(project, defects, growth, years):
    """Each defect's pressure in its 3t cluster."""
    method, pipe = Method.of(project, defects), Pipe.of(defects).take(0)
    longer_mm = project.growth.length_rate_mm_per_yr * years
    start = 1e3 * defects.distance_m - longer_mm / 2
    end, everyone = start + defects.length_mm + longer_mm, range(len(defects))
    depth = defects.depth_frac + growth.rate_mm_per_yr * years / T
    spread = growth.rate_std_mm_per_yr * years / T

    def within(i, j, gap_mm):
        turn = abs((defects.clock_deg[i] - defects.clock_deg[j] + 180) % 360 - 180)
        around_mm = turn / 360 * math.pi * D - (defects.width_mm[i] + defects.width_mm[j]) / 2
        return max(start[j] - end[i], start[i] - end[j]) <= gap_mm and not around_mm > gap_mm

    groups = [{i} for i in everyone]
    for i, j in itertools.combinations(everyone, 2):
        if within(i, j, 3 * T):
            both = groups[i] | groups[j]
            groups = [both if k in both else group for k, group in enumerate(groups)]

    def pressure_mpa(group):
        sizes = [(depth[i], spread[i]) for i in group] + [
            (depth[i] + depth[j], spread[i] + spread[j])
            for i, j in itertools.permutations(group, 2)
            if defects.internal[i] and defects.external[j] and within(i, j, 0)
        ]
        length_mm = end[list(group)].max() - start[list(group)].min()
        return min(
            method.pressure_mpa(pipe, d, math.hypot(defects.depth_std[0], s), length_mm) for d, s in sizes
        )

    return np.array([pressure_mpa(group) for group in groups])


@settings(max_examples=30)
@given(SEEDS, st.sampled_from(list(TITLES)), st.sampled_from([0, 8]))
def test_the_search_agrees_with_brute_force(seed, method, length_rate):
    project = project_for(method, length_rate, interaction="3t")
    defects, growth = scattered(project, seed, over_m=0.8)
    found = check_acceptance(project, defects, growth)
    assert found.verdict_mpa == pytest.approx(brute_force(project, defects, growth, 0))
    assert tolerated_mpa(project, defects, growth, 7.3) == pytest.approx(
        brute_force(project, defects, growth, 7.3)
    )
    assert_crossings_agree(found.years_to_limit, partial(brute_force, project, defects, growth))
    assert all(position in found.members(position) for position in range(len(defects)))


@pytest.mark.parametrize("length_rate", [0, 8])
def test_blocks_batches_and_row_order_change_nothing(monkeypatch, length_rate):
    project = project_for(length_rate=length_rate)
    defects, growth = scattered(project, 1, count=200, over_m=12)
    whole = check_acceptance(project, defects, growth)
    monkeypatch.setattr(clusters, "_BLOCK", 90)
    monkeypatch.setattr(clusters, "_MOST_MEMBERS_AT_ONCE", 60 + 100 * length_rate)
    monkeypatch.setattr(spacing, "_PAIRS_AT_ONCE", 30)
    backwards = np.arange(200)[::-1]
    pieces = check_acceptance(project, defects.take(backwards), growth.take(backwards))
    assert pieces.allowable_mpa[backwards] == pytest.approx(whole.allowable_mpa)
    assert pieces.years_to_limit[backwards].tolist() == whole.years_to_limit.tolist()
    assert pieces.combination[backwards].tolist() == whole.combination.tolist()


def test_a_heap_of_overlapping_flaws_keeps_few_links(monkeypatch):
    monkeypatch.setattr(spacing, "_PAIRS_AT_ONCE", 100)
    layout = spacing.Layout(np.arange(300.0), *np.outer([400, 0, 10, D, T], np.ones(300)))
    assert len(spacing.find_links(layout, spacing.THREE_WALLS).one) < 5 * 300
    assert not spacing.find_clusters(layout).any()


@pytest.mark.parametrize(
    ("rule", "along_mm", "around_mm"),
    [(True, 3 * T, 3 * T), ("6t", 6 * T, 6 * T), (["1 in", "6t"], 25.4, 6 * T), ("6T x 40 mm", 6 * T, 40)],
)
def test_both_gaps_decide_and_the_clock_wraps(rule, along_mm, around_mm):
    project = project_for(interaction=rule)

    def joined(along_mm, around_mm):
        clocks = [359, (359 + 360 * (around_mm + 30) / (math.pi * D)) % 360]
        pair = corrode(
            project, [0.3, 0.1], distance_m=[1, 1.2 + along_mm / 1e3], clock_deg=clocks, width_mm=30
        )
        return check_acceptance(project, pair, steady(2)).combination.tolist() == ["1 + 2"] * 2

    assert joined(along_mm, around_mm)
    assert not joined(along_mm + 0.01, around_mm)
    assert not joined(along_mm, around_mm + 0.01)


@pytest.mark.parametrize("rule", ["3", "near", ["3t"] * 3, [], ["-1 mm", "3t"], "5 m", 3])
def test_a_rule_that_is_none_is_refused(rule):
    with pytest.raises(InputError, match="interaction"):
        project_for(interaction=rule)


@pytest.mark.parametrize(("method", "rule"), [("modified-b31g", "dnv"), ("dnv-a", "3t")])
def test_another_methods_rule_is_warned_of(method, rule):
    project = project_for(method, interaction=rule)
    notes = check_acceptance(project, corrode(project, [0.2, 0.2], distance_m=[1, 1.21]), steady(2)).notes
    assert [note.name for note in notes if note.warning] == ["other_interaction_rule"]


def assert_no_better(after, before, rows=slice(None)):
    for name in ("allowable_mpa", "verdict_mpa"):
        assert (getattr(after, name)[rows] <= getattr(before, name) + 1e-6).all()
    assert (after.years_to_limit[rows] <= before.years_to_limit).all()


@pytest.mark.parametrize(("method", "rule"), [("b31g", True), ("modified-b31g", True), ("dnv-a", "6t")])
@settings(max_examples=12)
@given(SEEDS, st.sampled_from([0, 0, 5]))
def test_more_or_deeper_or_longer_pits_never_help(method, rule, seed, length_rate):
    project, random = project_for(method, length_rate, interaction=rule), np.random.default_rng(seed)
    defects, growth = scattered(project, seed, count=40, over_m=5)
    defects = dataclasses.replace(defects, wall_mm=random.choice([T, 17.5], 40))
    every, kept = check_acceptance(project, defects, growth), random.random(40) < 0.7
    assert_no_better(every, check_acceptance(project, defects.take(kept), growth.take(kept)), kept)
    for name in ("depth_frac", "length_mm", "width_mm"):
        worse = dataclasses.replace(defects, **{name: getattr(defects, name) * random.choice([1, 1.4], 40)})
        assert_no_better(check_acceptance(project, worse, growth), every)


@pytest.mark.parametrize("method", ["dnv-a", "dnv-b"])
@settings(max_examples=10)
@given(SEEDS)
def test_by_the_rps_rule_deeper_pits_and_new_ones_clear_of_the_others_never_help(method, seed):
    project, random = project_for(method), np.random.default_rng(seed)
    defects, growth = scattered(project, seed, count=30)
    ends_m = np.cumsum(defects.length_mm + random.uniform(1, 200, 30)) / 1e3
    defects = dataclasses.replace(defects, distance_m=ends_m - defects.length_mm / 1e3)
    every, kept = check_acceptance(project, defects, growth), random.random(30) < 0.7
    assert_no_better(every, check_acceptance(project, defects.take(kept), growth.take(kept)), kept)
    deeper = dataclasses.replace(defects, depth_frac=defects.depth_frac * random.choice([1, 1.4], 30))
    assert_no_better(check_acceptance(project, deeper, growth), every)


@pytest.mark.parametrize("assessment", [{"method": "dnv-a"}, {"method": "dnv-b", "interaction": "dnv"}, {}])
def test_failure_pressures_are_by_3t_whatever_the_projects_method(assessment):
    project = project_for(**assessment)
    defects = corrode(project, [0.2, 0.4, 0.3, 0.85], distance_m=[1, 1.25, 1.6, 9])
    found = FailurePressures(project, defects, steady(4, np.array([0.8, 0, 0, 0]), 0.1), allowance_frac=0.1)

    def burst_mpa(depth_frac, length_mm):
        return b31g.burst_pressure_mpa(D, T, defects.fy_mpa[0], depth_frac, length_mm, modified=True)

    assert found.at() == pytest.approx(
        burst_mpa(np.array([0.5, 0.5, 0.4, 0.95]), np.array([450, 450, 200, 200]))
    )
    assert found.at(np.array([0, 10, 0, 0]))[:2] == pytest.approx(
        burst_mpa(np.array([0.5, 0.3 + 8 / T]), 450)
    )
    years = found.years_until(np.array([burst_mpa(0.6, 450), 0, 1, 50]))
    assert years == pytest.approx([0.3 * T / 0.8] * 2 + [np.inf, 0], abs=0.01)


def test_by_the_rps_rule_a_pit_that_overlaps_another_can_dilute_a_combination():
    """An exception that comes with the RP's mean depth. No defect is better off than alone."""
    project = make_project()
    defects = corrode(project, [0.5, 0.2, 0.02], distance_m=[1, 1.4, 1.41], length_mm=[400, 20, 1500])
    before, after = (tolerated_mpa(project, defects.take(slice(n)), steady(n), 0) for n in (2, 3))
    assert after[1] > before[1]
    assert after[0] == before[0]
