"""`[assessment]`: the acceptance method and how far ahead to look."""

from typing import Annotated, Literal

from pydantic import Field

from forecast.inputs.sections.base import Choice, Section, Years


class AssessmentSection(Section):
    method: Annotated[Literal["dnv-a"], Choice] = "dnv-a"
    interaction: bool = True
    reliability: bool = False
    horizon_yr: Years = Field(50.0, alias="horizon", gt=0, le=200)
    seed: int = Field(0, ge=0)
