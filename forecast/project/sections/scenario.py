"""`[[scenario]]` and `[[sweep]]`: what-ifs."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, ValidationError, model_validator

from forecast.errors import InputError
from forecast.project.errors import explain_invalid
from forecast.project.sections.base import Choice, Date, Distance, Pressure, Section, Share, Years, choice
from forecast.project.sections.schedule import OneOrMany
from forecast.project.sections.soil import Potential, SoilValues
from forecast.project.sections.tolerance import Tolerance
from forecast.soil.protection import DEFAULT_SPREAD
from forecast.units import POTENTIAL

SOLVABLE = ("potential", "potential_at_least", "pressure")
_SHARES = ("sand", "silt", "clay")


def _shift_v(written: Any) -> float:
    shift_v = POTENTIAL.parse(written)
    if not str(written).strip().startswith(("+", "-", "−")) and shift_v:
        raise InputError(
            f'"{written}" has no sign', 'Write "+100 mV" for less protection, "-100 mV" for more.'
        )
    if abs(shift_v) > 1:
        raise InputError(f'a shift of "{written}" is more than a volt', "Check the unit.")
    return shift_v


class Scope(Section):
    """Where and when a change applies, and how CP acts."""

    from_m: Distance | None = Field(None, alias="from")
    to_m: Distance | None = Field(None, alias="to")
    date: Date | None = None
    until: Date | None = None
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
        if self.date and self.until and self.until <= self.date:
            raise InputError('"until" is not after "date"', "Check both dates.", key="until")
        return self


class ScenarioSection(Scope, SoilValues):
    name: str = Field(min_length=1)
    potential_at_least_v: Potential | None = Field(None, alias="potential_at_least")
    potential_shift_v: Annotated[float, BeforeValidator(_shift_v)] | None = Field(
        None, alias="potential_shift"
    )
    pressure_mpa: Pressure | None = Field(None, alias="pressure", gt=0)
    tolerance: Tolerance | None = None
    repair: StrictBool | Annotated[tuple[str, ...], OneOrMany] = False
    digs: int | None = Field(None, ge=0)

    @property
    def changes_potential(self) -> bool:
        return bool(self._potentials)

    @property
    def _potentials(self) -> list[float]:
        ways = (self.potential_v, self.potential_at_least_v, self.potential_shift_v)
        return [way for way in ways if way is not None]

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
        if len(self._potentials) > 1:
            remedy = "Keep one of potential, potential_at_least and potential_shift."
            raise InputError("the potential is changed in two ways", remedy)
        if self.until and self.by_input().keys() <= {"repair", "digs"}:
            raise InputError("a repair does not end", 'Remove "until".', key="until")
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
