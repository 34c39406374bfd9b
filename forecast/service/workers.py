"""One piece of work in a process of its own, which can be stopped and which dies with the server."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from forecast.analysis.evidence import Progress, silent
from forecast.errors import AnalysisError, ForecastError

T = TypeVar("T")
_POLL_S = 0.1

if sys.platform == "linux":
    # Workers are forked from a process that has the libraries loaded, so they start at once.
    _PROCESSES = multiprocessing.get_context("forkserver")
    _PROCESSES.set_forkserver_preload(["forecast.service.tasks"])
else:
    _PROCESSES = multiprocessing.get_context("spawn")


class Interrupted(AnalysisError):
    """The process ended without an answer: it was stopped, or killed from outside."""


def run_apart(work: Callable[[Progress], T], stop: threading.Event, progress: Progress = silent) -> T:
    """Returns what `work` returns, or raises its ForecastError. Setting `stop` kills it."""
    reader, writer = _PROCESSES.Pipe(duplex=False)
    process = _PROCESSES.Process(target=_work, args=(work, writer))
    with reader:
        with writer:
            process.start()
        try:
            return _await_answer(reader, stop, progress)
        finally:
            process.kill()
            process.join()


def _await_answer(reader: Connection, stop: threading.Event, progress: Progress) -> Any:
    while not stop.is_set():
        try:
            if not reader.poll(_POLL_S):
                continue
            kind, content = reader.recv()
        except (EOFError, OSError):
            break
        if kind == "answer":
            return content
        if kind == "error":
            raise content
        progress(content)
    raise Interrupted("The work was interrupted. If that happens again, check the machine's free memory.")


def _work(work: Callable[[Progress], object], writer: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then stops its workers
    threading.Thread(target=_die_with_server, daemon=True).start()
    try:
        writer.send(("answer", work(lambda step: writer.send(("step", step)))))
    except ForecastError as error:
        writer.send(("error", error))
    except Exception as error:
        traceback.print_exc()
        text = f"The work stopped unexpectedly ({type(error).__name__}: {error})."
        writer.send(("error", AnalysisError(text)))


def _die_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
