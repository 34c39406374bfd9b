"""What the commands share: the `--out` option, printing and progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.text import Text

Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Folder for the results.")]


def say(text: str, style: str = "") -> None:
    """Prints text as it is: never as markup, without control codes, and in any terminal's encoding."""
    encoding = sys.stdout.encoding or "utf-8"
    printable = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
    Console(soft_wrap=True).print(Text(printable.encode(encoding, "replace").decode(encoding), style=style))


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yields a function that names the step under way, beside a spinner."""
    with Console(stderr=True).status("Starting") as status:
        yield lambda step: status.update(Text(step))
