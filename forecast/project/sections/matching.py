"""`[matching]`: corrections to the links between runs."""

from typing import Annotated, Literal

from forecast.project.sections.base import Choice, File, Section


class MatchingSection(Section):
    corrections: File | None = None
    align: Annotated[Literal["automatic", "as-listed"], Choice] = "automatic"
