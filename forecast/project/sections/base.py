"""What every section shares: no unknown keys, and a unit on every quantity."""

import datetime as dt
import difflib
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator

from forecast import units
from forecast.errors import InputError


class Section(BaseModel):
    """A field is named with its inside unit (`wall_mm`); its alias is the key that users write (`wall`)."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return written
        known = [field.alias or name for name, field in cls.model_fields.items()]
        given: dict[str, Any] = {}
        for key, value in written.items():
            plain = choice(key).replace("-", "_")
            if plain not in known:
                nearest = difflib.get_close_matches(plain, known, n=1, cutoff=0.5)
                remedy = (
                    f'Did you mean "{nearest[0]}"?' if nearest else f"The keys here are: {', '.join(known)}."
                )
                raise InputError(f'unknown key "{key}"', remedy, key=key)
            if plain in given:
                raise InputError(f'"{plain}" is given twice', "Keep one.", key=key)
            given[plain] = value
        return given


def choice(written: Any) -> Any:
    """`Pit to pit` and `pit_to_pit` both mean `pit-to-pit`."""
    return re.sub(r"[\s_]+", "-", written.strip().lower()) if isinstance(written, str) else written


def _date(written: Any) -> dt.date:
    if isinstance(written, dt.datetime):
        return written.date()
    if isinstance(written, dt.date):
        return written
    try:
        return dt.datetime.strptime(re.sub(r"[/.]", "-", str(written).strip()), "%Y-%m-%d").date()
    except ValueError:
        raise InputError(
            f'"{written}" is not a date with the year first', "Write it like 2022-02-23."
        ) from None


def _in_our_time(date: dt.date) -> dt.date:
    if not 1850 <= date.year <= 2200:
        raise InputError(
            f"the year {date.year} is not plausible", "Write it with four digits, like 2022-02-23."
        )
    return date


def _of_steel(strength_mpa: float) -> float:
    if not 100 <= strength_mpa <= 1500:
        raise InputError(f"no pipe steel has a strength of {strength_mpa:,.0f} MPa", "Check the unit.")
    return strength_mpa


def _share(written: Any) -> float:
    if isinstance(written, str):
        return units.FRACTION.parse(written if "%" in written else f"{written} fraction")
    if isinstance(written, bool) or not isinstance(written, int | float) or not 0 <= written <= 1:
        raise InputError(f"{written} is not a share between 0 and 1", 'Write it like 0.8 or "80 %".')
    return float(written)


def _file(written: Any, info: ValidationInfo) -> Path:
    if not isinstance(written, str) or not written.strip() or "\0" in written:
        raise InputError("must name a file", 'Write it in quotes, like "listing.xlsx".')
    # The loader says where files live, and so learns every file that a project depends on.
    return info.context["locate"](written) if info.context else Path(written)


Choice = BeforeValidator(choice)
Date = Annotated[dt.date, BeforeValidator(_date), AfterValidator(_in_our_time)]
File = Annotated[Path, BeforeValidator(_file)]
Share = Annotated[float, BeforeValidator(_share)]
Length = Annotated[float, BeforeValidator(units.LENGTH.parse)]
Distance = Annotated[float, BeforeValidator(units.DISTANCE.parse)]
Pressure = Annotated[float, BeforeValidator(units.PRESSURE.parse)]
Strength = Annotated[Pressure, AfterValidator(_of_steel)]
Years = Annotated[float, BeforeValidator(units.TIME.parse)]
Rate = Annotated[float, BeforeValidator(units.RATE.parse)]
