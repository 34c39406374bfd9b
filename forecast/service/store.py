"""Jobs and run history, in SQLite. A finished job is a run."""

import datetime as dt
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from forecast.errors import InputError
from forecast.service.problems import Missing

State = Literal["queued", "running", "done", "failed", "cancelled"]
# Stands in a job's `project` where it is one of the analyst's studies. No project's name starts with a dot.
STUDIES = ".studies"

# Step n takes the schema from version n − 1 to n. Add steps; never edit one that was released.
MIGRATIONS = (
    """
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        project TEXT NOT NULL,
        key TEXT NOT NULL UNIQUE,
        scheduled INTEGER NOT NULL,
        as_of TEXT,
        state TEXT NOT NULL DEFAULT 'queued',
        step TEXT NOT NULL DEFAULT '',
        error TEXT,
        attempts INTEGER NOT NULL DEFAULT 0,
        accepted_at TEXT NOT NULL,
        finished_at TEXT
    );
    CREATE INDEX jobs_by_project ON jobs (project, id);
    CREATE INDEX jobs_by_state ON jobs (state, id);
    """,
)


class Job(BaseModel):
    id: int = Field(description="Once the job is done, this is also the number of the run.")
    project: str
    key: str = Field(description="Names its folders of inputs and results.")
    scheduled: bool
    as_of: dt.date | None
    state: State
    step: str = Field(description="What a running job is doing.")
    error: str | None = Field(description="Why it failed, in the words of the command line.")
    attempts: int
    accepted_at: dt.datetime
    finished_at: dt.datetime | None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def is_study(self) -> bool:
        return self.project == STUDIES


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(microsecond=0)


class Store:
    """Each change is one statement, on the disk before its method returns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._migrate()
        except sqlite3.DatabaseError as error:
            remedy = "Restore it from a backup, or move it away to start with an empty history."
            raise InputError(f"cannot be opened as the run history ({error})", remedy, file=path) from None

    def add(self, project: str, key: str, scheduled: bool, as_of: dt.date | None, at: dt.datetime) -> Job:
        query = """INSERT INTO jobs (project, key, scheduled, as_of, accepted_at)
                   VALUES (?, ?, ?, ?, ?) RETURNING *"""
        return self._jobs(query, project, key, scheduled, as_of and as_of.isoformat(), at.isoformat())[0]

    def get(self, number: int) -> Job:
        if found := self._jobs("SELECT * FROM jobs WHERE id = ?", str(number)):
            return found[0]
        raise Missing(f"there is no job or run {number}", "Choose one from the project's history.")

    def history(self, project: str | None = None, most: int = 200, skip: int = 0) -> list[Job]:
        """The newest first."""
        query = "SELECT * FROM jobs WHERE coalesce(project = ?, 1) ORDER BY id DESC LIMIT ? OFFSET ?"
        return self._jobs(query, project, most, skip)

    def latest(self, project: str, *, done: bool = False, scheduled: bool = False) -> Job | None:
        query = """SELECT * FROM jobs WHERE project = ? AND (state = 'done') >= ? AND scheduled >= ?
                   ORDER BY id DESC LIMIT 1"""
        return next(iter(self._jobs(query, project, done, scheduled)), None)

    def in_state(self, state: State) -> list[Job]:
        return self._jobs("SELECT * FROM jobs WHERE state = ? ORDER BY id", state)

    def claim(self) -> Job | None:
        """Starts the job that has waited longest."""
        query = """UPDATE jobs SET state = 'running', step = 'Starting', attempts = attempts + 1
                   WHERE id = (SELECT min(id) FROM jobs WHERE state = 'queued') RETURNING *"""
        return next(iter(self._jobs(query)), None)

    def note_step(self, job: Job, step: str) -> None:
        self._jobs("UPDATE jobs SET step = ? WHERE id = ? AND state = 'running'", step, job.id)

    def requeue(self, job: Job, attempts: int) -> None:
        query = "UPDATE jobs SET state = 'queued', step = '', attempts = ? WHERE id = ? AND state = 'running'"
        self._jobs(query, attempts, job.id)

    def end(self, job: Job, state: State, error: str | None = None) -> bool:
        """False if it had ended already: the first ending stands."""
        query = """UPDATE jobs SET state = ?, error = ?, step = '', finished_at = ?
                   WHERE id = ? AND state IN ('queued', 'running') RETURNING *"""
        return bool(self._jobs(query, state, error, now().isoformat(), job.id))

    def rename(self, project: str, name: str) -> None:
        self._jobs("UPDATE jobs SET project = ? WHERE project = ?", name, project)

    def _connect(self) -> closing[sqlite3.Connection]:
        return closing(sqlite3.connect(self.path, timeout=30, isolation_level=None))

    def _jobs(self, query: str, *values: Any) -> list[Job]:
        with self._connect() as database:
            database.row_factory = sqlite3.Row
            return [Job(**row) for row in database.execute(query, values).fetchall()]

    def _migrate(self) -> None:
        with self._connect() as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
            if version > len(MIGRATIONS):
                problem = f"has schema version {version}, which is newer than this program"
                raise InputError(problem, "Upgrade corrosion-forecast.", file=self.path)
            for reached, step in enumerate(MIGRATIONS[version:], version + 1):
                database.executescript(f"BEGIN; {step}; PRAGMA user_version = {reached}; COMMIT;")
