"""`[[run]]`: one inspection."""

from typing import Self

from pydantic import Field, model_validator

from forecast import units
from forecast.errors import InputError
from forecast.inputs.sections.base import Date, File, Section, Share
from forecast.strength.sizing import Sizing


class ColumnChoice(Section):
    name: str
    unit: str | None = None


class RunSection(Section):
    file: File
    sheet: str | None = None
    date: Date
    tolerance: str
    confidence: Share = Field(0.8, gt=0, lt=1)
    threshold_frac: Share | None = Field(None, alias="threshold", ge=0, lt=1)
    columns: dict[str, ColumnChoice] = Field(default_factory=dict)

    @property
    def sizing(self) -> Sizing:
        text = self.tolerance.strip().removeprefix("±").removeprefix("+/-")
        if "%" in text:
            return Sizing(units.FRACTION.parse(text), self.confidence)
        return Sizing(units.LENGTH.parse(text), self.confidence, absolute=True)

    @model_validator(mode="after")
    def _has_a_tolerance(self) -> Self:
        remedy = 'Write a share of the wall, like "10 %", or a length, like "0.5 mm".'
        try:
            tolerance = self.sizing.tolerance
        except InputError as error:
            raise InputError(error.problem, remedy, key="tolerance") from None
        if tolerance < 0:
            raise InputError("the tolerance is negative", remedy, key="tolerance")
        return self
