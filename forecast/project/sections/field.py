"""`[field]`: what digs found and did, and how that may change the view of the tool."""

from typing import Annotated, Literal

from pydantic import Field

from forecast.project.sections.base import Choice, File, Length, Section, Share
from forecast.project.sections.schedule import OneOrMany


class FieldSection(Section):
    records: Annotated[tuple[File, ...], OneOrMany] = ()
    sheet: str | None = None
    depth_std_mm: Length | None = Field(None, alias="depth_std", gt=0)
    confidence: Share = Field(0.95, gt=0.5, lt=1)  # of each one-sided bound: z = 1.645
    adjust: Annotated[Literal["if-rejected", "if-worse", "both-ways"], Choice] = "if-rejected"
