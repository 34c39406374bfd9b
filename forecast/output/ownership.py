"""Which files in a folder are earlier results, and so may be replaced. Any other is somebody's work."""

import filecmp
import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

# Only the results of a line list their files. Those of any other command are known by one file.
_MARKERS = ("fleet.json", "backtest.json", "extremes.json", "residuals.csv", "future.csv")
_SHARED_COLUMNS = 3
_HEADER_BYTES = 2**16


def listed_files(out: Path) -> list[str]:
    """The files of the line's results now in `out`, but for summary.json, which lists them."""
    with suppress(OSError, TypeError):
        listed = read_record(out / "summary.json").get("files", ())
        return [path.name for path in out.iterdir() if path.name in listed]
    return []


def read_record(path: Path) -> dict[str, Any]:
    """The content of a JSON file that this program wrote. Empty for any other file, or none."""
    with suppress(OSError, ValueError):
        content = json.loads(path.read_text(encoding="utf-8-sig"))
        return content if isinstance(content, dict) and "format_version" in content else {}
    return {}


def foreign_files(fresh: Path, out: Path, outdated: Collection[str] = ()) -> list[Path]:
    """What the files in `fresh` would replace in `out`, though the same command did not write it."""
    names = {path.name for path in fresh.iterdir()}
    of_line = {"summary.json", *listed_files(out)} if "files" in read_record(out / "summary.json") else set()
    if "summary.json" in names:
        ours = of_line | _recorded_by_fleet(out)
    elif any(_same_kind(fresh / name, out / name) for name in _MARKERS if name in names):
        ours = names - of_line
    else:
        ours = set()
    present = (out / name for name in sorted(names - ours - set(outdated)) if (out / name).exists())
    return [path for path in present if not filecmp.cmp(fresh / path.name, path, shallow=False)]


def _recorded_by_fleet(out: Path) -> set[str]:
    """A fleet knows its lines' files even when a line's summary is lost."""
    with suppress(LookupError, TypeError):
        return set(read_record(out.parent / "fleet.json")["lines"][out.name]["files"])
    return set()


def _same_kind(fresh: Path, earlier: Path) -> bool:
    if fresh.suffix == ".json":
        return bool(read_record(earlier))
    return earlier.is_file() and len(_columns(fresh) & _columns(earlier)) >= _SHARED_COLUMNS


def _columns(table: Path) -> set[bytes]:
    with table.open("rb") as file:
        return set(file.readline(_HEADER_BYTES).strip().split(b","))
