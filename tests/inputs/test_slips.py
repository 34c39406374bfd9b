"""A sample of the seeded slips that reports/slips.md counts."""

from tests.slips import good_project, outcomes


def test_slips_that_give_a_later_date_are_warned_of_by_their_cause(tmp_path):
    found = outcomes(good_project(1, "us", runs=1), tmp_path)
    found += outcomes(good_project(1, "metric", runs=2), tmp_path, every=12)
    later = [one for one in found if one.is_later]
    silent = [one.slip for one in later if not one.warned]
    assert len(later) >= 20
    assert len(silent) <= 0.05 * len(later), silent
