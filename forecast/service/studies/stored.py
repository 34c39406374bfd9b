"""What is kept of each study: its request and inputs as they were, and the files that its command writes."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError

from forecast.analysis.evidence import Progress
from forecast.service.problems import Conflict, Missing, seen_from
from forecast.service.store import Job
from forecast.service.studies.kinds import KINDS, Study

RECORD_FILE, GIVEN_FOLDER, REPORT_FILE = "study.json", "given", "report.html"


class Record(BaseModel):
    format_version: Literal[1] = 1
    kind: str = Field(examples=list(KINDS))
    subject: str = Field(description="The name of the table, or of the line's folder.")
    options: dict[str, Any]


@dataclass(frozen=True)
class StoredStudy:
    state: Path
    job: Job

    @property
    def inputs(self) -> Path:
        return self.state / "inputs" / self.job.key

    @property
    def results(self) -> Path:
        return self.state / "results" / self.job.key

    @cached_property
    def record(self) -> Record:
        try:
            return Record.model_validate_json((self.inputs / RECORD_FILE).read_bytes())
        except (OSError, ValidationError):
            problem = f"the record of study {self.job.id} is damaged, or newer than this program"
            raise Conflict(problem, "Start the study again.") from None

    @property
    def kind(self) -> type[Study]:
        return KINDS[self.record.kind]

    @property
    def subject(self) -> Path:
        return self.inputs / GIVEN_FOLDER / self.record.subject

    @property
    def file_names(self) -> list[str]:
        files = self.results.glob("*") if self.job.state == "done" else ()
        return sorted(path.name for path in files if path.is_file())

    def file(self, name: str) -> Path:
        if name not in self.file_names:
            remedy = f"It has: {', '.join(self.file_names) or 'none'}."
            raise Missing(f'study {self.job.id} has no file "{name}"', remedy)
        return self.results / name

    @property
    def chapters_html(self) -> str:
        """The body of its report, so that the page says what the download says."""
        body = re.search(r"<main[^>]*>(.*)</main>", self.file(REPORT_FILE).read_text("utf-8"), re.DOTALL)
        if body is None:
            raise Conflict(f"the report of study {self.job.id} is damaged", "Start the study again.")
        return body[1]


def run_study(study: StoredStudy, out: Path, progress: Progress) -> None:
    """In a worker."""
    subject = study.subject
    with seen_from(subject if subject.is_dir() else subject.parent):
        study.kind.model_validate(study.record.options).run(subject, out, progress)
