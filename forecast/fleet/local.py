"""Runs lines side by side on this machine."""

import multiprocessing
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from forecast.fleet.jobs import Job, explain, run_job

_MOST_ON_WINDOWS = 61  # it can wait on no more processes than that


def run_locally(jobs: Sequence[Job], workers: int | None) -> Iterator[tuple[Job, str | None]]:
    """Each job with its problem, or None, as it ends."""
    if not jobs:
        return
    count = pool_size(workers, len(jobs))
    interrupted = []
    with ProcessPoolExecutor(count, mp_context=multiprocessing.get_context("spawn")) as pool:
        futures = {pool.submit(run_job, job): job for job in jobs}
        try:
            for future in as_completed(futures):
                job, error = futures[future], future.exception()
                if isinstance(error, BrokenProcessPool) and len(jobs) > 1:
                    interrupted.append(job)
                else:
                    yield job, explain(job, error) if error else future.result()
        finally:
            pool.shutdown(cancel_futures=True)
    # A worker that dies, say for lack of memory, takes the pool with it. Alone, only the guilty line fails.
    for job in interrupted:
        yield from run_locally([job], 1)


def pool_size(workers: int | None, jobs: int) -> int:
    count = min(workers or os.cpu_count() or 1, jobs)
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
