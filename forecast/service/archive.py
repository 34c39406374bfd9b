"""What is kept of each run: its inputs as they were, and its results as the command line writes them."""

import hashlib
import pickle
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from forecast import units
from forecast.analysis.evidence import cache_folder
from forecast.analysis.result import Result
from forecast.analysis.summary import versions
from forecast.inputs.previous import read_summary
from forecast.output.wording import Show
from forecast.service.problems import Missing, seen_from
from forecast.service.projects import ProjectFolder
from forecast.service.store import Job

ANSWER_FILE = "answer.html"
_MOST_CACHED = 30
_CACHE_FORMAT = 2  # raise it when a `Result` changes shape


@dataclass(frozen=True)
class StoredRun:
    state: Path
    job: Job

    def __hash__(self) -> int:
        return hash(self.results)

    @property
    def inputs(self) -> ProjectFolder:
        return ProjectFolder(self.state / "inputs" / self.job.key / Path(self.job.project).name)

    @property
    def results(self) -> Path:
        return self.state / "results" / self.job.key

    @cached_property
    def summary(self) -> dict[str, Any]:
        with seen_from(self.state):
            return read_summary(self.results / "summary.json")

    @property
    def show(self) -> Show:
        symbols = self.summary["report_units"]
        kinds = {"length": units.LENGTH, "distance": units.DISTANCE, "pressure": units.PRESSURE}
        chosen = {name: kind.unit(symbols[name]) for name, kind in kinds.items()}
        return Show(units.DisplayUnits(**chosen, rate=units.RATE.unit(symbols["rate"])))

    @property
    def file_names(self) -> list[str]:
        return sorted({*self.summary["files"], "summary.json"})

    def file(self, name: str) -> Path:
        if name in (*self.file_names, ANSWER_FILE) and (self.results / name).is_file():
            return self.results / name
        raise Missing(f'this run has no file "{name}"', f"It has: {', '.join(self.file_names)}.")

    @property
    def cache(self) -> Path:
        """Its `Result`, for exploring. That is a pickle, so it lies where no upload or shared folder does."""
        name = hashlib.sha256(repr((str(self.results), versions(), _CACHE_FORMAT)).encode()).hexdigest()
        return cache_folder() / "results" / f"{name}.pickle"


def write_cache(result: Result, path: Path) -> None:
    """Failing is harmless: the result is computed again when it is wanted."""
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with path.open("wb") as file:
            pickle.dump(result, file, pickle.HIGHEST_PROTOCOL)
        for old in sorted(path.parent.iterdir(), key=lambda one: one.stat().st_mtime)[:-_MOST_CACHED]:
            old.unlink()


def read_cache(path: Path) -> Result | None:
    with suppress(Exception), path.open("rb") as file:
        return pickle.load(file)
    return None
