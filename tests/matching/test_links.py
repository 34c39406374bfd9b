"""Links and histories. Expected values follow from each case's construction, or from a simulation's truth."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast.matching.assignment import assign, link_probabilities
from forecast.matching.boxes import Boxes, near_pairs, turn_deg
from forecast.matching.match import match_runs
from forecast.matching.scatter import Scatter
from forecast.matching.slips import allow_for_slips, possible_slips_m
from forecast.simulation import Pipe, Tool, simulate_line
from reports.scripts.matching_cases import AS_REAL, PROJECT, Case, are_true, edited, precision_and_recall
from tests.matching.runs import WELDS_M, linked, match, pit, run


@pytest.fixture(scope="module")
def simulated():
    line, inspections = Case().simulate(11, 12_000)
    return line, inspections, match_runs(PROJECT, inspections)


def test_the_target_for_precision_and_recall_is_met():
    """The target of 0.98 is for tools that place a defect as well as the real ones do."""
    line, inspections = AS_REAL.simulate(11, 12_000)
    assert min(precision_and_recall(line, match_runs(PROJECT, inspections).pairs[0, 1].links)) >= 0.98


def test_precision_and_recall_with_poorer_tools(simulated):
    """A regression pin."""
    line, _, matching = simulated
    assert min(precision_and_recall(line, matching.pairs[0, 1].links)) > 0.965


def test_confidence_is_near_the_share_of_right_links(simulated):
    line, _, matching = simulated
    links = matching.pairs[0, 1].links
    for low, high, slack in ((0.5, 0.9, 0.1), (0.9, 0.99, 0.025), (0.99, 1, 0.005)):
        band = (links.confidence > low) & (links.confidence <= high)
        assert are_true(line, links)[band].mean() == pytest.approx(links.confidence[band].mean(), abs=slack)


@pytest.mark.parametrize(("std_mm", "std_deg"), [(10, 1.5), (90, 9)])
def test_the_scatter_is_learnt(std_mm, std_deg):
    tool = Tool(
        position_std_mm=std_mm,
        clock_std_deg=std_deg,
        joint_position_std_mm=0,
        joint_clock_std_deg=0,
        weld_std_mm=1,
    )
    facts = match_runs(PROJECT, Case(tool, tool).simulate(1, 3000)[1]).facts["pairs"][0]
    assert facts["position_std_mm"] == pytest.approx(std_mm * 2**0.5, rel=0.2)
    assert facts["clock_std_deg"] == pytest.approx(std_deg * 2**0.5, rel=0.2)


def test_neither_depth_nor_the_order_of_rows_changes_a_link(simulated):
    _, inspections, matching = simulated
    shuffled = [one.listing.defects.sample(frac=1, random_state=1, ignore_index=True) for one in inspections]
    others = [
        edited(one, defects=rows.assign(depth_frac=0.3))
        for one, rows in zip(inspections, shuffled, strict=True)
    ]
    first, second = (
        one.links.sort_values(["later_id", "earlier_id"], ignore_index=True)
        for one in (matching, match_runs(PROJECT, others))
    )
    pd.testing.assert_frame_equal(first, second)


def test_few_links_are_made_by_chance_and_the_result_can_be_stored(simulated):
    facts = pickle.loads(pickle.dumps(simulated[2])).facts["pairs"][0]
    assert 0 < facts["matched_by_chance"] < 0.15 * facts["matched"]


def test_neighbours_that_slipped_together_vouch_for_each_other():
    """Four links are each 250 mm out, and would have odds of 50 in place. The last has no neighbour."""
    odds = np.tile(50 * Scatter(0.03).density(0.25 - possible_slips_m(0.4), 0, 0)[:, None] / 12.65, 4)
    allowed, _ = allow_for_slips(np.array([20, 20.3, 20.45, 80]), np.arange(4), odds, share=0.02)
    assert allowed[:3].min() > 10 and allowed[3] < 0.2


def test_the_clock_wraps_at_twelve():
    matching = match(
        run(2010, pit("p", 20, clock_deg=359)), run(2015, pit("q", 20, clock_deg=1), pit("r", 20))
    )
    assert linked(matching) == {("p", "q")}


def test_size_decides_between_two_at_the_same_remove():
    small, large = {"length_mm": 15, "width_mm": 15}, {"length_mm": 90, "width_mm": 90}
    later = run(2015, pit("small", 19.99, **small), pit("large", 20.01, **large))
    assert ("p", "large") in linked(match(run(2010, pit("p", 20, **large)), later))


PIECES = [
    pit(name, at_m, depth_frac=depth)
    for name, at_m, depth in (("p", 19.8, 0.2), ("q", 20, 0.15), ("r", 20.2, 0.35))
]
BOX = pit("X", 20, length_mm=500, width_mm=120, depth_frac=0.4)


def test_a_box_over_several_pits_takes_the_deepest():
    matching = match(run(2010, *PIECES), run(2015, BOX))
    assert linked(matching) == {("p", "X"), ("q", "X"), ("r", "X")}
    assert matching.history.depth_mm[0].tolist() == pytest.approx([3.5, 4.0])
    assert matching.history.source[0, 0] == 2
    assert matching.history.confidence[0, 0] > 0.9


def test_the_pieces_of_a_split_box_share_its_confidence():
    matching = match(run(2010, BOX), run(2015, *PIECES))
    assert linked(matching) == {("X", "p"), ("X", "q"), ("X", "r")}
    assert matching.history.confidence[:3, 0] == pytest.approx([1 / 3] * 3, abs=0.03)
    assert np.flatnonzero(
        next(flag.rows for flag in matching.flags if flag.name == "split_box")
    ).tolist() == [0, 1, 2]


def test_a_box_split_and_drawn_again_is_whole():
    history = match(run(2005, BOX), run(2010, *PIECES), run(2015, BOX)).history
    assert history.confidence[0, 0] > 0.9


def test_a_run_that_missed_a_defect_is_bridged():
    matching = match(
        run(2000, pit("o", 20, depth_frac=0.1)),
        run(2005, pit("p", 20)),
        run(2010),
        run(2015, pit("r", 20, depth_frac=0.3)),
    )
    np.testing.assert_allclose(matching.history.depth_mm[0], [1, 2, np.nan, 3])
    assert matching.history.inspected[0].all()
    assert linked(matching) == {("o", "p")}


def test_a_run_that_covered_other_pipe_is_bridged():
    tools = [Tool(covers=(0, 0.45)), Tool(covers=(0.55, 1)), Tool()]
    line = simulate_line(seed=1, pits=900, years=(0, 3, 6), tools=tools)
    source = match_runs(PROJECT, line.inspections).history.source
    for earlier in (0, 1):
        truth = line.true_links(earlier, 2)
        assert (source[truth["later"], earlier] == truth["earlier"]).mean() > 0.94


def test_new_missing_and_repaired_are_told_apart():
    sleeves = pd.DataFrame(
        {"start_m": [49.0, 69.0], "end_m": [51.0, 71.0], "restores_strength": [True, False]}
    ).assign(kind=["sleeve", "recoat"])
    earlier = run(
        2010,
        pit("gone", 20, depth_frac=0.6),
        pit("sleeved", 50, depth_frac=0.7),
        pit("recoated", 70),
        pit("cut", 110),
    )
    cut_out = {"from": "108 m", "to": "112 m", "date": "2012-01-01", "kind": "replacement"}
    matching = match(
        earlier, run(2015, pit("fresh", 90), pit("on-pup", 110), repairs=sleeves), repair=[cut_out]
    )
    facts = matching.facts["pairs"][0]
    assert [facts[name] for name in ("matched", "new", "missing", "repaired")] == [30, 2, 2, 2]
    assert matching.vanished["id"].tolist() == ["gone"]


def test_a_cluster_has_the_past_of_its_members():
    members = [pit("m", 19.8, cluster="C"), pit("n", 20.2, cluster="C")]
    later = run(2015, pit("C", 20, length_mm=430, is_cluster=True), *members)
    history = match(run(2010, PIECES[0], PIECES[2]), later).history
    assert history.depth_mm[:3, 0] == pytest.approx([3.5, 2, 3.5])


def test_mill_anomalies_have_their_own_history():
    line = simulate_line(seed=2, pits=1500, pipe=Pipe(mill_share=0.2))
    history = match_runs(PROJECT, line.inspections).mill_history
    assert len(history.source) == len(line.inspections[1].listing.mill_anomalies)
    assert (history.source[:, 0] >= 0).mean() > 0.6
    assert np.nanmean(np.diff(history.depth_mm)) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize("welds_m", [WELDS_M, [], [5.0], [5.0, 17.0]])
@pytest.mark.parametrize("counts", [(0, 0), (0, 1), (1, 0), (1, 1)])
def test_no_defect_or_one(welds_m, counts):
    runs = [
        run(2010 + n, *[pit("p", 10)][:count], welds_m=welds_m, with_background=False)
        for n, count in enumerate(counts)
    ]
    matching = match(*runs)
    assert matching.history.source.shape == (counts[1], 2)
    assert len(matching.links) == min(counts)


def matchings(edges):
    for size in range(4):
        for some in itertools.combinations(range(len(edges)), size):
            if all(len({edges[k][side] for k in some}) == size for side in (0, 1)):
                yield list(some)


@given(st.dictionaries(st.tuples(st.integers(0, 2), st.integers(0, 3)), st.floats(0.01, 1), min_size=1))
def test_the_assignment_is_as_good_as_trying_everything(gains):
    edges, gain = list(gains), np.array(list(gains.values()))
    chosen = np.flatnonzero(assign(*np.array(edges).T, gain)).tolist()
    assert chosen in list(matchings(edges))
    assert gain[chosen].sum() == pytest.approx(max(gain[some].sum() for some in matchings(edges)), abs=1e-3)


def test_two_links_that_could_be_crossed_are_not_sure():
    """Analytic: straight weighs 200² against 100² crossed, 600 for one link and 1 for none."""
    probability = link_probabilities(
        np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1]), np.array([200.0, 100, 100, 200])
    )
    assert probability[0] == pytest.approx(40_200 / 50_601, abs=0.02)


@given(st.integers(0, 1000))
def test_the_search_finds_what_all_pairs_would(seed):
    random = np.random.default_rng(seed)
    first, second = (
        Boxes(random.uniform(0, 9, 40), np.where(random.random(40) < 0.1, np.nan, random.uniform(0, 360, 40)),
              random.lognormal(-3, 1.5, 40), random.lognormal(2, 1, 40), np.zeros(40, dtype=int))
        for _ in range(2)
    )  # fmt: skip
    a, b = np.divmod(np.arange(1600), 40)
    along = (
        np.abs(first.centre_m[a] - second.centre_m[b])
        <= 0.4 + np.maximum(first.length_m[a], second.length_m[b]) / 2
    )
    beyond = (
        np.abs(turn_deg(first.clock_deg[a] - second.clock_deg[b]))
        > 35 + np.maximum(first.width_deg[a], second.width_deg[b]) / 2
    )
    np.testing.assert_array_equal(
        near_pairs(first, second, 0.4, 35), (a[along & ~beyond], b[along & ~beyond])
    )


def test_a_box_bridges_to_a_pit_that_the_run_between_missed():
    history = match(run(2005, PIECES[0]), run(2010, PIECES[2]), run(2015, BOX)).history
    assert history.depth_mm[0] == pytest.approx([2, 3.5, 4])
