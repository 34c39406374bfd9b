"""The queue, with real worker processes; and the real command, killed and started again."""

import datetime as dt
import signal
import sys
import threading
from functools import partial
from pathlib import Path

import pytest

from forecast.errors import AnalysisError, InputError
from forecast.service.jobs import MOST_ATTEMPTS
from forecast.service.store import now
from forecast.service.timetable import submit_due
from forecast.service.workers import Interrupted, run_apart
from forecast.service.workspace import Workspace
from tests.builders import make_project, write_project
from tests.service.harness import (
    GROWTH,
    LISTING,
    ended,
    eventually,
    job_when,
    ok,
    serving,
    stalled_job,
    start,
    started,
)

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses named pipes and /proc")


def release(listing):
    listing.unlink()
    listing.write_text(LISTING)


def is_reading(job):
    return job["step"] == "Reading the listings"


def living(group):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, member_of = stat.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        found += [stat.parent.name] if int(member_of) == group and state != "Z" else []
    return found


@on_linux
def test_the_page_answers_during_a_job_and_kill_9_loses_nothing(folder, command):
    listing = stalled_job(folder)
    with started(folder, "--workers", "1") as server:
        client = server.client
        job_when(client, 1, is_reading)
        waiting = start(client, "north")
        ok(client.patch("/api/projects/north/settings", json={"line": {"name": "Renamed"}}))
        assert "Renamed" in client.get("/").text
        assert "Reading the listings" in client.get("/jobs/1").text
        assert [job["state"] for job in ok(client.get("/api/jobs"))] == ["queued", "running"]

        second = command("serve", folder, "--port", 0)
        assert (second.code, "is being served already" in second.err) == (2, True)

        assert len(living(server.process.pid)) > 1
        server.process.send_signal(signal.SIGKILL)
        eventually(lambda: not living(server.process.pid))
    release(listing)
    with started(folder) as server:
        client = server.client
        assert [(job["state"], job["attempts"]) for job in (ended(client, 1), ended(client, waiting))] == [
            ("done", 2),
            ("done", 1),
        ]
        assert ok(client.get("/api/runs/1"))["name"] == "Test line"  # as it was accepted
        assert ok(client.get("/api/projects/north"))["name"] == "Renamed"
        assert client.get("/api/runs/1/files/report.pdf").content.startswith(b"%PDF")


@on_linux
def test_cancelling_frees_the_worker_and_leaves_no_results(folder):
    stalled_job(folder)
    with serving(folder, workers=1) as client:
        job_when(client, 1, is_reading)
        waiting, last = start(client, "north"), start(client, "north")
        assert client.delete("/api/projects/north").status_code == 409
        for number in (waiting, 1):
            assert ok(client.post(f"/api/jobs/{number}/cancel"))["state"] == "cancelled"
        assert ended(client, last)["state"] == "done"
        assert ok(client.get(f"/api/jobs/{waiting}"))["attempts"] == 0
        assert client.get("/api/runs/1").status_code == 409
        assert client.post(f"/api/jobs/{last}/cancel").status_code == 409
    assert len(list((folder / ".forecast" / "results").iterdir())) == 1


@on_linux
def test_an_orderly_stop_puts_the_job_back_and_endless_interruptions_fail_it(folder):
    stalled_job(folder)
    with serving(folder) as client:
        job_when(client, 1, is_reading)
    workspace = Workspace(folder, workers=0)
    assert (workspace.store.get(1).state, workspace.store.get(1).attempts) == ("queued", 0)
    for _ in range(MOST_ATTEMPTS):
        assert workspace.store.claim()
        workspace.queue.start()  # finds it running, as after a crash
    workspace.close()
    assert workspace.store.get(1).state == "failed"
    assert "The service stopped" in workspace.store.get(1).error


def test_a_worker_that_dies_or_has_a_fault_gives_an_error_and_no_answer():
    with pytest.raises(Interrupted):
        run_apart(sys.exit, threading.Event())
    with pytest.raises(AnalysisError, match=r"unexpectedly \(TypeError"):
        run_apart(partial(divmod, 1), threading.Event())


@pytest.mark.parametrize(("written", "hours"), [("Weekly", 168), ("2 weeks", 336), ("90 min", 1.5)])
def test_periods(written, hours):
    assert make_project(report={"every": written}).report.every == dt.timedelta(hours=hours)


@pytest.mark.parametrize("written", ["0 days", "-1 day", "often", 30, "1e9 yr", ["daily"]])
def test_bad_periods(written):
    with pytest.raises(InputError, match=r"\[report\] every"):
        make_project(report={"every": written})


def test_a_schedule_queues_one_run_for_each_period_and_one_for_all_that_were_missed(folder):
    write_project(folder / "weekly", LISTING, report={"every": "weekly"})
    write_project(folder / "unscheduled", LISTING)
    write_project(folder / "broken", LISTING, line={"pressure": None}, report={"every": "daily"})
    workspace, first = Workspace(folder, workers=0), now()

    def due(days):
        return submit_due(workspace.projects, workspace.queue, first + dt.timedelta(days))

    (job,) = due(0)
    assert (job.project, job.as_of) == ("weekly", first.astimezone().date())
    assert due(8) == []  # the first has not ended
    workspace.store.end(job, "done")
    assert due(6) == []
    workspace.store.end(*due(70), "done")
    assert due(76) == []
    assert len(due(77)) == 1
    workspace.close()


def test_scheduled_runs_happen_by_themselves_and_their_failures_are_on_record(folder):
    write_project(folder / "a-sound", LISTING, growth=GROWTH, report={"every": "daily"})
    write_project(folder / "b-without-listing", report={"every": "daily"})
    with serving(folder) as client:
        eventually(lambda: len(ok(client.get("/api/jobs"))) == 2)
        assert ended(client, 1)["scheduled"]
        assert ok(client.get("/api/runs/1"))["summary"]["schedule"]["overdue"]["digs"] >= 1
        assert ended(client, 2)["error"].startswith("listing.csv: cannot be read")
        assert "cannot be read" in client.get("/jobs/2").text
        assert "on a schedule, next at" in client.get("/projects/a-sound").text
