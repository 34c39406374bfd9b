"""Runs lines side by side on this machine."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from forecast.fleet.jobs import Job, explain, run_job


def run_locally(jobs: Sequence[Job], workers: int | None) -> Iterator[tuple[Job, str | None]]:
    """Each job with its problem, or None, as it ends."""
    if not jobs:
        return
    count = min(workers or os.cpu_count() or 1, len(jobs))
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
