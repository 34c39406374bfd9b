"""Dates as people write them."""

import contextlib
import datetime as dt
import re

from forecast.inputs.tables.names import plain_words

_MONTHS = (
    "jan ene янв", "feb fev фев", "mar мар", "apr abr апр", "may mai маи мая", "jun июн",
    "jul июл", "aug ago авг", "sep set сен", "oct out окт", "nov ноя", "dec dic dez дек",
)  # fmt: skip
_MONTH_OF = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_LONGEST = 100
_EXCEL_EPOCH = dt.date(1899, 12, 30)
ORDERS = ("day first", "month first")


def date_readings(text: str) -> dict[str, dt.date]:
    """The date under each order of day and month that gives one. The year needs its four digits.

    >>> date_readings("23/02/2022")
    {'day first': datetime.date(2022, 2, 23)}
    """
    text = re.sub(r"(?i)[T\s]\d{1,2}:\d\d.*", "", text.strip()[:_LONGEST])
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", text):
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + dt.timedelta(days=int(float(text))))
    numbers = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    months = [
        _MONTH_OF[word[:3]] for word in re.findall(r"[^\W\d]+", plain_words(text)) if word[:3] in _MONTH_OF
    ]
    years = [number for number in numbers if len(number) == 4]
    rest = [*months, *(int(number) for number in numbers if len(number) <= 2)]
    if len(years) != 1 or len(rest) != 2 or len(numbers) + len(months) != 3:
        return {}
    settled = bool(months) or numbers[0] == years[0]
    readings = {}
    for order, (month, day) in zip(ORDERS, (rest if settled else rest[::-1], rest), strict=True):
        with contextlib.suppress(ValueError):
            readings[order] = dt.date(int(years[0]), month, day)
    return readings
