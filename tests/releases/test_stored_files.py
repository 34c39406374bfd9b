"""What each release wrote still opens whole. Expected values are that release's own."""

import json
import shutil

import pandas as pd
import pytest

import forecast
from forecast.fleet.ranking import rank_lines
from tests.releases import RELEASES
from tests.releases.values import read_values
from tests.service.harness import ok, run, serving


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_holds(now, then, place=""):
    """Later releases may add keys, and must keep every value."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{place}.{key} is lost"
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for one, other in zip(now, then, strict=True):
            assert_holds(one, other, place)
    else:
        assert now == (pytest.approx(then) if isinstance(then, float) else then), place


def test_projects_rules_vocabulary_and_soil_model_mean_what_they_meant(release):
    assert_holds(read_values(release / "line"), read_json(release / "values.json"))


def test_the_project_gives_its_stored_results_and_is_compared_with_them(release, command):
    results = release / "results"
    stored = {name: pd.read_csv(results / f"{name}.csv") for name in ("defects", "digs")}
    summary = read_json(results / "summary.json")
    assert command("run", release / "line", "--out", results, "--previous", results).code == 0
    now = read_json(results / "summary.json")
    headline = ("reassess_by", "interval_years", "unacceptable_now", "defects", "repaired")
    assert [now[name] for name in headline] == [summary[name] for name in headline]
    assert (now["changes"]["before"]["reassess_by"], now["changes"]["days_moved"]) == (
        summary["reassess_by"],
        0,
    )
    columns = {
        "defects": ["id", "depth_frac", "repaired", "allowable_pressure_mpa", "years_to_limit", "limit"],
        "digs": ["dig", "due_date", "required", "start_m", "end_m", "lead_id"],
    }
    for name, kept in columns.items():
        assert len(stored[name]) > 3
        pd.testing.assert_frame_equal(pd.read_csv(results / f"{name}.csv")[kept], stored[name][kept])


def test_the_fleets_lines_are_ranked_as_they_were(release):
    stored = pd.read_csv(release / "fleet" / "fleet.csv")
    lines = rank_lines([release / "fleet" / name for name in stored["folder"]], {}, set(), None).lines
    assert lines["folder"].tolist() == stored["folder"].tolist()
    assert lines["reassess_by"].dt.date.astype(str).tolist() == stored["reassess_by"].tolist()


def test_a_fleet_runs_on_in_its_stored_folder(release, command):
    fleet, projects = release / "fleet", [release / "line", release / "line" / "drafted.toml"]
    recorded = read_json(fleet / "fleet.json")["lines"]
    dates = {name: read_json(fleet / name / "summary.json")["reassess_by"] for name in recorded}
    assert command("run", *projects, "--out", fleet, "--previous", fleet, "--workers", 1).code == 0
    assert read_json(fleet / "fleet.json")["lines"].keys() == recorded.keys()
    for name, date in dates.items():
        assert read_json(fleet / name / "summary.json")["changes"]["before"]["reassess_by"] == date


def test_the_service_shows_its_stored_run_and_goes_on_from_it(release):
    (results,) = (release / "service" / ".forecast" / "results").iterdir()
    summary, digs = read_json(results / "summary.json"), pd.read_csv(results / "digs.csv")
    with serving(release / "service") as client:
        (job,) = ok(client.get("/api/jobs"))
        assert (job["project"], job["state"], job["key"]) == ("stored", "done", results.name)
        fleet = {line["project"]: line for line in ok(client.get("/api/fleet"))["lines"]}
        assert [line["problem"] for line in fleet.values()] == [None, None]
        assert fleet["stored"]["latest"]["reassess_by"] == summary["reassess_by"]
        assert not fleet["stored"]["changed"]
        assert ok(client.get("/api/runs/1"))["summary"] == summary
        assert client.get("/api/runs/1/files/digs.csv").content == (results / "digs.csv").read_bytes()
        assert ok(client.get("/api/runs/1/digs"))["rows"][0]["lead_id"] == digs["lead_id"][0]
        assert ok(client.get("/api/runs/1/defects"))["total"] == summary["defects"]
        assert ok(client.get("/api/runs/1/defect", params={"id": digs["lead_id"][0]}))
        for page in ("/", "/runs/1", "/runs/1/digs", "/runs/1/defects", "/runs/1/chart", "/runs/1/what-if"):
            assert client.get(page).status_code == 200, page
        assert ok(client.get(f"/api/runs/{run(client, 'stored')}"))["summary"]["changes"]["days_moved"] == 0


def test_a_stored_soil_model_drives_a_forecast(release):
    path = release / "line" / "project.toml"
    path.write_text(path.read_text(encoding="utf-8").replace('"fixed"', '"soil"'), encoding="utf-8")
    result = forecast.run(path)
    assert "model.json" in result.summary["input_hashes"]
    assert (result.defects["rate_mm_per_yr"] > 0).all()
