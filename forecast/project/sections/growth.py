"""`[growth]`: which model, and the stated rates."""

from typing import Annotated, Literal

from pydantic import Field

from forecast.project.sections.base import Choice, Rate, Section


class GrowthSection(Section):
    model: Annotated[Literal["fixed", "soil", "pit-to-pit", "bayesian"] | None, Choice] = None
    rate_mm_per_yr: Rate | None = Field(None, alias="rate", ge=0)
    rate_std_mm_per_yr: Rate | None = Field(None, alias="rate_std", ge=0)
    internal_rate_mm_per_yr: Rate | None = Field(None, alias="internal_rate", ge=0)
    internal_rate_std_mm_per_yr: Rate | None = Field(None, alias="internal_rate_std", ge=0)
    length_rate_mm_per_yr: Rate = Field(0.0, alias="length_rate", ge=0)
    floor_mm_per_yr: Rate | None = Field(None, alias="floor", ge=0)
