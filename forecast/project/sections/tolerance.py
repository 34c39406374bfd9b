"""A tool's depth tolerance as people write it."""

from typing import Annotated

from pydantic import AfterValidator

from forecast import units
from forecast.errors import InputError
from forecast.strength.sizing import Sizing

_REMEDY = 'Write a share of the wall, like "10 %", or a length, like "0.5 mm".'


def sizing_of(tolerance: str, confidence: float) -> Sizing:
    """A percentage means relative sizing, and a length absolute sizing."""
    text = tolerance.strip().removeprefix("±").removeprefix("+/-")
    absolute = "%" not in text
    try:
        size = (units.LENGTH if absolute else units.FRACTION).parse(text)
    except InputError as error:
        raise InputError(error.problem, _REMEDY) from None
    if size < 0:
        raise InputError("the tolerance is negative", _REMEDY)
    return Sizing(size, confidence, absolute)


def _readable(tolerance: str) -> str:
    sizing_of(tolerance, confidence=0.8)
    return tolerance


Tolerance = Annotated[str, AfterValidator(_readable)]
