"""Which potential, or which pressure, gives a chosen interval?"""

import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from forecast.analysis.scenarios.outcome import Outcome
from forecast.project.file import Project
from forecast.project.sections.scenario import ScenarioSection, SweepSection

# From bare steel's own potential to well into overprotection, by 5 mV.
_POTENTIALS_V = (np.arange(-500, -1505, -5) / 1000).tolist()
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


def solve(
    project: Project, sweep: SweepSection, target_yr: float, try_out: Callable[[ScenarioSection], Outcome]
) -> Solution:
    """By bisection: more protection, or less pressure, never shortens the interval."""
    if sweep.key == "potential":
        field, values = "potential_v", _POTENTIALS_V
    else:
        shares = np.arange(_PRESSURE_STEPS, 0, -1) / _PRESSURE_STEPS
        field, values = "pressure_mpa", (project.line.pressure_mpa * shares).tolist()

    def scenario(value: float) -> ScenarioSection:
        return sweep.scenario(f"{sweep.key} for {target_yr:g} years", **{field: value})

    @cache
    def outcome(value: float) -> Outcome:
        return try_out(scenario(value))

    def reaches(value: float) -> bool:
        return outcome(value).interval_years >= target_yr

    value = values[bisect.bisect_left(values, True, key=reaches)] if reaches(values[-1]) else values[-1]
    return Solution(sweep.key, target_yr, reaches(value), value, scenario(value), outcome(value))
