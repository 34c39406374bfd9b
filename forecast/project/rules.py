"""Rules as data: the presets, and an operator's own file in the same form."""

import difflib
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from forecast.errors import InputError
from forecast.files.text import read_text
from forecast.project.errors import explain_invalid
from forecast.project.file import Project
from forecast.project.sections.base import Choice, Distance, Section, Share
from forecast.project.sections.schedule import Deadline, Interval, OneOrMany
from forecast.project.typed_toml import parse_toml

FORMAT_VERSION = 2
PRESETS = Path(__file__).with_name("rule_presets.toml")


ClassLocations = Annotated[tuple[Annotated[int, Field(ge=1, le=4)], ...], OneOrMany]
SeamType = Annotated[Literal["low-frequency", "high-frequency", "arc-welded"], Choice]


class Condition(Section):
    """A defect that passes every test given must be repaired `within` that time of its discovery."""

    within: Deadline
    clause: str = ""
    burst_at_most: float | None = Field(None, gt=0)  # these three are multiples of the MAOP
    burst_below: float | None = Field(None, gt=0)
    safe_below: float | None = Field(None, gt=0)
    deeper_than_frac: Share | None = Field(None, alias="deeper_than", ge=0, le=1)
    general_corrosion: bool = False
    near_weld_m: Distance | None = Field(None, alias="near_weld", ge=0)
    near_seam_m: Distance | None = Field(None, alias="near_seam", ge=0)
    seam_types: Annotated[tuple[SeamType, ...], OneOrMany] = ()
    at_crossing: bool = False
    wider_than_frac: Share | None = Field(None, alias="wider_than", gt=0, le=1)  # of the circumference
    class_locations: ClassLocations = ()
    by_pipe_class: bool = False  # pipe uprated from Class 1 still counts as Class 1
    unchecked: str = ""  # a circumstance that no listing shows
    analysis: str = ""  # what the rule wants in place of B31G, for the defects in these circumstances

    @model_validator(mode="after")
    def _singles_out_some(self) -> Self:
        sizes = {self.burst_at_most, self.burst_below, self.safe_below, self.deeper_than_frac}
        if sizes == {None} and self.near_seam_m is None:
            remedy = "Add burst_at_most, burst_below, safe_below, deeper_than or near_seam."
            raise InputError("every defect would meet this condition", remedy)
        if self.seam_types and self.near_seam_m is None:
            raise InputError("seam_types is given without near_seam", 'Add near_seam = "0 in".')
        return self

    @property
    def immediate(self) -> bool:
        return not self.within.years

    @property
    def words(self) -> str:
        seam = f"{' or '.join(self.seam_types)} seam".strip()
        tests = [
            self.burst_at_most and f"burst ≤ {self.burst_at_most:g} × MAOP",
            self.burst_below and f"burst < {self.burst_below:g} × MAOP",
            self.safe_below and f"safe pressure < {self.safe_below:g} × MAOP",
            self.deeper_than_frac is not None and f"depth > {100 * self.deeper_than_frac:g} %",
            self.general_corrosion and "in general corrosion",
            self.near_weld_m is not None and "at a girth weld",
            self.near_seam_m is not None and f"on a {seam}",
            self.at_crossing and "at a crossing of another pipeline",
            self.wider_than_frac and f"over {100 * self.wider_than_frac:g} % of the circumference",
            self.class_locations and f"in Class {'/'.join(map(str, self.class_locations))}",
            self.unchecked,
        ]
        return " ".join(test for test in tests if test)


class StressBand(Section):
    stress_from_frac: Share = Field(alias="stress_from", ge=0, le=1)  # hoop stress over SMYS
    ratio_per_year: float = Field(gt=0)
    longest: Interval


class ResponseCurve(Section):
    """Years to respond: (failure pressure ratio − `from_ratio`) / `ratio_per_year` of the line's stress.

    It applies to every defect in `class_locations`, and elsewhere to those that meet no condition.
    """

    clause: str = Field(min_length=1)
    from_ratio: float = Field(gt=0)
    class_locations: ClassLocations = ()
    bands: tuple[StressBand, ...] = Field(min_length=1)


class Discovery(Section):
    within: Deadline
    clause: str = ""


class PressureReduction(Section):
    """To the failure pressure over `failure_over`, or else to the safe pressure."""

    clause: str = ""
    overdue_clause: str = ""
    failure_over: float | None = Field(None, ge=1)
    without_formula_frac: Share = Field(0.8, alias="without_formula", gt=0, lt=1)  # of the pressure
    remark: str = ""


class Rule(Section):
    name: Annotated[str, Choice] = Field(min_length=1)
    title: str = ""
    source: str = Field(min_length=1)
    dated: str = Field(min_length=1)
    max_interval: Interval | None = None
    life_fraction: Share = Field(1.0, gt=0, le=1)
    remark: str = ""
    unconfirmed: str = ""  # what was not read in the source itself
    area: Annotated[Literal["high-consequence", "elsewhere"] | None, Choice] = None
    counterpart: Annotated[str, Choice] = ""  # the rule for the other kind of area
    includes_tolerance: bool = False
    discovery: Discovery | None = None
    reduction: PressureReduction | None = None
    response_curve: ResponseCurve | None = None
    growing_clause: str = ""  # asks for the repair of what will grow into a scheduled condition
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


@cache
def _presets() -> dict[str, Rule]:
    return read_rules()


def chosen_rules(project: Project) -> tuple[Rule, ...]:
    """The rules that `[schedule]` names. The operator's own replace presets of the same name.

    On a line that is only partly of high consequence, each brings the rule for the other part.
    """
    stated = project.schedule
    if not stated.rules:
        return ()
    known = _presets() | (read_rules(stated.rules_file) if stated.rules_file else {})
    for name in stated.rules:
        if name not in known:
            nearest = "".join(f'Did you mean "{one}"? ' for one in difflib.get_close_matches(name, known, 1))
            remedy = f"{nearest}The rules are: {', '.join(known)}."
            raise InputError(f'unknown rule "{name}"', remedy, file=project.path, key="[schedule] rules")
    names = list(stated.rules)
    if any(segment.high_consequence is not None for segment in project.segments):
        names += [known[name].counterpart for name in stated.rules if known[name].counterpart in known]
    return tuple(known[name] for name in dict.fromkeys(names))
