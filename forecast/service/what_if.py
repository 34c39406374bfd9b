"""A what-if beside the base. It works on the run's own evidence, so nothing is read or sampled again."""

import datetime as dt
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from forecast.analysis.result import Result
from forecast.analysis.scenarios.outcome import Outcome, base_outcome, what_if
from forecast.planning.plan import Workload
from forecast.project.sections.scenario import ScenarioSection
from forecast.service.problems import seen_from, validated


class Scenario(BaseModel):
    """One `[[scenario]]` table. Give at least one change; the other soil keys are accepted too."""

    model_config = ConfigDict(extra="allow", json_schema_extra={"examples": [{"pressure": "900 psi"}]})

    name: str = "What-if"
    potential: str | None = Field(None, examples=["-950 mV"])
    potential_at_least: str | None = Field(None, examples=["-950 mV"])
    potential_shift: str | None = Field(None, examples=["+100 mV"])
    coating: str | None = Field(None, examples=["fbe"])
    pressure: str | None = Field(None, examples=["900 psi"])
    tolerance: str | None = Field(None, examples=["5 %"])
    repair: list[str] | bool | None = Field(None, description="Defect ids, or true for all in the range.")
    digs: int | None = Field(None, le=10**9, description="Do this many of the first digs.")
    start: str | None = Field(None, alias="from", examples=["1200 m"])
    to: str | None = None
    date: dt.date | None = Field(None, description="From when it applies; by default, the latest run.")
    until: dt.date | None = Field(None, description="When it ends; by default, never.")
    cp_model: Literal["alpha", "tenfold"] | None = None

    @property
    def written(self) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_none=True)


class Case(BaseModel):
    """The date assumes that all that the base must repair now is repaired, even where the scenario makes it
    acceptable. The counts are the case's own, before those repairs: its digs may not reach its date."""

    interval_years: float
    reassess_by: dt.date
    reason: str
    defect_id: str | None
    unacceptable_now: int
    required_digs: int
    digs: int = Field(description="Needed for an interval of `digs_for_years`.")
    digs_for_years: float
    plan: Workload = Field(description="What it takes to reach the inspection that the base plans.")
    notes: list[str]


class Comparison(BaseModel):
    base: Case
    scenario: Case


def compare(result: Result, scenario: Scenario) -> Comparison:
    section = validated(ScenarioSection, scenario.written)
    with seen_from(result.project.path.parent):
        outcome = what_if(result.evidence, result.assessment, section)
    return Comparison(base=base_case(result), scenario=_case(outcome))


def base_case(result: Result) -> Case:
    return _case(base_outcome(result.assessment))


def _case(outcome: Outcome) -> Case:
    governing = outcome.governed_by
    why = {"reason": governing.sentence, "defect_id": governing.defect_id}
    return Case.model_validate(vars(outcome) | why | {"notes": [str(note) for note in outcome.notes]})
