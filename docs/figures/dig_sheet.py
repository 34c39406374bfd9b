"""The tutorial's first dig sheet."""

from pathlib import Path

from docs.figures._tutorial import first_page


def draw(path: Path) -> None:
    first_page("dig_sheets.pdf", path)
