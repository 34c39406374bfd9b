"""A service to test against: in this process, or as the real command on a free port of 127.0.0.1."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import httpx
import numpy as np
from fastapi.testclient import TestClient

from forecast.service.app import create_app
from forecast.service.workspace import Workspace
from tests.builders import listing_text, project_text, write_project

PATIENCE_S = 600
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
LISTING = listing_text((70, 400), (35, 150), (30, 140), (20, 50), (10, 20))
GROWTH = {"model": "fixed", "rate": "0.3 mm/yr", "rate_std": "0.05 mm/yr"}


@contextmanager
def serving(folder, access=None, workers=2):
    with TestClient(create_app(folder, access, workers), base_url="http://127.0.0.1") as client:
        yield client


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    client: httpx.Client


@contextmanager
def started(folder, *options):
    command = [sys.executable, "-m", "forecast", "serve", str(folder), "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
            with httpx.Client(base_url=url, timeout=PATIENCE_S, trust_env=False) as client:
                yield Server(process, url, client)
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            with suppress(ProcessLookupError, AttributeError):  # Windows has no process groups
                os.killpg(process.pid, signal.SIGKILL)  # the group that this test began


def stalled_job(folder):
    """Job 1, accepted but not begun. Its listing is a pipe, so it runs until it is stopped. Returns that."""
    write_project(folder / "north", LISTING, growth=GROWTH)
    workspace = Workspace(folder, workers=0)
    job = workspace.queue.submit(workspace.projects.get("north"))
    workspace.close()
    listing = workspace.state / "inputs" / job.key / "north" / "listing.csv"
    listing.unlink()
    os.mkfifo(listing)
    return listing


def eventually(check):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return found


def ok(response):
    assert response.is_success, response.text
    return response.json() if response.content else None


def job_when(client, number, check):
    return eventually(lambda: check(job := ok(client.get(f"/api/jobs/{number}"))) and job)


def ended(client, number):
    return job_when(client, number, lambda job: job["state"] not in ("queued", "running"))


def start(client, project):
    return ok(client.post(f"/api/projects/{project}/jobs"))["id"]


def run(client, project):
    job = ended(client, start(client, project))
    assert job["state"] == "done", job
    return job["id"]


def upload(client, files, url="/api/projects", **fields):
    return client.post(url, files=[("files", one) for one in files.items()], data=fields)


def project_files(listing=LISTING, **sections):
    return {"project.toml": project_text(**{"growth": GROWTH} | sections), "listing.csv": listing}


def long_listing(count):
    """Made-up defects, shallow but for a few."""
    random = np.random.default_rng(1)
    depths, lengths = random.gamma(3, 4, count).clip(1, 75).round(1), random.integers(10, 150, count)
    return listing_text(*zip(depths, lengths, strict=True))
