"""`[conditions]`, `[[segment]]` and `[[profile]]`: what differs along the line."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from forecast import units
from forecast.errors import InputError
from forecast.project.sections.assessment import ClassName
from forecast.project.sections.base import (
    Distance,
    File,
    Length,
    Pressure,
    Rate,
    Section,
    Share,
    Strength,
)
from forecast.strength.loads import HOTTEST_C
from forecast.strength.steel import grade_strengths_mpa

Temperature = Annotated[float, BeforeValidator(units.TEMPERATURE.parse)]
Force = Annotated[float, BeforeValidator(units.FORCE.parse)]
Moment = Annotated[float, BeforeValidator(units.MOMENT.parse)]
Density = Annotated[float, BeforeValidator(units.DENSITY.parse)]


class Loads(Section):
    """What may be stated both for the whole line and for a segment."""

    temperature_c: Temperature | None = Field(None, alias="temperature", gt=-273)
    derating_mpa: Pressure | None = Field(None, alias="derating", ge=0)
    stress_mpa: Pressure | None = Field(None, alias="longitudinal_stress")
    force_n: Force | None = Field(None, alias="axial_force")
    moment_n_mm: Moment | None = Field(None, alias="bending_moment")
    elevation_m: Distance | None = Field(None, alias="elevation")

    @property
    def states_longitudinal_load(self) -> bool:
        return any(load is not None for load in (self.stress_mpa, self.force_n, self.moment_n_mm))

    @model_validator(mode="after")
    def _can_be_applied(self) -> Self:
        if self.stress_mpa is not None and (self.force_n is not None or self.moment_n_mm is not None):
            remedy = "Give either longitudinal_stress, or axial_force and bending_moment."
            raise InputError("the longitudinal load is given twice", remedy, key="longitudinal_stress")
        if self.derating_mpa is None and (self.temperature_c or 0) > HOTTEST_C + 1e-9:
            remedy = 'Give the loss of strength for your steel, like derating = "90 MPa".'
            raise InputError("RP-F101's de-rating ends at 200 °C", remedy, key="temperature")
        return self


class ConditionsSection(Loads):
    fluid_density_kg_per_m3: Density | None = Field(None, alias="fluid_density", gt=0, le=3000)
    reference_elevation_m: Distance | None = Field(None, alias="reference_elevation")
    water_level_m: Distance | None = Field(None, alias="water_level")
    water_density_kg_per_m3: Density = Field(1025.0, alias="water_density", ge=900, le=1300)
    circumferential_frac: Share = Field(0.25, alias="circumferential_from", ge=0, le=1)

    @model_validator(mode="after")
    def _has_a_whole_head(self) -> Self:
        if self.fluid_density_kg_per_m3 is not None and self.reference_elevation_m is None:
            remedy = 'Add the height at which the pressure is stated, like reference_elevation = "120 m".'
            raise InputError("static head needs a reference height", remedy, key="fluid_density")
        for key, value in [
            ("reference_elevation", self.reference_elevation_m),
            ("water_level", self.water_level_m),
        ]:
            if value is not None and self.fluid_density_kg_per_m3 is None:
                remedy = 'Add the density of the contents, like fluid_density = "850 kg/m³".'
                raise InputError("the static head inside the pipe is not known", remedy, key=key)
        return self


class SegmentSection(Loads):
    """A stretch whose stated keys replace those of the line."""

    from_m: Distance = Field(alias="from")
    to_m: Distance = Field(alias="to")
    pressure_mpa: Pressure | None = Field(None, alias="pressure", gt=0)
    diameter_mm: Length | None = Field(None, alias="diameter", gt=0)
    safety_class: ClassName | None = None
    design_factor: Share | None = Field(None, gt=0, le=1)
    grade: str | None = None
    smys_mpa: Strength | None = Field(None, alias="smys")
    smts_mpa: Strength | None = Field(None, alias="smts")
    seam: str | None = None
    class_location: int | None = Field(None, ge=1, le=4)
    high_consequence: bool | None = None
    crossing: bool | None = None  # of another pipeline

    @property
    def strengths_mpa(self) -> tuple[float, float] | None:
        """SMYS and SMTS, where the segment has a steel of its own."""
        if self.smys_mpa is not None and self.smts_mpa is not None:
            return self.smys_mpa, self.smts_mpa
        return None if self.grade is None else grade_strengths_mpa(self.grade)

    @property
    def states_only_steel(self) -> bool:
        return self.model_fields_set <= {"from_m", "to_m", "grade", "smys_mpa", "smts_mpa"}

    @model_validator(mode="after")
    def _is_a_stretch_of_pipe(self) -> Self:
        if self.from_m > self.to_m or (self.from_m == self.to_m and not self.crossing):
            raise InputError('"to" is not beyond "from"', "Check both distances.", key="to")
        if (self.smys_mpa is None) != (self.smts_mpa is None):
            raise InputError("only one of smys and smts is given", "Give both, or only a grade.")
        if (strengths := self.strengths_mpa) and strengths[1] < strengths[0]:
            raise InputError("smts is below smys", "Check whether the two are swapped.", key="smts")
        return self


class ProfileSection(Section):
    """A river-bottom profile of one defect of the latest run."""

    defect: str
    file: File
    sheet: str | None = None
    tolerance_mm: Length | None = Field(None, alias="tolerance", ge=0)
    confidence: Share = Field(0.8, gt=0, lt=1)
    rate_mm_per_yr: Rate | None = Field(None, alias="rate", ge=0)
    rate_std_mm_per_yr: Rate | None = Field(None, alias="rate_std", ge=0)

    @model_validator(mode="after")
    def _has_a_whole_rate(self) -> Self:
        if self.rate_std_mm_per_yr is not None and self.rate_mm_per_yr is None:
            raise InputError("rate_std is given without a rate", "Give both, or neither.", key="rate_std")
        return self
