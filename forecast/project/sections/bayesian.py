"""`[bayesian]`: anchors and sampler settings."""

from pydantic import Field

from forecast.project.sections.base import File, Length, Section, Share


class BayesianSection(Section):
    field_measurements: File | None = None
    field_sheet: str | None = None
    field_std_mm: Length = Field(0.25, alias="field_std", gt=0)
    mill_anchors: bool = True
    sleeve_anchors: bool = True
    bias_share: Share = Field(0.2, alias="bias", ge=0.01)  # of a reading's stated standard deviation
    draws: int = Field(750, ge=10, le=100_000)
    tune: int = Field(250, ge=10, le=100_000)
