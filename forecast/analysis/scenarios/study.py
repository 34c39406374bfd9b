"""All of a project's scenarios and sweeps beside the base, and the inputs ranked by their effect."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.assessment import Assessment
from forecast.analysis.evidence import Evidence, Progress
from forecast.analysis.scenarios.inverse import Solution, solve
from forecast.analysis.scenarios.outcome import Outcome, base_outcome, what_if
from forecast.notes import Note
from forecast.project.sections.scenario import ScenarioSection


@dataclass(frozen=True, eq=False)
class Study:
    base: Outcome
    cases: tuple[tuple[ScenarioSection, Outcome], ...]
    ranking: pd.DataFrame
    solutions: tuple[Solution, ...]

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.base, *(outcome for _, outcome in self.cases)]

    @property
    def table(self) -> pd.DataFrame:
        rows = [
            {
                "scenario": one.name,
                "interval_years": one.interval_years,
                "change_years": one.interval_years - self.base.interval_years,
                "reassess_by": pd.Timestamp(one.reassess_by),
                "unacceptable_now": one.unacceptable_now,
                "required_digs": one.required_digs,
                "digs": one.digs,
                "digs_for_years": one.digs_for_years,
                "plan_interval_years": one.plan.interval_years,
                "plan_digs": one.plan.digs,
                "plan_immediate_digs": one.plan.immediate_digs,
                "plan_cost": np.nan if one.plan.cost is None else one.plan.cost,
                "governed_by": one.governed_by.sentence,
                "notes": " ".join(map(str, one.notes)),
            }
            for one in self.outcomes
        ]
        return pd.DataFrame(rows)

    @property
    def notes(self) -> tuple[Note, ...]:
        named: dict[Note, list[str]] = {}
        for outcome in [*self.outcomes, *(one.outcome for one in self.solutions if one.reached)]:
            for note in outcome.notes:
                named.setdefault(note, []).append(f"“{outcome.name}”")
        return tuple(
            replace(note, text=f"Scenario {', '.join(names)}: {note.text}") for note, names in named.items()
        )

    @property
    def facts(self) -> dict[str, Any]:
        return {
            "outcomes": [{"name": one.name, **_headline(one)} for one in self.outcomes],
            "ranking": self.ranking.to_dict("records"),
            "solutions": [
                {
                    "vary": one.vary,
                    "target_years": one.target_years,
                    "met_already": one.met_already,
                    "potential_v" if one.vary == "potential" else "pressure_mpa": one.value
                    if one.reached
                    else None,
                    **_headline(one.outcome),
                }
                for one in self.solutions
            ],
        }


def _headline(outcome: Outcome) -> dict[str, Any]:
    return {
        "interval_years": outcome.interval_years,
        "reassess_by": outcome.reassess_by,
        "digs": outcome.digs,
        "plan_digs": outcome.plan.digs,
        "plan_cost": outcome.plan.cost,
    }


def study_scenarios(evidence: Evidence, assessment: Assessment, progress: Progress) -> Study:
    project, known = evidence.project, {}

    def try_out(scenario: ScenarioSection) -> Outcome:
        key = scenario.model_dump_json()
        if key not in known:
            progress(f"Trying the scenario {scenario.name}")
            known[key] = what_if(evidence, assessment, scenario)
        return known[key]

    base = base_outcome(assessment)
    scenarios = [*project.scenarios, *(one for sweep in project.sweeps for one in sweep.scenarios)]
    return Study(
        base=base,
        cases=tuple((scenario, try_out(scenario)) for scenario in scenarios),
        ranking=_rank_inputs(base, scenarios, try_out),
        solutions=tuple(
            solve(project, one, one.target_yr, try_out, base) for one in project.sweeps if one.target_yr
        ),
    )


def _rank_inputs(
    base: Outcome, scenarios: Sequence[ScenarioSection], try_out: Callable[[ScenarioSection], Outcome]
) -> pd.DataFrame:
    """Each input is changed alone, over the values that the project tries; the widest swing comes first."""
    tried = [(key, try_out(alone)) for scenario in scenarios for key, alone in scenario.by_input().items()]
    rows = [(key, one.interval_years, one.digs) for key, outcome in tried for one in (base, outcome)]
    ranking = (
        pd.DataFrame(rows, columns=["input", "years", "digs"])
        .groupby("input", as_index=False)
        .agg(
            shortest_years=("years", "min"),
            longest_years=("years", "max"),
            fewest_digs=("digs", "min"),
            most_digs=("digs", "max"),
        )
    )
    ranking["swing_years"] = ranking["longest_years"] - ranking["shortest_years"]
    ranking["swing_digs"] = ranking["most_digs"] - ranking["fewest_digs"]
    return ranking.sort_values(["swing_years", "swing_digs"], ascending=False, ignore_index=True)
