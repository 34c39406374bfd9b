"""Refusals, each with its HTTP status. They read as the command line's messages do."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from forecast.errors import InputError


class Missing(InputError):
    """No such project, job, file or defect."""


class Conflict(InputError):
    """A sound request that does not fit the present state."""


def status_of(error: Exception) -> int:
    return 404 if isinstance(error, Missing) else 409 if isinstance(error, Conflict) else 422


@contextmanager
def seen_from(folder: Path) -> Iterator[None]:
    """Errors name their file as a command run in `folder` would, and so show none of the server's paths."""
    try:
        yield
    except InputError as error:
        if error.file and Path(error.file).is_relative_to(folder):
            error.file = Path(error.file).relative_to(folder).as_posix()
        raise
