"""`[[run]]`: one inspection."""

import codecs
import difflib
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from forecast.errors import InputError
from forecast.project.errors import explain_invalid
from forecast.project.listing_fields import FIELDS
from forecast.project.sections.base import Choice, Date, File, Section, Share, choice
from forecast.project.sections.tolerance import Tolerance, sizing_of
from forecast.strength.sizing import Sizing


class ColumnChoice(Section):
    """An empty name says that the listing has no such column."""

    name: str
    unit: str | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _name_alone(cls, written: Any, validate: Any) -> Any:
        return validate({"name": written} if isinstance(written, str) else written)


class ReadingOptions(Section):
    """The keys that settle what a listing leaves in doubt."""

    SELECTING: ClassVar = ("columns", "where")  # the keys that can pick two runs from one sheet

    columns: dict[str, ColumnChoice] = Field(default_factory=dict)
    where: dict[str, tuple[str, ...]] = Field(
        default_factory=dict
    )  # by header, the values of the rows to read
    vocabulary: File | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    incomplete_rows: Annotated[Literal["stop", "leave-out"], Choice] = "stop"

    def with_columns(self, columns: Mapping[str, Any] | None) -> Self:
        try:
            chosen = ReadingOptions.model_validate({"columns": dict(columns or {})}).columns
        except ValidationError as error:
            raise explain_invalid(error, "", None) from None
        return self.model_copy(update={"columns": self.columns | chosen})

    @field_validator("columns")
    @classmethod
    def _known_fields(cls, written: dict[str, ColumnChoice]) -> dict[str, ColumnChoice]:
        columns = {choice(field).replace("-", "_"): column for field, column in written.items()}
        for field, column in columns.items():
            if field not in FIELDS:
                nearest = difflib.get_close_matches(field, FIELDS, n=1)
                remedy = f'Did you mean "{nearest[0]}"?' if nearest else f"Use: {', '.join(FIELDS)}."
                raise InputError(f'unknown field "{field}"', remedy)
            if column.unit and (dimension := FIELDS[field].dimension):
                dimension.unit(column.unit)
        return columns

    @field_validator("where", mode="before")
    @classmethod
    def _values_as_text(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            raise InputError(
                "must name a column and its value", 'Write it like { "Inspection Year" = 2024 }.'
            )
        return {
            header: [str(one) for one in (values if isinstance(values, list | tuple) else [values])]
            for header, values in written.items()
        }

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, written: str) -> str:
        try:
            return codecs.lookup(written).name
        except (LookupError, ValueError):
            raise InputError(
                f'unknown encoding "{written}"', 'Write it like "cp1251" or "gb18030".'
            ) from None


class RunSection(ReadingOptions):
    file: File
    sheet: str | None = None
    date: Date
    tolerance: Tolerance
    confidence: Share = Field(0.8, gt=0, lt=1)
    threshold_frac: Share | None = Field(None, alias="threshold", ge=0, lt=1)

    @property
    def sizing(self) -> Sizing:
        return sizing_of(self.tolerance, self.confidence)
