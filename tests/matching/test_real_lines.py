"""Both real lines. They have no known truth, so the matches are set against chance."""

import pytest

from forecast.errors import InputError
from forecast.matching.match import match_runs
from reports.scripts.matching_cases import no_joints, real_lines


@pytest.fixture(scope="module")
def lines(real_data):
    return real_lines(real_data)


@pytest.mark.parametrize("name", ["three-runs", "four-runs"])
def test_nearly_every_weld_pairs_and_matches_far_exceed_chance(lines, name):
    for pair in match_runs(*lines[name]).facts["pairs"]:
        assert pair["paired_welds"] > 0.98 * pair["later_welds"]
        assert pair["matched"] > 4 * pair["matched_by_chance"]


def test_links_stay_on_the_vendors_joint_without_being_told_of_joints(lines):
    project, inspections = lines["four-runs"]
    links = match_runs(project, [no_joints(one) for one in inspections[:2]]).pairs[0, 1].links
    earlier, later = (one.listing.defects["joint"].to_numpy() for one in inspections[:2])
    assert len(links) > 3000
    assert (earlier[links.earlier] == later[links.later]).mean() > 0.995


def test_deep_pairs_beside_a_weld_error_and_an_odometer_slip_are_linked(lines):
    """Model-labelled, from the unrolled joints: 67 % and 50 %, 40 % and 51 %, and 69 % and 50 %."""
    links = match_runs(*lines["three-runs"]).links.query("later_date == '2022-02-23'")
    made = set(zip(links["earlier_id"], links["later_id"], strict=True))
    assert {("1415", "2250"), ("2207", "3173"), ("2209", "3178")} <= made


def test_one_line_is_not_taken_for_the_other(lines):
    project, inspections = lines["three-runs"]
    with pytest.raises(InputError, match="same line"):
        match_runs(project, [lines["four-runs"][1][0], inspections[-1]])
