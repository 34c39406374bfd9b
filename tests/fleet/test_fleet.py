import json
import os
import shutil
import signal
import socket
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from forecast.errors import InputError
from forecast.fleet import cluster
from forecast.fleet.jobs import folder_names
from forecast.fleet.local import pool_size
from forecast.fleet.run import run_fleet
from tests.builders import listing_text, write_project
from tests.windows import hold_open

RELEASED_RESULTS = Path(__file__).parents[1] / "releases" / "0.1.0" / "results"
LINES = {"calm": [(10, 10)], "urgent": [(70, 400), (15, 30)], "soon": [(25, 200)], "bad": [(120, 10)]}


def write_lines(folder):
    return [
        write_project(folder / name, listing_text(*rows), line={"name": name}) for name, rows in LINES.items()
    ]


def tree(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_lines_are_ranked_a_bad_one_is_reported_and_unchanged_ones_are_kept(tmp_path, command):
    projects, out = write_lines(tmp_path), tmp_path / "out"
    finished = command("run", *projects, "--out", out)
    assert finished.code == 2
    assert 'row 2, column "depth_pct"' in finished.err
    lines = pd.read_csv(out / "fleet.csv")
    assert lines["line"].tolist() == ["urgent", "soon", "calm", "bad"]
    assert lines["status"][3].startswith("no result")
    by_year = pd.read_csv(out / "fleet_by_year.csv")
    assert (by_year["inspections"].sum(), by_year["required_digs"].sum()) == (3, 1)

    written = (out / "calm" / "report.pdf").stat().st_mtime_ns
    (tmp_path / "bad" / "listing.csv").write_text(listing_text((12, 10)))
    (out / "soon" / "defects.csv").unlink()
    fleet = run_fleet(projects, out, workers=1)
    assert (fleet.unchanged, fleet.failures) == ({"calm", "urgent"}, {})
    assert (out / "calm" / "report.pdf").stat().st_mtime_ns == written
    assert (out / "soon" / "defects.csv").exists()


def test_folders_are_distinct_whatever_the_order(tmp_path):
    paths = [tmp_path / name for name in ("a/project.toml", "x/b.toml", "y/B.toml", "y/b/project.toml")]
    names = folder_names(paths)
    assert names[:2] == ["a", "x-b"]
    assert len({name.lower() for name in names}) == 4
    assert folder_names(paths[::-1]) == names[::-1]


def kill_a_busy_worker(address, killed):
    with Client(address, set_as_default=False) as client:
        processes = client.run(os.getpid)
        for _ in range(1200):
            if busy := [worker for worker, tasks in client.processing().items() if tasks]:
                os.kill(processes[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))
                killed.append(busy[0])
                return
            time.sleep(0.05)


def test_a_cluster_gives_the_same_files_even_when_a_worker_is_killed(tmp_path):
    projects, killed = write_lines(tmp_path)[1:], []
    run_fleet(projects, tmp_path / "local", workers=1)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        killer = threading.Thread(target=kill_a_busy_worker, args=(local.scheduler_address, killed))
        killer.start()
        run_fleet(projects, tmp_path / "cluster", scheduler=local.scheduler_address)
        killer.join()
    assert killed
    assert tree(tmp_path / "cluster") == tree(tmp_path / "local")


def test_a_worker_needs_none_of_the_users_files(tmp_path):
    project = write_project(tmp_path / "line", listing_text((25, 200)))
    parcel = cluster.pack(cluster.Job(project, tmp_path / "out", None, None))
    project.parent.rename(tmp_path / "gone")
    assert b"D1" in cluster.work(parcel)["defects.csv"]


def test_a_worker_with_other_versions_is_refused_by_name(tmp_path):
    project = write_project(tmp_path / "line", listing_text((25, 200)))
    parcel = cluster.pack(cluster.Job(project, tmp_path / "out", None, None))
    here = dict(parcel.versions)
    problem = cluster.work(replace(parcel, versions=tuple((here | {"numpy": "1.0"}).items())))
    assert f"a worker has numpy {here['numpy']}, not 1.0" in problem


def test_damaged_earlier_results_and_the_loss_of_the_last_worker_cost_only_their_lines(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 2)
    projects, out, old, steps = write_lines(tmp_path)[:3], tmp_path / "out", tmp_path / "old", []
    shutil.copytree(RELEASED_RESULTS, old / "calm", ignore=shutil.ignore_patterns("defects.csv"))
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as local:
        work, ran = cluster.run_job, []

        def first_line_only(job, locate):
            ran.append(job)
            return work(job, locate) if len(ran) == 1 else released.wait(60)

        def lose_the_worker(step):
            steps.append(step)
            if step.startswith("2 of"):
                local.sync(local.workers[0].close, executor_wait=False)

        released = threading.Event()
        monkeypatch.setattr(cluster, "run_job", first_line_only)
        fleet = run_fleet(
            projects, out, previous=old, scheduler=local.scheduler_address, progress=lose_the_worker
        )
        released.set()
    (finished,) = {"soon", "urgent"} - set(fleet.failures)
    (lost,) = {"soon", "urgent"} - {finished}
    assert "defects.csv: cannot be read as earlier results" in fleet.failures["calm"]
    assert "lost its last worker" in fleet.failures[lost]
    assert any("no workers" in step for step in steps)
    assert list(json.loads((out / "fleet.json").read_text(encoding="utf-8"))["lines"]) == [finished]


def test_a_retry_after_an_open_workbook_still_says_what_changed(tmp_path, monkeypatch):
    projects, latest = write_lines(tmp_path)[:2], tmp_path / "latest"
    run_fleet(projects, latest, workers=1)
    (tmp_path / "calm" / "listing.csv").write_text(listing_text((45, 200)))
    with monkeypatch.context() as patch, pytest.raises(InputError, match="open in another program"):
        hold_open(patch, latest / "schedule.xlsx")
        run_fleet(projects, latest, previous=latest, workers=1)
    compared = tree(latest / "calm")
    fleet = run_fleet(projects, latest, previous=latest, workers=1)
    assert (tree(latest / "calm"), fleet.unchanged) == (compared, set())
    assert run_fleet(projects, latest, previous=latest).unchanged == {"calm", "urgent"}


@pytest.mark.parametrize(("platform", "size"), [("win32", 61), ("linux", 128)])
def test_a_pool_on_windows_has_at_most_61_workers(monkeypatch, platform, size):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(sys, "platform", platform)
    assert (pool_size(None, 500), pool_size(128, 500), pool_size(None, 3)) == (size, size, 3)


@pytest.fixture
def silent_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def test_an_absent_scheduler_is_bad_input(tmp_path, command, monkeypatch, silent_port):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.3)
    finished = command(
        "run", *write_lines(tmp_path), "--out", tmp_path, "--scheduler", f"127.0.0.1:{silent_port}"
    )
    assert finished.code == 2
    assert "no Dask scheduler answers" in finished.err
