"""`[report]`: regenerating the report on a schedule. Only `forecast serve` acts on it."""

import datetime as dt
from typing import Annotated, Any

from pydantic import BeforeValidator

from forecast import units
from forecast.errors import InputError
from forecast.project.sections.base import Section, choice

NAMED_PERIODS = {
    "daily": "1 day",
    "weekly": "1 week",
    "monthly": "1 month",
    "quarterly": "3 months",
    "yearly": "1 yr",
}
_DAY_YR = 1 / units.DAYS_PER_YEAR
_PERIOD = units.Dimension(
    "a period",
    "30 days",
    (
        *units.TIME.units,
        units.Unit("weeks", 7 * _DAY_YR, "week wk"),
        units.Unit("hours", _DAY_YR / 24, "hour hr h"),
        units.Unit("minutes", _DAY_YR / 1440, "minute min"),
    ),
)


def _period(written: Any) -> dt.timedelta:
    years = _PERIOD.parse(NAMED_PERIODS.get(choice(str(written)), written))
    minutes = years / _DAY_YR * 1440
    if years > 10 or minutes < 0.999:
        raise InputError(f'"{written}" is not between 1 minute and 10 years', 'Write it like "30 days".')
    return dt.timedelta(minutes=round(minutes))


class ReportSection(Section):
    every: Annotated[dt.timedelta, BeforeValidator(_period)] | None = None
