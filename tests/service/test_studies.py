"""The analyst's studies through the API. Expected values are those of the command line, on example data."""

import json
from pathlib import Path

import pytest

from forecast.service.access import Access
from forecast.service.studies import desk
from forecast.service.studies.kinds import Backtest
from forecast.service.workspace import Workspace
from tests.builders import write_project
from tests.service.harness import GROWTH, LISTING, ended, ok, serving

DATA = Path(__file__).parents[2] / "data"
PITS, SITES = DATA / "dig-pits" / "simulated-pits.csv", DATA / "dig-sites" / "sites.csv"
MODEL = DATA.parent / "models" / "field-refit.json"


def send(client, kind, path=None, name=None, more=None, **fields):
    files = {"file": (name or path.name, path.read_bytes())} if path else {}
    return client.post(f"/api/studies/{kind}", files=files | (more or {}), data=fields)


def finished(client, response):
    job = ended(client, ok(response)["id"])
    assert job["state"] == "done", job
    return job["id"]


def test_a_failed_study_is_mended_without_a_new_upload_and_gives_the_commands_file(client, command, tmp_path):
    failed = ended(client, ok(send(client, "extremes", PITS, column="depth_mm", total="1 km", wall=""))["id"])
    assert failed["state"] == "failed"
    assert "Add “Inspected”" in client.get(f"/jobs/{failed['id']}").text
    asked = {"column": "depth_mm", "total": "1 km", "inspected": "120 m"}
    number = finished(client, send(client, "extremes", again=failed["id"], **asked))
    command("extremes", PITS, "--out", tmp_path / "out", *(f"--{key}={text}" for key, text in asked.items()))
    served = ok(client.get(f"/api/studies/{number}/files/extremes.json"))
    assert served == json.loads((tmp_path / "out" / "extremes.json").read_text(encoding="utf-8"))
    listed = [(one["job"]["id"], one["files"]) for one in ok(client.get("/api/studies"))]
    assert listed == [(number, ["extremes.json", "report.html"]), (failed["id"], [])]
    assert client.get(f"/api/studies/{number}/files/study.json").status_code == 404
    assert client.get(f"/api/runs/{number}").status_code == 409
    assert ok(client.get("/api/fleet"))["lines"] == []


def test_an_uploaded_model_is_used_and_kept_for_the_next_try(client, command, tmp_path):
    own = {"own_model": ("ours.json", MODEL.read_bytes())}
    first = finished(client, send(client, "sites", SITES, more=own))
    second = finished(client, send(client, "sites", again=first, model="uploaded", years="2; 4"))
    command("site", SITES, "--model", MODEL, "--years", "2,4", "--out", tmp_path / "out")
    served = client.get(f"/api/studies/{second}/files/future.csv").content
    assert served == (tmp_path / "out" / "future.csv").read_bytes()


def test_bad_requests_are_refused_and_leave_nothing(client, folder):
    for response, status, words in [
        (send(client, "fit", form="log"), 422, "no file was chosen"),
        (send(client, "fit", PITS, "../pits.csv"), 422, "cannot be the name"),
        (send(client, "fit", PITS, "model.json"), 422, "is not a table"),
        (send(client, "fit", PITS, form="cubic"), 422, "form"),
        (send(client, "fit", again=7), 404, "no job"),
        (send(client, "sites", SITES, model=str(MODEL)), 422, "no soil model"),
        (send(client, "sites", SITES, years="soon"), 422, "years"),
        (send(client, "extremes", PITS, colum="depth_mm"), 422, "colum"),
        (client.post("/api/studies/backtest", json={"project": ".."}), 404, "no project"),
        (client.get("/studies/new/other"), 404, "no study called"),
    ]:
        assert (response.status_code, words in response.text) == (status, True), response.text
    assert ok(client.get("/api/jobs")) == []
    assert not any((folder / ".forecast" / "inputs").iterdir())


def test_names_and_headers_stay_text_and_no_path_of_the_server_shows(client, folder, tmp_path):
    header, name = "<img src=x>depth", "{{ 7+7 }} & 'pits'.csv"
    path = tmp_path / "pits.csv"
    path.write_text(PITS.read_text(encoding="utf-8").replace("depth_mm", header), encoding="utf-8")
    done = finished(client, send(client, "extremes", path, name, column=header))
    failed = ended(client, ok(send(client, "fit", again=done, sheet='"><img src=x>'))["id"])
    assert failed["state"] == "failed"
    for address in ("/studies", f"/studies/{done}", f"/studies/{failed['id']}"):
        page = client.get(address).text
        assert "{{ 7+7 }} &amp; &#39;pits&#39;.csv" in page
        assert "<img src=x>" not in page
        assert str(folder) not in page


@pytest.mark.parametrize(
    ("headers", "size", "status"),
    [
        ({}, 10, 401),
        ({"Authorization": "Bearer secret", "Sec-Fetch-Site": "cross-site"}, 10, 403),
        ({"Authorization": "Bearer secret"}, 2**20 + 1, 413),
    ],
)
def test_the_guard_covers_studies(folder, headers, size, status):
    with serving(folder, Access(token="secret", max_upload_mb=1), workers=0) as client:
        sent = client.post("/api/studies/fit", files={"file": ("pits.csv", b"1" * size)}, headers=headers)
        assert sent.status_code == status
        assert client.get("/studies").status_code == 401


def test_a_study_outlasts_a_restart_and_stays_out_of_its_lines_history(folder):
    write_project(folder / "north", LISTING, growth=GROWTH)
    workspace = Workspace(folder, workers=0)
    job = desk.submit(workspace, Backtest(project="north"))
    workspace.close()
    with serving(folder) as client:
        assert ended(client, job.id)["error"].startswith("project.toml: a back-test needs three")
        assert ok(client.get("/api/projects/north"))["last_job"] is None
