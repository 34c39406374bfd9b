"""Runs lines on a Dask cluster. Inputs and results travel as bytes, so no disk need be shared."""

import datetime as dt
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forecast.analysis.evidence import Progress, silent
from forecast.analysis.summary import versions
from forecast.errors import InputError
from forecast.fleet.jobs import COMPARED_FILES, Job, explain, run_job
from forecast.inputs.previous import read_previous
from forecast.output.files import staged
from forecast.output.ownership import listed_files
from forecast.project.file import load_project

CONNECT_TIMEOUT_S, WORKER_TIMEOUT_S = 10, 120
_LOOK_EVERY_S = 0.2
# A calendar numbers its events on from the earlier one.
_CALENDAR_FILES = ("summary.json", "schedule.ics")
_WAITING = f"The cluster has no workers. Waiting up to {WORKER_TIMEOUT_S} s for one"
# matplotlib's settings are global, so the threads of one worker take turns.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, repr=False)
class Parcel:
    project: str  # its folder's name and its own, which appear in the results
    text: bytes
    files: dict[str, bytes]
    previous: dict[str, bytes]
    replaced: dict[str, bytes]  # of the results that these will replace
    as_of: dt.date | None
    home: str  # the project's folder as the user knows it, for messages
    versions: tuple[tuple[str, str], ...]


def run_on_cluster(
    jobs: Sequence[Job], address: str, progress: Progress = silent
) -> Iterator[tuple[Job, str | None]]:
    """Each job with its problem, or None, as it ends. Dask reruns the work of a worker that dies."""
    with _connect(address, progress) as client:
        futures = {}
        for job in jobs:
            try:
                futures[client.submit(work, pack(job), pure=False)] = job
            except Exception as error:
                yield job, explain(job, error)
        for future in _as_they_end(client, list(futures), progress):
            job = futures.pop(future)
            try:
                problem = _deliver(job, future.result(timeout=WORKER_TIMEOUT_S))
            except Exception as error:
                problem = explain(job, error)
            yield job, problem
    lost = InputError(
        f"the cluster at {address} lost its last worker",
        "Start workers, and run the same command again: the lines that finished are kept.",
    )
    yield from ((job, explain(job, lost)) for job in futures.values())


def _as_they_end(client: Any, futures: list[Any], progress: Progress) -> Iterator[Any]:
    """Gives up on the rest once the cluster has had no worker for a while. Dask would wait for ever."""
    last_seen = time.monotonic()
    while futures:
        # A result that was lost with its worker is pending again, so each is looked at just before its turn.
        if ended := next((future for future in futures if future.done()), None):
            futures.remove(ended)
            yield ended
            last_seen = time.monotonic()
            continue
        if _has_workers(client):
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WORKER_TIMEOUT_S:
            return
        else:
            progress(_WAITING)
        time.sleep(_LOOK_EVERY_S)


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except (OSError, RuntimeError, AttributeError):  # the scheduler is gone too, and the client has closed
        return False


def _connect(address: str, progress: Progress) -> Any:
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Install it from the checkout: pip install ".[cluster]".'
        raise InputError("needs Dask", remedy, key="--scheduler") from None
    remedy = "Check the address, and that its scheduler and workers are running."
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {address}", remedy, key="--scheduler") from None
    try:
        if not _has_workers(client):
            progress(_WAITING)
        client.wait_for_workers(1, timeout=WORKER_TIMEOUT_S)
    except TimeoutError:
        client.close()
        raise InputError(f"the cluster at {address} has no workers", remedy, key="--scheduler") from None
    return client


def pack(job: Job) -> Parcel:
    if job.previous:
        read_previous(job.previous)  # refuses damaged results in the words of a local run
    return Parcel(
        project=f"{job.project.resolve().parent.name or 'line'}/{job.project.name}",
        text=job.project.read_bytes(),
        files={name: path.read_bytes() for name, path in load_project(job.project).files.items()},
        previous=_contents(job.previous, (*COMPARED_FILES, *_CALENDAR_FILES)) if job.previous else {},
        replaced=_contents(job.out, _CALENDAR_FILES) if listed_files(job.out) else {},
        as_of=job.as_of,
        home=str(job.project.parent),
        versions=versions(),
    )


def _contents(folder: Path, names: Sequence[str]) -> dict[str, bytes]:
    return {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}


def work(parcel: Parcel) -> dict[str, bytes] | str:
    """On a worker: the result files, or the reason why there are none."""
    wanted = dict(parcel.versions)
    if other := [
        f"{name} {has}, not {wanted.get(name)}" for name, has in versions() if has != wanted.get(name)
    ]:
        remedy = "Its results could differ. Install the same versions on every worker as here."
        return f"{parcel.home}: a worker has {'; '.join(other)}. {remedy}"
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        places = {name: root / f"file-{n}" / Path(name).name for n, name in enumerate(parcel.files)}
        job = Job(
            root / "line" / parcel.project,
            root / "out",
            parcel.as_of,
            root / "old" if parcel.previous else None,
        )
        contents = {job.project: parcel.text} | {places[name]: one for name, one in parcel.files.items()}
        contents |= {root / "old" / name: one for name, one in parcel.previous.items()}
        contents |= {job.out / name: one for name, one in parcel.replaced.items()}
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        problem = run_job(job, places.__getitem__)
        if problem is None:
            return {path.name: path.read_bytes() for path in job.out.iterdir()}
        for name, path in {**places, job.project.name: job.project}.items():
            problem = problem.replace(str(path), str(Path(parcel.home, name)))
        return problem


def _deliver(job: Job, outcome: dict[str, bytes] | str) -> str | None:
    if isinstance(outcome, str):
        return outcome
    inputs = [job.project, *load_project(job.project).files.values()]
    with staged(job.out, outdated=listed_files(job.out), inputs=inputs) as folder:
        for name, content in outcome.items():
            (folder / Path(name).name).write_bytes(content)
    return None
