"""Scratch folders and moves that behave on Windows too."""

import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder with its parent's permissions, removed afterwards.

    On Windows, `tempfile` makes a folder for its owner alone, and what is moved out of it stays closed to
    colleagues. It also keeps trying new names where it may not write.
    """
    folder = parent / f".writing-{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def move_together(moves: Sequence[tuple[Path, Path]]) -> None:
    """All of the moves, or none: Windows will not move a file that is open in a spreadsheet."""
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
