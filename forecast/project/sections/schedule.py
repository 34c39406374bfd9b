"""`[schedule]` and `[[repair]]`: rules, costs and completed repairs."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, Field, field_validator, model_validator

from forecast import units
from forecast.errors import InputError
from forecast.project.sections.base import Choice, Date, Distance, File, Section, Share, Years

_LONGEST_PERIOD_YR = 200


@dataclass(frozen=True)
class Period:
    """A time limit as a rule states it. Years and months follow the calendar.

    >>> Period.parse("7 calendar years").after(dt.date(2020, 2, 29))
    datetime.date(2027, 2, 28)
    """

    text: str
    months: int
    days: int

    @classmethod
    def parse(cls, written: Any) -> "Period":
        text = " ".join(str(written).split())
        years = units.TIME.parse(re.sub("calendar", "", text, flags=re.IGNORECASE))
        if not 0 <= years <= _LONGEST_PERIOD_YR:
            raise InputError(f'"{text}" is not between 0 and {_LONGEST_PERIOD_YR} years', "Check the unit.")
        months = 0 if re.search(r"d(ays?)?$", text, re.IGNORECASE) else int(years * 12 + 1e-9)
        return cls(text, months, int((years - months / 12) * units.DAYS_PER_YEAR + 1e-6))

    @property
    def years(self) -> float:
        return self.months / 12 + self.days / units.DAYS_PER_YEAR

    def after(self, start: dt.date) -> dt.date:
        return (pd.Timestamp(start) + pd.DateOffset(months=self.months, days=self.days)).date()


def _interval(written: Any) -> Period:
    period = Period.parse(written)
    if not period.years:
        raise InputError("an interval must be a day or more", 'Write it like "5 yr".')
    return period


Deadline = Annotated[Period, BeforeValidator(Period.parse)]
Interval = Annotated[Period, BeforeValidator(_interval)]
OneOrMany = BeforeValidator(lambda written: written if isinstance(written, list | tuple) else [written])


class ScheduleSection(Section):
    life_fraction: Share = Field(1.0, gt=0, le=1)
    interval: Interval | None = None
    max_interval: Interval | None = None
    outlook_depth_frac: Share = Field(0.4, alias="outlook_depth", gt=0, lt=1)
    rules: Annotated[tuple[Annotated[str, Choice], ...], OneOrMany] = ()
    rules_file: File | None = None
    class_location: int | None = Field(None, ge=1, le=4)
    uprated: bool = False  # pipe built for Class 1 that now runs in Class 2
    discovered: Date | None = None
    discovery_extension: str = ""  # why discovery within a rule's time was impracticable
    rule_allowance_frac: Share | None = Field(None, alias="rule_allowance", ge=0, lt=1)
    dig_gap_m: Distance = Field(3.0, alias="dig_gap", ge=0)
    dig_length_m: Distance = Field(12.0, alias="dig_length", gt=0)
    look_ahead_yr: Years | None = Field(None, alias="look_ahead", gt=0)
    dig_cost: float | None = Field(None, ge=0)
    inspection_cost: float | None = Field(None, ge=0)
    currency: str = ""

    @field_validator("dig_cost", "inspection_cost", mode="before")
    @classmethod
    def _is_a_plain_number(cls, written: Any) -> Any:
        if isinstance(written, str) and not written.strip().isdigit():
            remedy = 'Write it like 40000, and name the money with currency = "USD".'
            raise InputError(f'"{written}" is not a plain number', remedy)
        return written

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.dig_cost is None) != (self.inspection_cost is None):
            given = "dig_cost" if self.inspection_cost is None else "inspection_cost"
            raise InputError("only one cost is given", "Give both dig_cost and inspection_cost.", key=given)
        if self.rules_file and not self.rules:
            remedy = 'Name the ones that apply, like rules = ["our-rule"].'
            raise InputError("none of its rules is chosen", remedy, key="rules_file")
        return self


class DefectChoice(Section):
    """Some defects of the latest run: by their ids, or by a range of distance."""

    ids: Annotated[tuple[str, ...], OneOrMany] = ()
    from_m: Distance | None = Field(None, alias="from")
    to_m: Distance | None = Field(None, alias="to")

    @model_validator(mode="after")
    def _chooses_one_way(self) -> Self:
        ends = [end for end in (self.from_m, self.to_m) if end is not None]
        if len(ends) != (0 if self.ids else 2):
            remedy = 'Give either ids = ["17", "18"], or both from = "120 m" and to = "123 m".'
            raise InputError("it is not clear which defects are meant", remedy)
        if ends and ends[0] >= ends[1]:
            raise InputError('"to" is not beyond "from"', "Check both distances.", key="to")
        return self


class RepairSection(DefectChoice):
    date: Date
    kind: Annotated[Literal["sleeve", "wrap", "clamp", "replacement", "recoat"], Choice]

    @field_validator("kind", mode="before")
    @classmethod
    def _by_any_usual_name(cls, written: Any) -> Any:
        plain = re.sub(r"[\W_]", "", str(written).lower())
        return _OTHER_NAMES.get(plain, written)


_OTHER_NAMES = {
    "steelsleeve": "sleeve",
    "composite": "wrap",
    "compositewrap": "wrap",
    "cutout": "replacement",
    "replaced": "replacement",
    "recoat": "recoat",
    "recoating": "recoat",
}
