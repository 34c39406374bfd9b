"""A served folder: its projects, its history and its queue, held by one server at a time."""

import shutil
import threading
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeVar

import filelock

from forecast.analysis.evidence import Progress
from forecast.analysis.result import Result
from forecast.errors import InputError
from forecast.service import tasks
from forecast.service.archive import StoredRun, read_cache
from forecast.service.jobs import Queue
from forecast.service.problems import Conflict
from forecast.service.projects import ProjectFolder, Projects
from forecast.service.store import Store
from forecast.service.timetable import keep_timetable
from forecast.service.workers import run_apart

T = TypeVar("T")
STATE_FOLDER = ".forecast"
_RESULTS_IN_MEMORY = 3


class Workspace:
    def __init__(self, folder: Path, workers: int) -> None:
        root = folder.resolve()
        self.state = root / STATE_FOLDER
        self._lock = _take(self.state, folder)
        try:
            self.store = Store(self.state / "history.sqlite")
        except InputError:
            self._lock.release()
            raise
        scratch = self.state / "scratch"
        shutil.rmtree(scratch, ignore_errors=True)
        for path in (scratch, self.state / "inputs", self.state / "results"):
            path.mkdir(exist_ok=True)
        self.projects = Projects(root, scratch, self.state / "removed", self._forget)
        self.queue = Queue(self.store, self.state, scratch, workers)
        self._timetable = threading.Thread(
            target=keep_timetable, args=(self.projects, self.queue), daemon=True
        )
        self._opening: dict[int, threading.Lock] = {}
        self._opened = lru_cache(_RESULTS_IN_MEMORY)(self._open)

    def start(self) -> None:
        self.queue.start()
        self._timetable.start()

    def close(self) -> None:
        self.queue.close()
        if self._timetable.is_alive():
            self._timetable.join()
        self._lock.release()

    def apart(self, work: Callable[[Progress], T]) -> T:
        return run_apart(work, self.queue.closing)

    def run(self, number: int) -> StoredRun:
        job = self.store.get(number)
        if job.is_study:
            raise Conflict(f"job {number} is a study, not a run of a line", "Look under Studies.")
        if job.state != "done":
            raise Conflict(f"job {number} has no results ({job.state})", job.error or "")
        return StoredRun(self.state, job)

    def latest_run(self, project: str) -> StoredRun | None:
        job = self.store.latest(project, done=True)
        return StoredRun(self.state, job) if job else None

    def result(self, run: StoredRun) -> Result:
        with self._opening.setdefault(run.job.id, threading.Lock()):
            return self._opened(run)

    def remove(self, folder: ProjectFolder) -> None:
        if any(job.active for job in self.store.history(folder.name)):
            raise Conflict("a job of this project has not ended", "Cancel it first.")
        self.projects.set_aside(folder)

    def _forget(self, project: str) -> None:
        """Sets a history aside, so that a new project of that name does not inherit its dates."""
        self.store.rename(project, f".removed/{project}")

    def _open(self, run: StoredRun) -> Result:
        return read_cache(run.cache) or self.apart(partial(tasks.reopen, run))


def _take(state: Path, folder: Path) -> filelock.BaseFileLock:
    """The system frees the lock when its process dies, however that happens."""
    lock = filelock.FileLock(state / "lock", thread_local=False)
    try:
        state.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=1)
    except filelock.Timeout:
        raise InputError("is being served already", "Use that service, or stop it.", file=folder) from None
    except OSError as error:
        raise InputError(
            f"cannot be served ({error.strerror})", "Name a folder that you can write in.", file=folder
        ) from None
    return lock
