"""Names that users give to files and folders, and keeping them inside a project's folder."""

import re
from pathlib import Path, PureWindowsPath

from forecast.errors import InputError

PROJECT_FILE = "project.toml"
TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt", ".parquet")
UPLOAD_SUFFIXES = (*TABLE_SUFFIXES, ".toml", ".json")
_MOST_BYTES = 200
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


def upload_name(name: str) -> str:
    """The name, if it means one plain data file on every system."""
    plain = name.isprintable() and not re.search(r'[/\\:*?"<>|]|^[. ]|[. ]$', name)
    if not name or not plain or _DEVICE.fullmatch(name) or len(name.encode()) > _MOST_BYTES:
        remedy = 'Give a plain name like "listing.xlsx", without a folder.'
        raise InputError(f'"{name[:_MOST_BYTES]}" cannot be the name of a file here', remedy)
    if not name.lower().endswith(UPLOAD_SUFFIXES):
        raise InputError(
            "this kind of file is not read", f"Use one of: {', '.join(UPLOAD_SUFFIXES)}.", file=name
        )
    return name


def folder_name(title: str) -> str:
    """
    >>> folder_name("North loop (24 in)")
    'north-loop-24-in'
    """
    if re.search(r"(^|[/\\])\.\.([/\\]|$)|^([/\\]|\w:[/\\])", title.strip()):
        raise InputError(f'"{title}" is a path', 'Give the project a plain name, like "North loop".')
    name = re.sub(r"\W+", "-", title.lower())[:50].strip("-")
    return f"line-{name}".strip("-") if not name or _DEVICE.fullmatch(name) else name


def confined(folder: Path, name: str) -> Path:
    """Where a file that a project names lies. Neither its name nor a link may lead out of `folder`."""
    written, path = PureWindowsPath(name), folder / name
    hidden_or_upward = any(part.startswith(".") for part in written.parts)
    try:
        inside = not (written.anchor or hidden_or_upward) and path.resolve().is_relative_to(folder.resolve())
        path.exists()  # raises for a name that the system cannot hold
    except (OSError, RuntimeError, ValueError):
        inside = False
    if not inside:
        remedy = "The service reads only what is in that folder: put the file there, and name it plainly."
        raise InputError(f'"{name}" is outside the project\'s folder', remedy)
    return path
