"""Runs the demo and a service job with the installed `forecast`, in the current folder."""

import json
import re
import subprocess
import sys
import time
import urllib.request
from importlib import metadata
from pathlib import Path
from typing import Any

FORECAST = Path(sys.executable).with_name("forecast")
PATIENCE_S = 3600
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(url: str, method: str = "GET") -> bytes:
    with _direct.open(urllib.request.Request(url, method=method), timeout=PATIENCE_S) as response:
        return response.read()


def finished_job(url: str, project: str) -> dict[str, Any]:
    job = json.loads(fetch(f"{url}/api/projects/{project}/jobs", "POST"))
    deadline = time.monotonic() + PATIENCE_S
    while job["state"] in ("queued", "running") and time.monotonic() < deadline:
        time.sleep(1)
        job = json.loads(fetch(f"{url}/api/jobs/{job['id']}"))
    assert job["state"] == "done", job
    return job


def use_service(folder: str, project: str) -> None:
    command = [str(FORECAST), "serve", folder, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            started = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())
            assert started, "the service did not start"
            url = started[0]
            run = finished_job(url, project)["id"]
            assert fetch(f"{url}/api/runs/{run}/files/report.pdf").startswith(b"%PDF")
            pages = ("/", f"/runs/{run}", f"/runs/{run}/digs", f"/projects/{project}/setup")
            for path in (*pages, f"/api/runs/{run}/chart", "/static/plotly.min.js", "/openapi.json"):
                assert fetch(url + path), path
        finally:
            server.terminate()


def use_second_sampler() -> None:
    """The demo needs only the first. A standard normal has a standard deviation of 1."""
    from forecast.growth.bayesian.sampling import Density, no_u_turn

    normal = Density(2, lambda points: (-(points**2).sum(axis=1) / 2, points), ["x"])
    assert abs(no_u_turn(normal, draws=200, tune=200, seed=0)[0]["x"].std() - 1) < 0.15


subprocess.run([FORECAST, "--help"], check=True, stdout=subprocess.DEVNULL)
subprocess.run([FORECAST, "demo", "--out", "lines/demo"], check=True)
assert Path("lines/demo/report.pdf").read_bytes().startswith(b"%PDF")
summary = json.loads(Path("lines/demo/summary.json").read_text(encoding="utf-8"))
assert summary["growth"]["model"] == "bayesian", "the demo no longer tests the sampler"
# Fonts for other scripts load only when a name needs them.
project = Path("lines/demo/project.toml")
text, renamed = re.subn(r'(?m)^name = "', 'name = "管道 पाइप ', project.read_text(encoding="utf-8"), count=1)
assert renamed
project.write_text(text, encoding="utf-8")
use_service("lines", "demo")
use_second_sampler()
used = (f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "nutpie", "typer", "fastapi"))
print(f"The demo and a service job ran on Python {sys.version.split()[0]}, with {', '.join(used)}")
