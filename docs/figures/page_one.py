"""Page one of the tutorial's plan."""

from pathlib import Path

from docs.figures._tutorial import first_page


def draw(path: Path) -> None:
    first_page("report.pdf", path)
