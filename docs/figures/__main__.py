"""`python -m docs.figures [NAME...]` draws the manual's figures into docs/images/."""

import importlib
import sys
from pathlib import Path

HERE = Path(__file__).parent

for name in sys.argv[1:] or sorted(path.stem for path in HERE.glob("[!_]*.py")):
    importlib.import_module(f"docs.figures.{name}").draw(HERE.parent / "images" / f"{name}.png")
