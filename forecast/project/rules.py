"""Rules as data: the presets, and an operator's own file in the same form."""

import difflib
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from forecast.errors import InputError
from forecast.files.text import read_text
from forecast.project.errors import explain_invalid
from forecast.project.file import Project
from forecast.project.sections.base import Choice, Distance, Section, Share
from forecast.project.sections.schedule import Deadline, Interval, OneOrMany
from forecast.project.typed_toml import parse_toml

FORMAT_VERSION = 1
PRESETS = Path(__file__).with_name("rule_presets.toml")


class Condition(Section):
    """A defect that passes every test given must be repaired `within` that time of its discovery."""

    within: Deadline
    burst_at_most: float | None = Field(None, gt=0)  # these three are multiples of the MAOP
    burst_below: float | None = Field(None, gt=0)
    safe_below: float | None = Field(None, gt=0)
    deeper_than_frac: Share | None = Field(None, alias="deeper_than", ge=0, le=1)
    general_corrosion: bool = False
    near_weld_m: Distance | None = Field(None, alias="near_weld", ge=0)
    class_locations: Annotated[tuple[Annotated[int, Field(ge=1, le=4)], ...], OneOrMany] = ()
    unchecked: str = ""  # a circumstance that no listing shows

    @model_validator(mode="after")
    def _tests_the_size(self) -> Self:
        if {self.burst_at_most, self.burst_below, self.safe_below, self.deeper_than_frac} == {None}:
            remedy = "Add burst_at_most, burst_below, safe_below or deeper_than."
            raise InputError("every defect would meet this condition", remedy)
        return self

    @property
    def words(self) -> str:
        tests = [
            self.burst_at_most and f"burst ≤ {self.burst_at_most:g} × MAOP",
            self.burst_below and f"burst < {self.burst_below:g} × MAOP",
            self.safe_below and f"safe pressure < {self.safe_below:g} × MAOP",
            self.deeper_than_frac is not None and f"depth > {100 * self.deeper_than_frac:g} %",
            self.general_corrosion and "in general corrosion",
            self.near_weld_m is not None and "at a girth weld",
            self.class_locations and f"in Class {' or '.join(map(str, self.class_locations))}",
            self.unchecked,
        ]
        return " ".join(test for test in tests if test)


class Rule(Section):
    name: Annotated[str, Choice] = Field(min_length=1)
    title: str = ""
    source: str = Field(min_length=1)
    dated: str = Field(min_length=1)
    max_interval: Interval | None = None
    life_fraction: Share = Field(1.0, gt=0, le=1)
    remark: str = ""
    conditions: Annotated[tuple[Condition, ...], OneOrMany] = Field((), alias="condition")

    @field_validator("dated", mode="before")
    @classmethod
    def _may_be_a_date(cls, written: object) -> str:
        return str(written)


class _RulesFile(Section):
    format_version: int = Field(FORMAT_VERSION, ge=1)
    rules: Annotated[tuple[Rule, ...], OneOrMany] = Field(alias="rule", min_length=1)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [rule.name for rule in self.rules]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f'two rules are named "{twice[0]}"', "Give each its own name.")
        return self


def read_rules(path: Path = PRESETS) -> dict[str, Rule]:
    text = read_text(path)[0]
    if not (written := parse_toml(text, path, FORMAT_VERSION)):
        raise InputError("holds no rules", "Add a [[rule]] with a name, source and dated.", file=path)
    try:
        return {rule.name: rule for rule in _RulesFile.model_validate(written).rules}
    except ValidationError as error:
        explained = explain_invalid(error, text, path)
        explained.remedy = explained.remedy.replace("project file", "rules file")
        raise explained from None


def chosen_rules(project: Project) -> tuple[Rule, ...]:
    """The rules that `[schedule]` names. The operator's own replace presets of the same name."""
    stated = project.schedule
    if not stated.rules:
        return ()
    known = read_rules() | (read_rules(stated.rules_file) if stated.rules_file else {})
    for name in stated.rules:
        if name not in known:
            nearest = "".join(f'Did you mean "{one}"? ' for one in difflib.get_close_matches(name, known, 1))
            remedy = f"{nearest}The rules are: {', '.join(known)}."
            raise InputError(f'unknown rule "{name}"', remedy, file=project.path, key="[schedule] rules")
    return tuple(known[name] for name in dict.fromkeys(stated.rules))
