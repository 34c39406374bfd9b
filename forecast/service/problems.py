"""Refusals, each with its HTTP status. They read as the command line's messages do."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from forecast.errors import InputError
from forecast.project.errors import explain_invalid

Model = TypeVar("Model", bound=BaseModel)


class Missing(InputError):
    """No such project, job, file or defect."""


class Conflict(InputError):
    """A sound request that does not fit the present state."""


def status_of(error: Exception) -> int:
    return 404 if isinstance(error, Missing) else 409 if isinstance(error, Conflict) else 422


def validated(model: type[Model], values: dict[str, Any], **context: Any) -> Model:
    """Refuses in the words used for a project file, but names the key as a request writes it."""
    try:
        return model.model_validate(values, context=context or None)
    except ValidationError as invalid:
        error = explain_invalid(invalid, "", None)
        error.key = error.key and error.key.replace("[", "").replace("]", "")
        raise error from None


@contextmanager
def seen_from(folder: Path) -> Iterator[None]:
    """Errors name their file as a command run in `folder` would, and so show none of the server's paths."""
    try:
        yield
    except InputError as error:
        if error.file and Path(error.file).is_relative_to(folder):
            error.file = Path(error.file).relative_to(folder).as_posix()
        raise
