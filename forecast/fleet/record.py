"""What a fleet run remembers of its lines, so that the next one repeats none that is done."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from forecast.files.folders import scratch_folder
from forecast.fleet.jobs import Job, digest
from forecast.output.files import write_json
from forecast.output.ownership import listed_files, read_record

FORMAT_VERSION = 1
_UNREPORTED = ".unreported.json"


class Record:
    """`reported` is what the fleet's files were made from. `unreported` holds the lines finished since.

    Each line is noted as it ends. So a run that is stopped, or cannot replace an open workbook, loses none,
    and its retry does not compare a line's new results with themselves.
    """

    def __init__(self, out: Path) -> None:
        self._out = out
        self.reported, self.unreported = _lines(out / "fleet.json"), _lines(out / _UNREPORTED)

    def is_done(self, job: Job, fingerprint: str) -> bool:
        return (self.reported | self.unreported).get(job.out.name) == line_entry(job, fingerprint)

    def note_done(self, job: Job, fingerprint: str) -> None:
        self.unreported[job.out.name] = line_entry(job, fingerprint)
        # Without the note, the line is merely run again.
        with suppress(OSError), scratch_folder(self._out) as scratch:
            write_json({"format_version": FORMAT_VERSION, "lines": self.unreported}, scratch / _UNREPORTED)
            (scratch / _UNREPORTED).replace(self._out / _UNREPORTED)

    def note_reported(self) -> None:
        with suppress(OSError):
            (self._out / _UNREPORTED).unlink()


def line_entry(job: Job, fingerprint: str) -> dict[str, Any]:
    """With the digests of its files, so that a result that was edited or lost is made again."""
    names = sorted(["summary.json", *listed_files(job.out)])
    return {"fingerprint": fingerprint, "files": {name: digest(job.out / name) for name in names}}


def _lines(path: Path) -> dict[str, Any]:
    lines = read_record(path).get("lines")
    return lines if isinstance(lines, dict) else {}
