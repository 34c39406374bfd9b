"""TOML as people type it: project files, rules and vocabularies."""

import re
import tomllib
from pathlib import Path
from typing import Any

from forecast.errors import InputError
from forecast.project.errors import explain_syntax

# What word processors and web pages make of quotes and spaces.
_AS_TYPED = str.maketrans("“”„‘’\u00a0\u202f", '"""\'\'  ', "\u200b\ufeff")


def straightened(text: str) -> str:
    """Valid TOML stays as it is, since its strings may hold curly quotes on purpose."""
    text = re.sub(r"\r\n?", "\n", text)
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return text.translate(_AS_TYPED)
    return text


def parse_toml(text: str, path: Path, newest_version: int) -> dict[str, Any]:
    try:
        written = tomllib.loads(straightened(text))
    except tomllib.TOMLDecodeError as error:
        raise explain_syntax(error, text, path) from None
    version = written.get("format_version")
    if isinstance(version, int) and version > newest_version:
        raise InputError(
            f"format {version} is newer than this program", "Upgrade corrosion-forecast.", file=path
        )
    return written
