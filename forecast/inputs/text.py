"""Bytes to text, for every file that people type or save."""

from pathlib import Path

from forecast.errors import InputError
from forecast.notes import Note


def read_text(path: Path) -> tuple[str, tuple[Note, ...]]:
    try:
        return path.read_text(encoding="utf-8-sig"), ()
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})", "Check the name and folder.", file=path
        ) from None
    except UnicodeDecodeError:
        raise InputError("is not UTF-8 text", "Save it as UTF-8.", file=path) from None
