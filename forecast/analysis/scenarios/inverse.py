"""Which potential, or which pressure, gives a chosen interval?"""

import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from forecast.analysis.scenarios.outcome import Outcome
from forecast.project.file import Project
from forecast.project.sections.scenario import ScenarioSection, SweepSection
from forecast.soil.protection import CRITERION_V

# From the criterion, since nothing milder is adequate protection, to well into overprotection, by 5 mV.
_POTENTIALS_V = (np.arange(round(1000 * CRITERION_V), -1505, -5) / 1000).tolist()
_PRESSURE_STEPS = 500


@dataclass(frozen=True)
class Solution:
    """The mildest `value` that reaches the target; if none does, the most extreme that was tried."""

    vary: str
    target_years: float
    reached: bool
    value: float  # V or MPa
    scenario: ScenarioSection
    outcome: Outcome
    met_already: bool = False  # by the base


def solve(
    project: Project,
    sweep: SweepSection,
    target_yr: float,
    try_out: Callable[[ScenarioSection], Outcome],
    base: Outcome,
) -> Solution:
    """By bisection: more protection, or less pressure, never shortens the interval.

    A potential is one to reach at least, so pipe that is better protected today stays so.
    """
    vary = "pressure" if sweep.key == "pressure" else "potential"
    if vary == "potential":
        field, values = "potential_at_least_v", _POTENTIALS_V
    else:
        shares = np.arange(_PRESSURE_STEPS, 0, -1) / _PRESSURE_STEPS
        field, values = "pressure_mpa", (project.line.pressure_mpa * shares).tolist()

    def scenario(value: float) -> ScenarioSection:
        return sweep.scenario(f"{vary} for {target_yr:g} years", **{field: value})

    @cache
    def outcome(value: float) -> Outcome:
        return try_out(scenario(value))

    def reaches(value: float) -> bool:
        return outcome(value).interval_years >= target_yr

    value = values[bisect.bisect_left(values, True, key=reaches)] if reaches(values[-1]) else values[-1]
    met_already = base.interval_years >= target_yr
    return Solution(vary, target_yr, reaches(value), value, scenario(value), outcome(value), met_already)
