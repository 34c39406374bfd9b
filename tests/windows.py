"""Imitations of what Windows does, and Linux and Wine do not."""

import os
from pathlib import Path


def hold_open(monkeypatch, held):
    """As a spreadsheet does: neither the file nor a folder above it can be moved, replaced or deleted."""

    def guarded(operation):
        def attempt(*paths, **options):
            named = [Path(path) for path in paths if isinstance(path, (str, os.PathLike))]
            if any(held.is_relative_to(path) or path == Path(held.name) for path in named):
                raise PermissionError(13, "The file is being used by another process")
            return operation(*paths, **options)

        return attempt

    for name in ("rename", "replace", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))


def private_folders(monkeypatch):
    """Collects the folders made for their owner alone. On Windows, what leaves one stays as closed."""
    made, mkdir = [], os.mkdir

    def watched(path, mode=0o777, **options):
        made.extend([Path(path)] * (mode == 0o700))
        mkdir(path, mode, **options)

    monkeypatch.setattr(os, "mkdir", watched)
    return made
