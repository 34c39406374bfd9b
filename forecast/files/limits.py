"""How large an input may be. Each limit lies well above real use, and is checked before the costly step."""

from pathlib import Path

from forecast.errors import InputError

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 4 * 2**30
ROWS = 10_000_000
COLUMNS = 2_000
SHEET_CELLS = 100_000_000


def refuse_past(limit: int, count: int, what: str, path: Path, sheet: str | None = None) -> None:
    if count > limit:
        remedy = "Remove what is not needed, or split the line into sections."
        problem = f"has {count:,} {what}, and the limit is {limit:,}"
        raise InputError(problem, remedy, file=path, sheet=sheet)
