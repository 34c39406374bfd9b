"""Alignment, against the known truth of simulated lines."""

import numpy as np
import pytest

from forecast.errors import InputError
from forecast.matching.match import match_runs
from forecast.matching.pair import Fate
from forecast.simulation import Pipe, Tool, simulate_line
from reports.scripts.matching_cases import (
    AMBIGUITIES,
    HAZARDS,
    PROJECT,
    Case,
    edited,
    joints_only,
    no_joints,
    precision_and_recall,
)
from tests.matching.runs import WELDS_M, linked, match, pit, run, said


def matched(case, seed=5, pits=900):
    line, inspections = case.simulate(seed, pits)
    return line, match_runs(PROJECT, inspections)


@pytest.mark.parametrize("hazard", HAZARDS)
def test_the_links_survive(hazard):
    line, matching = matched(HAZARDS[hazard])
    assert min(precision_and_recall(line, matching.pairs[0, 1].links)) > 0.94


def test_a_reversed_run_and_its_clock_are_recognised():
    _, matching = matched(Case(later=Tool(reverse=True, clock_offset_deg=100)))
    facts = matching.facts["pairs"][0]
    assert facts["reversed"] and facts["clock_mirrored"]
    assert facts["clock_offset_deg"] == pytest.approx(100, abs=2)
    assert "opposite directions" in said(matching)


def test_a_reversed_run_whose_vendor_already_mirrored_the_clock():
    line, (earlier, later) = Case(later=Tool(reverse=True)).simulate(1, 600)
    defects = later.listing.defects
    mirrored = edited(later, defects=defects.assign(clock_deg=-defects["clock_deg"] % 360))
    links = match_runs(PROJECT, [earlier, mirrored]).pairs[0, 1].links
    assert min(precision_and_recall(line, links)) > 0.94


def test_a_slip_of_the_odometer_is_stepped_over():
    line, (earlier, later) = Case().simulate(2, 900)
    at_m = later.listing.welds["distance_m"].iloc[150] - 0.001

    def slipped(rows):
        return rows.assign(distance_m=rows["distance_m"] + 7.3 * (rows["distance_m"] > at_m))

    later = edited(later, defects=slipped(later.listing.defects), welds=slipped(later.listing.welds))
    assert min(precision_and_recall(line, match_runs(PROJECT, [earlier, later]).pairs[0, 1].links)) > 0.94


def test_joint_numbers_hold_when_the_distances_are_made_up():
    line, inspections = Case(Tool(missed_welds=0), Tool(missed_welds=0)).simulate(3, 600)

    def end_to_end(inspection):
        defects = inspection.listing.defects
        lengths_m = defects.groupby("joint", sort=False)["joint_length_m"].first()
        start_m = defects["joint"].map(lengths_m.cumsum() - lengths_m)
        made_up = defects.assign(distance_m=(start_m + defects["weld_offset_m"]).fillna(0))
        return joints_only(edited(inspection, defects=made_up))

    links = match_runs(PROJECT, [end_to_end(one) for one in inspections]).pairs[0, 1].links
    assert min(precision_and_recall(line, links)) > 0.94


def test_without_welds_or_clocks_the_defects_align_themselves_and_say_so():
    line, matching = matched(AMBIGUITIES["no clocks, welds or joints"])
    assert min(precision_and_recall(line, matching.pairs[0, 1].links)) > 0.75
    assert "no welds to go by" in said(matching)


@pytest.mark.parametrize(
    ("case", "seed", "pits"),
    [("no clocks, welds or joints", 202, 600), ("no welds or joints, with all of these", 201, 150)],
)
def test_lines_with_misleading_colonies_or_few_shared_defects_are_not_refused(case, seed, pits):
    line, matching = matched((HAZARDS | AMBIGUITIES)[case], seed, pits)
    assert min(precision_and_recall(line, matching.pairs[0, 1].links)) > 0.7


def test_pipe_that_one_run_did_not_cover_is_neither_new_nor_missing():
    line, matching = matched(HAZARDS["a third overlaps"])
    share = line.pits.centre_m[line.runs[1].pit_of_row] / line.pits.centre_m.max()
    assert not matching.history.inspected[share > 0.7, 0].any()
    assert matching.history.inspected[share < 0.62, 0].all()
    assert (matching.pairs[0, 1].later_fate[share > 0.7] == Fate.NOT_COVERED).all()


def test_a_defect_on_a_replaced_joint_is_not_the_old_one():
    start_m, end_m = WELDS_M[[3, 6]]
    old = [pit(f"old{n}", start_m + 2 + 3 * n) for n in range(8)]
    relaid_m = np.r_[WELDS_M[:4], start_m + 4, end_m - 5, WELDS_M[6:]]
    matching = match(run(2010, *old), run(2015, pit("new", start_m + 5), welds_m=relaid_m))
    assert not linked(matching)
    assert matching.facts["pairs"][0]["repaired"] == 8
    assert not matching.history.inspected[0, 0]


def test_misread_welds_do_not_unlink_defects_that_are_still_there():
    pits = [pit(f"p{n}", WELDS_M[3] + 2 + 3 * n) for n in range(4)]
    misread_m = np.r_[WELDS_M[:4], WELDS_M[4] + 3, WELDS_M[5:]]
    assert len(linked(match(run(2010, *pits), run(2015, *pits, welds_m=misread_m)))) == 4


@pytest.mark.parametrize("edit", [lambda inspection: inspection, joints_only, no_joints])
@pytest.mark.parametrize("pipe", [Pipe(), Pipe(joint_std_m=0.005, short_joint_share=0)])
def test_runs_of_different_lines_are_refused(edit, pipe):
    earlier, later = (edit(simulate_line(seed=n, pits=500, pipe=pipe).inspections[n]) for n in (0, 1))
    with pytest.raises(InputError, match=r"simulated-2010-06-01\.csv.*same line(?s:.*)as-listed"):
        match_runs(PROJECT, [earlier, later])


@pytest.mark.parametrize("seed", [7, 100, 101])
def test_the_wander_of_two_odometers_is_no_pattern(seed):
    pipe = Pipe(joint_std_m=0.005, short_joint_share=0)
    runs = [simulate_line(seed=seed + 50 * n, pits=1000, pipe=pipe).inspections[n] for n in (0, 1)]
    with pytest.raises(InputError, match="same line"):
        match_runs(PROJECT, runs)


def test_different_joints_are_refused_however_few_the_defects():
    other_m = np.cumsum(np.r_[0, np.random.default_rng(1).uniform(8, 13, 40)])
    runs = (
        run(2010, pit("p", 20), with_background=False),
        run(2015, pit("q", 20), welds_m=other_m, with_background=False),
    )
    with pytest.raises(InputError, match="as-listed"):
        match(*runs)
    assert linked(match(*runs, matching={"align": "as listed"})) == {("p", "q")}


def test_a_few_defects_without_welds_are_taken_as_listed_with_a_warning():
    bare = {"welds_m": [], "with_background": False}
    matching = match(
        run(2010, pit("p", 20), pit("q", 90), **bare), run(2015, pit("r", 20.05), pit("s", 90.1), **bare)
    )
    assert linked(matching) == {("p", "r"), ("q", "s")}
    assert any(note.warning and "confirm" in note.text for note in matching.notes)


def test_the_same_welds_with_unrelated_defects_warn_of_chance():
    _, (earlier, later) = Case().simulate(1, 600)
    stranger = simulate_line(seed=9, pits=600).inspections[1].listing.defects
    later = edited(later, defects=stranger)
    assert "by chance" in said(match_runs(PROJECT, [earlier, later]))
