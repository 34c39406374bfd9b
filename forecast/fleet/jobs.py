"""One line's share of a fleet run, and how to tell that it is already done."""

import datetime as dt
import hashlib
import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from forecast.analysis import chain
from forecast.analysis.evidence import hash_inputs
from forecast.analysis.summary import versions
from forecast.errors import ForecastError
from forecast.files.digest import file_sha256
from forecast.output.results import write_results
from forecast.project.file import Locate, load_project

COMPARED_FILES = ("summary.json", "defects.csv")


@dataclass(frozen=True)
class Job:
    project: Path
    out: Path
    as_of: dt.date | None
    previous: Path | None

    def fingerprint(self) -> str:
        """Everything that the line's results depend on."""
        project = load_project(self.project)
        earlier = self.previous and [digest(self.previous / name) for name in COMPARED_FILES]
        if self.previous and self.previous.resolve() == self.out.resolve():
            earlier = ["its own results"]  # which every run rewrites
        parts = [project.name, hash_inputs(project), str(self.as_of), earlier, versions()]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def digest(path: Path) -> str | None:
    return file_sha256(path) if path.is_file() else None


def run_job(job: Job, locate: Locate | None = None) -> str | None:
    """Writes the line's results, or says why it has none."""
    try:
        project = load_project(job.project, locate)
        write_results(chain.run(project, as_of=job.as_of, previous=job.previous), job.out)
    except Exception as error:
        return explain(job, error)
    return None


def explain(job: Job, error: BaseException) -> str:
    """Even a fault of the program's own must not cost the other lines their results."""
    known = isinstance(error, ForecastError)
    text = str(error) if known else f"the work stopped unexpectedly ({type(error).__name__}: {error})"
    return text if str(job.project) in text else f"{job.project}: {text}"


def folder_names(projects: Sequence[Path]) -> list[str]:
    """For each project, the shortest name that no other shares, whatever their order."""
    choices = [_possible_names(path.resolve()) for path in projects]
    taken = Counter(name.casefold() for names in choices for name in set(names))
    return [next(name for name in names if taken[name.casefold()] == 1) for names in choices]


def _possible_names(path: Path) -> list[str]:
    place = path.parent if path.name == "project.toml" else path.with_suffix("")
    unique = hashlib.sha256(str(path).encode()).hexdigest()[:8]
    return [
        _safe(name) for name in (place.name, f"{place.parent.name}-{place.name}", f"{place.name}-{unique}")
    ]


def _safe(name: str) -> str:
    return re.sub(r"[^\w -]+", "-", name).strip(" -") or "line"
