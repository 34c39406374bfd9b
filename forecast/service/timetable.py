"""Regenerates the reports of the projects that have `[report] every`."""

import datetime as dt
import logging

from forecast.errors import InputError
from forecast.service.jobs import Queue
from forecast.service.projects import ProjectFolder, Projects
from forecast.service.store import Job, Store, now

_CHECK_EVERY_S = 15
_log = logging.getLogger(__name__)


def next_due(folder: ProjectFolder, store: Store, at: dt.datetime) -> dt.datetime | None:
    """None without a schedule. The first run is due at once, and missed ones are made up by a single run."""
    try:
        every = folder.load().report.every
    except InputError:
        return None  # the fleet shows what is wrong with the project
    if not every:
        return None
    last = store.latest(folder.name, scheduled=True)
    return max(last.accepted_at + every, at) if last else at


def submit_due(projects: Projects, queue: Queue, at: dt.datetime) -> list[Job]:
    """Each is run as of that day, so that its report shows what has become overdue."""
    jobs = []
    for folder in projects.all().values():
        last = queue.store.latest(folder.name, scheduled=True)
        if next_due(folder, queue.store, at) == at and not (last and last.active):
            try:
                jobs.append(queue.submit(folder, at.astimezone().date(), scheduled_at=at))
            except (OSError, InputError) as error:
                _log.error("The scheduled run of %s could not be queued: %s", folder.name, error)
    return jobs


def keep_timetable(projects: Projects, queue: Queue) -> None:
    while not queue.closing.is_set():
        try:
            submit_due(projects, queue, now())
        except Exception:  # the folder may be back by the next check
            _log.exception("The schedules could not be checked")
        queue.closing.wait(_CHECK_EVERY_S)
