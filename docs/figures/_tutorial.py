"""Pages from the tutorial's first plan. They need Poppler's `pdftoppm`."""

import re
import shlex
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

TUTORIAL = Path(__file__).parents[1] / "guides" / "tutorial.md"


@cache
def _first_plan() -> tempfile.TemporaryDirectory:
    folder = tempfile.TemporaryDirectory()
    for line in re.findall(r"^forecast .*", TUTORIAL.read_text("utf-8"), re.MULTILINE)[:3]:
        subprocess.run([sys.executable, "-m", *shlex.split(line)], cwd=folder.name, check=True)
    return folder


def first_page(name: str, path: Path) -> None:
    pdf = Path(_first_plan().name, "first", name)
    subprocess.run(["pdftoppm", "-r", "95", "-singlefile", "-png", pdf, path.with_suffix("")], check=True)
