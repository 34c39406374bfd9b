"""`[matching]`: the user's word on the matches between inspections."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from forecast.errors import InputError
from forecast.project.sections.base import Choice, Date, File, Section


class LinkSection(Section):
    """`[[matching.link]]`: one match, made or broken. No other match changes."""

    earlier_date: Date
    earlier_id: str
    later_date: Date
    later_id: str
    matched: bool = True

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.earlier_date >= self.later_date:
            raise InputError(
                "must be after earlier_date", "Name the older inspection first.", key="later_date"
            )
        return self


class MatchingSection(Section):
    corrections: File | None = None
    align: Annotated[Literal["automatic", "as-listed"], Choice] = "automatic"
    links: tuple[LinkSection, ...] = Field((), alias="link")
