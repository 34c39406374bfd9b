"""What the validation and benchmark scripts share."""

import os
import platform
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

REPORTS = Path(__file__).resolve().parents[1]
REAL_DATA = Path(os.environ.get("FORECAST_REAL_DATA", REPORTS.parents[1] / "shared" / "data"))


@dataclass(frozen=True)
class Comparison:
    """A printed value beside ours."""

    source: str
    quantity: str
    published: float
    ours: float
    remark: str = ""


def real_data() -> Path:
    if not REAL_DATA.is_dir():
        sys.exit("This script needs the real data. Set FORECAST_REAL_DATA to their folder.")
    return REAL_DATA


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def machine() -> str:
    hardware = f"{os.cpu_count()} cores, {platform.machine()}"
    return f"{hardware}, {platform.system()}, Python {platform.python_version()}"


def write_report(script: str, title: str, *paragraphs: str) -> None:
    """Writes reports/<name>.md for the script whose `__file__` is given."""
    name = Path(script).stem
    made_by = f"Written by `python -m reports.scripts.{name}` ({machine()})."
    text = "\n\n".join([f"# {title}", made_by, *(paragraph.strip() for paragraph in paragraphs)])
    (REPORTS / f"{name}.md").write_text(text + "\n", encoding="utf-8")
    print(text)
