"""`[assessment]`: the acceptance method and how far ahead to look."""

from statistics import NormalDist
from typing import Annotated, Literal

from pydantic import Field

from forecast.project.sections.base import Choice, Length, Section, Share, Years
from forecast.strength.b31g import DESIGN_FACTOR

MethodName = Literal["dnv-a", "dnv-b", "b31g", "modified-b31g"]
# This many standard deviations are the tolerance itself, for a tool quoted at the usual 80 %.
ALLOWANCE_STDS = NormalDist().inv_cdf(0.9)


class AssessmentSection(Section):
    method: Annotated[MethodName, Choice] = "dnv-a"
    interaction: bool = True
    reliability: bool = False
    horizon_yr: Years = Field(50.0, alias="horizon", gt=0, le=200)
    seed: int = Field(0, ge=0)
    design_factor: Share = Field(DESIGN_FACTOR, gt=0, le=1)
    allowance_stds: float = Field(ALLOWANCE_STDS, ge=0, le=5)
    detailed_sizing: Annotated[Literal["depth", "ligament"] | None, Choice] = None
    wall_tolerance_mm: Length | None = Field(None, alias="wall_tolerance", ge=0)
