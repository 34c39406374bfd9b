"""Clock positions, as degrees clockwise from the top."""

import re

import numpy as np

from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.inputs.listing.columns import Column, Columns, mapping_hint
from forecast.inputs.tables import Table

_TIME = re.compile(
    r"(?i)(?:\d{4}-\d\d-\d\d[T ])?'?(\d\d?)\s*[:h点时ч-]\s*([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?[\sa-z.'分]*"
)
_FOUR_DIGITS = re.compile(r"(0\d)([0-5]\d)()")
_NUMBER = re.compile(r"(?i)(-?(?:\d{0,9}[.,]\d+|\d{1,9}))\s*(?:(°|º|deg)|(h|o.?clock|点))?")


def parse_clock(text: str) -> tuple[float, float]:
    """Degrees where the text shows its own form, and the bare number where it does not.

    >>> parse_clock("4:30"), parse_clock("4,5")
    ((135.0, nan), (nan, 4.5))
    """
    if (time := _TIME.fullmatch(text) or _FOUR_DIGITS.fullmatch(text)) and int(time[1]) <= 24:
        return 30 * int(time[1]) + int(time[2]) / 2 + int(time[3] or 0) / 120, np.nan
    if number := _NUMBER.fullmatch(text):
        value = float(number[1].replace(",", "."))
        return (value * (1 if number[2] else 30), np.nan) if number[2] or number[3] else (np.nan, value)
    return np.nan, np.nan


def read_clock(columns: Columns, assessed: Bools, width_mm: Floats, diameter_mm: Floats) -> Floats:
    """The centre. An edge is moved by half the width, and the deepest point stands in for the centre."""
    table = columns.table
    for field in ("clock", "start_clock", "deepest_clock"):
        if field not in columns:
            continue
        degrees = _degrees(table, columns.all(field)[0], assessed)
        if field == "start_clock":
            half_deg = np.degrees(width_mm / diameter_mm)
            degrees += np.nan_to_num(half_deg)
            if (assessed & np.isnan(half_deg)).any():
                table.note("Where the width or diameter is unknown, a defect's edge stands for its centre.")
        elif field == "deepest_clock":
            table.note("The clock position of the deepest point stands for that of the defect's centre.")
        return degrees.round(9) % 360
    return np.full(len(table), np.nan)


def read_seam_clock(columns: Columns) -> Floats:
    """No verdict rests on it alone, so a doubtful column is left unread."""
    table = columns.table
    if "seam_clock" in columns:
        try:
            everywhere = np.ones(len(table), dtype=bool)
            with table.gathering():
                return _degrees(table, columns.all("seam_clock")[0], everywhere).round(9) % 360
        except InputError as error:
            columns.leave_unread(error)
    return np.full(len(table), np.nan)


def _degrees(table: Table, column: Column, assessed: Bools) -> Floats:
    codes, texts = table.distinct(column.header)
    degrees, bare = np.array([parse_clock(text) for text in texts]).reshape(-1, 2)[codes].T
    if (given := assessed & ~np.isnan(bare)).any():
        form = _form(table, column, bare[given])
        if form == "h:mm":
            hours, minutes = np.divmod(bare if bare[given].max() > 24 else (100 * bare).round(6), 100)
            converted = np.where(minutes < 60, 30 * hours + minutes / 2, np.inf)
        else:
            converted = bare * {"deg": 1, "h": 30, "day": 720}[form]
        remedy = f"Check it, or state the form, like {mapping_hint(column.field, column.header, 'deg')}."
        wrong = given & (np.abs(converted) > (360 if form == "deg" else 720))
        table.refuse(wrong, column.header, f"{{}} is not a clock position in {form}", remedy)
        degrees = np.where(np.isfinite(converted), converted, degrees)
    if (unread := assessed & np.isnan(degrees) & np.array([bool(text) for text in texts], bool)[codes]).any():
        example = texts[codes[unread.argmax()]][:20]
        table.note(
            f'In "{column.header}", a clock position such as "{example}" is taken as unknown '
            f"({unread.sum():,} of the rows)."
        )
    return degrees


def _form(table: Table, column: Column, numbers: Floats) -> str:
    """What bare numbers mean, from the header's unit and from their range."""
    unit = column.unit.symbol if column.unit else None
    if unit and (column.unit_stated or unit in ("deg", "day")):
        return unit
    parts = (numbers % 1).round(6)
    could_be_minutes = (parts < 0.6).all() and np.allclose(100 * parts, (100 * parts).round())
    if numbers.max() <= 1 and parts.any():
        form, name = "day", "fractions of a day (0.25 is 6:00)"
    elif (unit == "h:mm" and could_be_minutes) or (numbers.max() > 360 and (numbers % 100 < 60).all()):
        form, name = "h:mm", "hours and minutes"
    elif numbers.max() > 13 and unit is None:
        form, name = "deg", "degrees"
    elif not could_be_minutes or np.isin(parts, (0, 0.25, 0.5)).all():
        form, name = "h", "decimal hours"
    else:
        remedy = (
            f'Say which under [[run]]: {mapping_hint(column.field, column.header, "h")}, or unit = "h:mm".'
        )
        raise table.error(None, column.header, "6.30 could mean 6.3 hours or 6:30", remedy)
    table.note(f'The numbers in "{column.header}" are read as {name}.')
    return form
