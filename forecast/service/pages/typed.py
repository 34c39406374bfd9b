"""What the user types into a run's pages, in the run's units, and refusals in that user's terms."""

from typing import Any

from fastapi import Request

from forecast.errors import ForecastError, InputError


def given(request: Request, *names: str) -> dict[str, Any]:
    """A form sends its empty fields too."""
    return {name: text for name in names if (text := request.query_params.get(name, "").strip())}


def with_unit(text: str, symbol: str) -> str:
    """A unit that the user types wins over the field's."""
    return f"{text} {symbol}" if text[-1] in "0123456789." else text


def in_words(error: ForecastError) -> str:
    """Without the project file, which the user of a form has not touched."""
    if isinstance(error, InputError):
        key = error.key.replace("_", " ") if error.key and not error.file else None
        error = InputError(error.problem, error.remedy, key=key)
    return str(error)[:1].upper() + str(error)[1:]
