"""The queue: accepts jobs, runs them in workers, and picks up after a crash."""

import datetime as dt
import logging
import secrets
import shutil
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

from forecast.errors import ForecastError
from forecast.files.folders import scratch_folder
from forecast.service import tasks
from forecast.service.archive import StoredRun
from forecast.service.problems import Conflict
from forecast.service.projects import ProjectFolder
from forecast.service.store import Job, Store, now
from forecast.service.studies.stored import StoredStudy, run_study
from forecast.service.workers import Interrupted, run_apart

MOST_ATTEMPTS = 3
_log = logging.getLogger(__name__)


class Queue:
    def __init__(self, store: Store, state: Path, scratch: Path, workers: int) -> None:
        self.store, self.state, self.scratch = store, state, scratch
        self.closing = threading.Event()
        self._changed = threading.Condition()
        self._stops: dict[int, threading.Event] = {}
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(workers)]

    def start(self) -> None:
        for job in self.store.in_state("running"):
            self._after_interruption(job, "The service stopped while this job ran.")
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Running jobs go back in the queue, for the next start."""
        with self._changed:
            self.closing.set()
            for stop in self._stops.values():
                stop.set()
            self._changed.notify_all()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()

    def submit(
        self, folder: ProjectFolder, as_of: dt.date | None = None, scheduled_at: dt.datetime | None = None
    ) -> Job:
        """Copies the inputs first, so that later edits change neither the job nor its record.

        Bad input is refused here, unless the job is scheduled: then nobody would hear, so it fails instead.
        """

        def gather(inputs: Path) -> None:
            copy = folder.copy_inputs(inputs)
            if not scheduled_at:
                run_apart(partial(tasks.check_inputs, copy), self.closing)

        return self.accept(folder.name, gather, as_of, scheduled_at)

    def accept(
        self,
        project: str,
        gather: Callable[[Path], None],
        as_of: dt.date | None = None,
        scheduled_at: dt.datetime | None = None,
    ) -> Job:
        """`gather` makes and fills the job's folder of inputs. Nothing is left if it refuses."""
        at = scheduled_at or now()
        key = f"{at:%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"
        with scratch_folder(self.scratch) as scratch:
            gather(inputs := scratch / key)
            inputs.rename(self.state / "inputs" / key)
        job = self.store.add(project, key, bool(scheduled_at), as_of, at)
        with self._changed:
            self._changed.notify()
        return job

    def cancel(self, job: Job) -> Job:
        with self._changed:
            if not self.store.end(job, "cancelled"):
                raise Conflict(f"job {job.id} has ended already ({self.store.get(job.id).state})")
            if stop := self._stops.get(job.id):
                stop.set()
        return self.store.get(job.id)

    def _serve(self) -> None:
        while not self.closing.is_set():
            try:
                if job := self._next():
                    self._attempt(job)
            except Exception:  # a full disk must not end the queue for good
                _log.exception("The queue could not record a job")
                self.closing.wait(5)

    def _next(self) -> Job | None:
        with self._changed:
            while not self.closing.is_set():
                if job := self.store.claim():
                    self._stops[job.id] = threading.Event()
                    return job
                self._changed.wait()
        return None

    def _attempt(self, job: Job) -> None:
        try:
            self._run(job)
        except Interrupted as error:
            if self.closing.is_set():
                self.store.requeue(job, job.attempts - 1)
            else:
                self._after_interruption(job, str(error))
        except ForecastError as error:
            self.store.end(job, "failed", str(error))
        except Exception as error:
            _log.exception("Job %s failed", job.id)
            self.store.end(job, "failed", f"The job could not be run ({type(error).__name__}: {error}).")

    def _run(self, job: Job) -> None:
        """Each attempt writes in a folder of its own, and only the live server makes that the result."""
        run, before = StoredRun(self.state, job), self.store.latest(job.project, done=True)
        previous = StoredRun(self.state, before).results if before and before.id < job.id else None
        with scratch_folder(self.scratch) as scratch:
            out = scratch / "results"
            if job.is_study:
                work = partial(run_study, StoredStudy(self.state, job), out)
            else:
                work = partial(tasks.run_line, run, previous, out)
            run_apart(work, self._stops[job.id], partial(self.store.note_step, job))
            shutil.rmtree(run.results, ignore_errors=True)
            out.rename(run.results)
        if not self.store.end(job, "done"):
            shutil.rmtree(run.results)

    def _after_interruption(self, job: Job, why: str) -> None:
        if job.attempts < MOST_ATTEMPTS:
            self.store.requeue(job, job.attempts)
        else:
            self.store.end(job, "failed", f"{why} It was tried {job.attempts} times. Run it again.")
