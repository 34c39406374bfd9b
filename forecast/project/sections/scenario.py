"""`[[scenario]]` and `[[sweep]]`: what-ifs."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, ValidationError, model_validator

from forecast.errors import InputError
from forecast.project.errors import explain_invalid
from forecast.project.sections.base import Choice, Date, Distance, Pressure, Section, Share, Years, choice
from forecast.project.sections.schedule import OneOrMany
from forecast.project.sections.soil import SoilValues
from forecast.project.sections.tolerance import Tolerance
from forecast.soil.protection import DEFAULT_SPREAD

SOLVABLE = ("potential", "pressure")
_SHARES = ("sand", "silt", "clay")


class Scope(Section):
    """Where and from when a change applies, and how CP acts."""

    from_m: Distance | None = Field(None, alias="from")
    to_m: Distance | None = Field(None, alias="to")
    date: Date | None = None
    cp_model: Annotated[Literal["alpha", "tenfold"], Choice] = "alpha"
    cp_spread: Share = Field(DEFAULT_SPREAD, ge=0, le=1)

    @property
    def whole_line(self) -> bool:
        return self.from_m is None and self.to_m is None

    def scenario(self, name: str, **changes: Any) -> "ScenarioSection":
        """A scenario with this scope. `changes` are fields in their inside units."""
        scope = {field: getattr(self, field) for field in Scope.model_fields}
        return ScenarioSection.model_construct(name=name, **scope, **changes)

    @model_validator(mode="after")
    def _runs_downstream(self) -> Self:
        if self.from_m is not None and self.to_m is not None and self.from_m >= self.to_m:
            raise InputError('"to" is not beyond "from"', "Check both distances.", key="to")
        return self


class ScenarioSection(Scope, SoilValues):
    name: str = Field(min_length=1)
    pressure_mpa: Pressure | None = Field(None, alias="pressure", gt=0)
    tolerance: Tolerance | None = None
    repair: StrictBool | Annotated[tuple[str, ...], OneOrMany] = False
    digs: int | None = Field(None, ge=0)

    def by_input(self) -> dict[str, "ScenarioSection"]:
        """For each input that this scenario changes, a scenario that changes it alone."""
        fields: dict[str, dict[str, Any]] = {}
        for name, field in ScenarioSection.model_fields.items():
            if name != "name" and name not in Scope.model_fields and getattr(self, name) != field.default:
                key = field.alias or name
                fields.setdefault("texture" if key in _SHARES else key, {})[name] = getattr(self, name)
        return {key: self.scenario(self.name, **changes) for key, changes in fields.items()}

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.by_input():
            remedy = "Give a potential, coating, soil value, pressure, tolerance, repair or digs."
            raise InputError("this scenario changes nothing", remedy)
        if self.repair is True and (self.from_m is None or self.to_m is None):
            raise InputError("repair = true needs a range", 'Add "from" and "to", or list ids.', key="repair")
        return self


class SweepSection(Scope):
    vary: str
    values: Annotated[tuple[str, ...], OneOrMany] = ()
    target_yr: Years | None = Field(None, alias="target", gt=0)

    @property
    def key(self) -> str:
        return choice(self.vary).replace("-", "_")

    @cached_property
    def scenarios(self) -> tuple[ScenarioSection, ...]:
        scope = self.scenario("").model_dump(include=set(Scope.model_fields))
        written = ({"name": f"{self.key} = {value}", self.key: value} for value in self.values)
        return tuple(ScenarioSection.model_validate(one).model_copy(update=scope) for one in written)

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if self.target_yr is not None and self.key not in SOLVABLE:
            raise InputError("only a potential or a pressure can be solved for", "Give values.", key="target")
        try:
            varied = {key for scenario in self.scenarios for key in scenario.by_input()}
        except ValidationError as error:
            explained = explain_invalid(error, "", None)
            raise InputError(explained.problem, explained.remedy, key="values") from None
        if not varied and self.target_yr is None:
            raise InputError("this sweep asks nothing", 'Add values = [...], or target = "10 yr".')
        return self
