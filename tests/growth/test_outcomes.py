"""Dates and probabilities against what simulated pits go on to do. reports/outcomes.md has twenty lines."""

from typing import get_args

import numpy as np
import pytest

from forecast.project.sections.assessment import MethodName
from forecast.simulation import simulate_line
from reports.scripts.growth_cases import UNSEEN_SEEDS, score
from reports.scripts.outcomes import Outcome


@pytest.fixture(scope="module")
def lines():
    return [Outcome.of(score(simulate_line(seed=seed, hot_spot=True))) for seed in UNSEEN_SEEDS[:3]]


@pytest.fixture(scope="module")
def ten_years(lines):
    """Each defect's probability of failure: as forecast, and from its true depth and growth."""
    return np.hstack([(line.forecast.failure[:, 10], line.curves.failure[:, 10]) for line in lines])


@pytest.mark.parametrize("method", get_args(MethodName))
def test_few_pits_go_through_the_wall_before_they_fall_due(lines, method):
    through_yr, due_yr = np.hstack([(line.through_yr, line.due_yr(method, "skewed")) for line in lines])
    within = through_yr < 15
    assert within.sum() > 40
    assert np.mean(through_yr[within] < due_yr[within]) <= 0.025


def test_failure_probabilities_are_not_too_low(ten_years):
    forecast, true = ten_years
    assert true[forecast < 0.1].sum() < 2 * forecast[forecast < 0.1].sum()


@pytest.mark.xfail(strict=True, reason="a known miss, on the safe side; see reports/outcomes.md")
def test_small_failure_probabilities_are_within_a_factor_of_two(ten_years):
    forecast, true = ten_years
    small = (forecast > 1e-5) & (forecast < 1e-3)
    assert 0.5 < true[small].sum() / forecast[small].sum() < 2
