"""Against burst tests, ASME's worked cases and a vendor's listing."""

import numpy as np
import pytest

from reports.scripts import strength


@pytest.fixture
def cases(real_data):
    """Published in ASME B31G-1991, Appendix A, by a program that truncates."""
    return strength.asme_cases(real_data)


def test_the_twelve_safe_pressures_of_b31g(cases):
    safe_psi = strength.asme_safe_psi(cases, cases.depth_in, cases.length_in)
    assert len(cases) == 12
    assert safe_psi.tolist() == pytest.approx(cases.safe_pressure_psi.tolist(), abs=1)


def test_the_allowed_depths_of_b31g(cases):
    at, past = (
        strength.asme_safe_psi(cases, cases.allowed_depth_in + more, cases.length_in) for more in (0, 0.002)
    )
    assert (at >= cases.maop_psi - 1).all()
    assert ((past < cases.maop_psi) | (cases.allowed_depth_in >= 0.8 * cases.wall_in)).all()


def test_the_allowed_lengths_of_b31g(cases):
    """The program puts the step to a long defect at 4.48 sqrt(D t), which is 0.2 % past z = 20."""
    length_in = np.minimum(cases.allowed_length_in, 1e4)
    at, past = (strength.asme_safe_psi(cases, cases.depth_in, share * length_in) for share in (0.998, 1.01))
    assert (at >= cases.maop_psi - 1).all()
    assert (past < cases.maop_psi).tolist() == np.isfinite(cases.allowed_length_in).tolist()


@pytest.mark.parametrize(
    ("method", "mean", "cov"),
    [("RP-F101 Part B", 1.139, 0.209), ("Modified B31G", 1.178, 0.205), ("B31G", 1.431, 0.300)],
)
def test_burst_tests(real_data, method, mean, cov):
    """Independently computed."""
    measured, predictions = strength.burst_tests(real_data)
    assert len(measured) == 87
    assert strength.mean_and_cov(measured / predictions[method]) == pytest.approx((mean, cov), abs=0.0006)


def test_modified_b31g_is_within_one_percent_of_the_vendor(real_data):
    differences = strength.vendor_differences(real_data)
    assert len(differences) == 2624
    assert np.abs(differences).max() < 0.01


def test_about_a_hundred_single_defects_are_unacceptable(real_data):
    """Independently computed."""
    alone, together = (strength.unacceptable(real_data, interaction=one)[0] for one in (False, True))
    assert 80 <= alone <= 120
    assert together > alone


def test_modified_b31g_alone_and_in_clusters(real_data):
    """Independently computed: rows, or flaws, and the joints that hold them."""
    alone, clustered = (strength.clusters_2022(real_data, rule) for rule in (False, True))
    assert (alone[0], alone[1][0]) == ((14, 14, 7), 1)
    assert [counts[1:] for counts in clustered] == [(12, 7), (2, 2), (7, 6), (14, 8)]
