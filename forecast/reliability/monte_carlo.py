"""Importance sampling on the limit state itself: the check on the bulk method (ISO 16708, A.8.3)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from forecast.arrays import Floats
from forecast.errors import AnalysisError
from forecast.reliability.form import design_points
from forecast.reliability.limit_state import NAMES, STARTS, LimitState

_LARGEST_ERROR = 0.3
_FAST_SCORE = 3.0


@dataclass(frozen=True)
class Estimate:
    probability: float
    standard_error: float


@dataclass(frozen=True)
class Sampled:
    """Burst or through-wall: since the run, and in the last year given survival until it."""

    cumulative: Estimate
    annual: Estimate


def sample_failure(state: LimitState, draws: int = 40_000, seed: int = 0) -> Sampled:
    """Failure by the whole year `state.years`, by importance sampling, as a check on `failure_curves`.

    Each year's pressure is integrated exactly, for each of the `draws`. Raises `AnalysisError` if the
    standard error passes 30 % of the result.

    >>> from forecast.reliability.cases import Cases
    >>> from forecast.reliability.variables import Variables
    >>> defect = Cases.of(812.8, 19.1, 530.9, 15.0, length_mm=200, depth_frac=0.25, depth_std=0.08)
    >>> f"{sample_failure(LimitState(defect, Variables(), 0)).cumulative.probability:.0e}"
    '1e-04'
    """
    u, weight = _draw(state, draws, np.random.default_rng(seed))
    case, outcome = state.case, state.outcome(u)
    at_test_mpa = state.capacity_mpa(outcome, outcome.depth_at_run_frac - case.since_test_frac)
    weight = weight * ((at_test_mpa > case.test_mpa) | (case.test_mpa == 0))
    before = hazard = np.zeros(draws)
    for year in range(1, round(state.years) + 1) or [0]:
        depth_frac = outcome.depth_at_run_frac + replace(state, years=year).outcome(u).growth_frac
        held = (state.capacity_mpa(outcome, depth_frac) - case.head_mpa) / case.maop_mpa
        this_year = np.where(depth_frac < 1, state.variables.pressure.hazard(held), np.inf)
        before, hazard = hazard, hazard + this_year
    cumulative = _estimate(-np.expm1(-hazard), weight)
    if not cumulative.standard_error < _LARGEST_ERROR * cumulative.probability:
        raise AnalysisError("Monte Carlo saw too few failures to give a probability.")
    return Sampled(cumulative, _estimate(-np.expm1(-this_year), weight * np.exp(-before)))


def _draw(state: LimitState, draws: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """From normals on each design point, on sound pipe's, and on the origin, which bounds the weights."""
    none = np.zeros(1)
    sound = LimitState(replace(state.case, depth_frac=none, depth_std=none), state.variables)
    points = [*design_points(state.margin, STARTS), *design_points(sound.margin, STARTS[:1])]
    if state.case.test_mpa.any():  # a test rules out much of the sizing error, and leaves the growth
        points += design_points(replace(state, case=replace(state.case, depth_std=none)).margin, STARTS)
    centres = np.array([STARTS[0], *(point.u for point in points)])
    centres[:, NAMES.index("pressure")] = 0
    # A pit that barely held the test fails if it is one of the few that grow fast.
    if state.case.test_mpa.any() and np.any(state.case.growth.skewed):
        fast = centres.copy()
        fast[:, NAMES.index("growth")] = _FAST_SCORE
        centres = np.vstack([centres, fast, (fast + np.eye(len(NAMES))[-1] * _FAST_SCORE) / 2])
    u = random.standard_normal((draws, len(NAMES))) + centres[random.integers(len(centres), size=draws)]
    log_ratio = logsumexp(u @ centres.T - np.square(centres).sum(axis=1) / 2, axis=1)
    return u, len(centres) * np.exp(-log_ratio)


def _estimate(failed: Floats, weight: Floats) -> Estimate:
    if not weight.any():
        raise AnalysisError("Monte Carlo saw no pipe that survives, so it gives no probability.")
    probability = failed @ weight / weight.sum()
    return Estimate(float(probability), float(np.linalg.norm(weight * (failed - probability)) / weight.sum()))
