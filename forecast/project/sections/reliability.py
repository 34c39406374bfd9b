"""`[reliability]`: distributions and targets."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from forecast.errors import InputError
from forecast.project.sections.base import Choice, Date, Length, Pressure, Section, Share, choice

_CATEGORIES = {"water": "a", "oil": "b", "nitrogen": "c", "natural-gas": "d", "hydrogen": "e", "lpg": "e"}
_TOGETHER = (
    ("test_pressure_mpa", "test_date"),
    ("regulating_pressure_mpa", "safety_pressure_mpa"),
)


def _category(written: Any) -> Any:
    return _CATEGORIES.get(choice(written), choice(written)) if isinstance(written, str) else written


Family = Annotated[Literal["normal", "lognormal"], Choice]
Fluid = Annotated[Literal["a", "b", "c", "d", "e"] | None, BeforeValidator(_category)]
Location = Literal[
    "on-land", "remote", "moderate-population", "high-population", "very-high-population",
    "offshore", "platform", "landfall",
]  # fmt: skip
OFFSHORE = ("offshore", "platform", "landfall")


class ReliabilitySection(Section):
    """The distributions default to Table 2-2 of DNV-RP-F101. A mean is a multiple of the nominal value."""

    fluid: Fluid = None
    location: Annotated[Location | None, Choice] = None
    safety_class: Annotated[Literal["low", "normal", "high", "very-high"] | None, Choice] = None
    target: float | None = Field(None, ge=1e-9, lt=1)
    calibration_target: float | None = Field(None, ge=1e-9, lt=1)
    harmless_loss: Share = Field(0.05, ge=0, le=0.1)

    pressure_mean: float = Field(1.05, ge=0.5, le=2)
    pressure_cov: Share = Field(0.03, ge=0.001, le=0.1)
    wall_mean: float = Field(1.0, ge=0.5, le=1.5)
    wall_cov: Share = Field(0.03, ge=0, le=0.1)
    wall_distribution: Family = "normal"
    strength_mean: float = Field(1.09, ge=0.5, le=1.5)
    strength_cov: Share | None = Field(None, ge=0, le=0.15)
    strength_distribution: Family = "normal"
    model_mean: float = Field(1.05, ge=0.5, le=1.5)
    model_std: Share = Field(0.10, ge=0.02, le=0.3)
    model_distribution: Family = "normal"
    length_std_mm: Length = Field(0.0, alias="length_std", ge=0)

    regulating_pressure_mpa: Pressure | None = Field(None, alias="regulating_pressure", gt=0)
    safety_pressure_mpa: Pressure | None = Field(None, alias="safety_pressure", gt=0)
    surges_per_year: float = Field(12.0, ge=1)
    safety_system_failure: float = Field(1e-4, gt=0, le=0.1)

    test_pressure_mpa: Pressure | None = Field(None, alias="test_pressure", gt=0)
    test_date: Date | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        for names in _TOGETHER:
            given = [name.removesuffix("_mpa") for name in names if getattr(self, name) is not None]
            if len(given) == 1:
                both = " and ".join(name.removesuffix("_mpa") for name in names)
                raise InputError(f"{both} belong together", "Give both, or neither.", key=given[0])
        if self.fluid and self.location in (None, "on-land"):
            remedy = (
                "Set location to remote, moderate-population, high-population, very-high-population, "
                "offshore, platform or landfall."
            )
            raise InputError("the fluid sets a class only with its surroundings", remedy, key="fluid")
        if not (self.fluid or self.safety_class) and self.location not in (None, "on-land", "offshore"):
            remedy = 'Add its ISO 13623 category, like fluid = "D" for natural gas.'
            raise InputError("the location sets a class only with the fluid", remedy, key="location")
        return self

    @model_validator(mode="after")
    def _one_source_of_pressure(self) -> Self:
        if self.regulating_pressure_mpa is None or self.safety_pressure_mpa is None:
            for key in sorted({"surges_per_year", "safety_system_failure"} & self.model_fields_set):
                remedy = "Add regulating_pressure and safety_pressure, or remove it."
                raise InputError("this key needs the protection system's settings", remedy, key=key)
            return self
        if self.safety_pressure_mpa <= self.regulating_pressure_mpa:
            problem = "the safety system is not set above the regulating system"
            raise InputError(problem, "Check whether the two are swapped.", key="safety_pressure")
        for key in sorted({"pressure_mean", "pressure_cov"} & self.model_fields_set):
            raise InputError("the protection system's settings fix this already", "Keep one.", key=key)
        return self
