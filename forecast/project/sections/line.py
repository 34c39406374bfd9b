"""`[line]`: the pipe and how it is operated."""

from typing import Self

from pydantic import Field, model_validator

from forecast.errors import InputError
from forecast.project.sections.assessment import ClassName
from forecast.project.sections.base import Date, Distance, Length, Pressure, Section, Strength
from forecast.strength.steel import grade_strengths_mpa


class LineSection(Section):
    name: str = ""
    simulated: bool = False
    diameter_mm: Length = Field(alias="diameter", gt=0)
    wall_mm: Length | None = Field(None, alias="wall", gt=0)
    grade: str | None = None
    smys_mpa: Strength | None = Field(None, alias="smys")
    smts_mpa: Strength | None = Field(None, alias="smts")
    pressure_mpa: Pressure = Field(alias="pressure", gt=0)
    safety_class: ClassName = "normal"
    supplementary_material: bool = False
    installed: Date | None = None
    length_m: Distance | None = Field(None, alias="length", gt=0)
    seam: str | None = None  # in the mill's words, such as "LF-ERW" or "seamless"

    @property
    def strengths_mpa(self) -> tuple[float, float]:
        """SMYS and SMTS."""
        if self.smys_mpa is not None and self.smts_mpa is not None:
            return self.smys_mpa, self.smts_mpa
        if self.grade is None:
            raise InputError("the steel is not given", 'Add grade = "X65", or both smys and smts.')
        return grade_strengths_mpa(self.grade)

    @model_validator(mode="after")
    def _is_a_pipe(self) -> Self:
        if (self.smys_mpa is None) != (self.smts_mpa is None):
            given, missing = ("smys", "smts") if self.smts_mpa is None else ("smts", "smys")
            raise InputError(f"{given} is given without {missing}", "Give both, or only a grade.", key=given)
        smys_mpa, smts_mpa = self.strengths_mpa
        if smts_mpa < smys_mpa:
            raise InputError("smts is below smys", "Check whether the two are swapped.", key="smts")
        if self.wall_mm is not None and self.wall_mm >= self.diameter_mm / 2:
            raise InputError("the wall is thicker than the pipe's radius", "Check both units.", key="wall")
        return self
