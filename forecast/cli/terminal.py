"""What the commands share: the `--out` option, printing and progress."""

import atexit
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.text import Text

from forecast.errors import printable

Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]


def say(text: str, style: str = "") -> None:
    """Prints text as it is: never as markup, without control codes, and in any terminal's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    Console(soft_wrap=True).print(
        Text(printable(text).encode(encoding, "replace").decode(encoding), style=style)
    )


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yields a function that names the step under way, beside a spinner."""
    with Console(stderr=True).status("Starting") as status, _collecting_seldom():
        yield lambda step: status.update(Text(printable(step)))


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Imports make a million lasting objects, which the collector would search again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    try:
        yield
    finally:
        atexit.register(gc.freeze)  # or it searches them once more on the way out
        gc.set_threshold(*usual)
