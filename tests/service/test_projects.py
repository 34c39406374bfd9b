"""Making and changing projects through the API."""

import datetime as dt
import io
import re

import pandas as pd
import pytest

from forecast.project.file import load_project
from forecast.simulation.demo import write_demo
from tests.builders import LINE, RUN, write_project
from tests.cli.test_init import stacked_listing
from tests.service.harness import GROWTH, LISTING, ok, project_files, run, serving, upload

COMMENTED = """\
# Checked against the mill certificates.
[Line]
diameter = "812.8 mm"
wall = "19.1 mm"   # nominal
grade = "X65"
Pressure = "15 MPa"  # MAOP

[run]  # the vendor's final issue
file = "listing.csv"
date = 2022-01-01
tolerance = "10 %"  # as stated
threshold = "5 %"

[soil]
"""


def test_a_listing_alone_becomes_a_project_that_the_command_line_runs(client, folder, command, tmp_path):
    made = ok(upload(client, {"North loop.csv": LISTING.replace("depth_pct", "Qx")}))
    assert (made["project"], made["needs_setup"]) == ("north-loop", True)
    url = "/api/projects/north-loop"
    assert client.post(f"{url}/jobs").status_code == 409
    (sheet,) = ok(client.get(f"{url}/sheets"))
    assert "depth" in sheet["problem"]
    assert "Qx" in sheet["headers"]
    assert sheet["columns"]["length"] == {"name": "length_mm", "unit": "mm"}

    corrected = RUN | {"file": "North loop.csv", "columns": {"depth": {"name": "Qx", "unit": "%"}}}
    tried = ok(client.post(f"{url}/sheets", json=corrected))
    assert (tried["problem"], tried["corrosion_rows"]) == (None, 5)
    incomplete = client.patch(f"{url}/settings", json={"line": LINE | {"pressure": None}, "run": [corrected]})
    assert (incomplete.status_code, incomplete.json()["key"]) == (422, "[line] pressure")
    assert ok(client.get(url))["needs_setup"]

    ok(client.patch(f"{url}/settings", json={"line": LINE, "run": [corrected]}))
    assert ok(client.get(f"{url}/sheets"))[0]["corrosion_rows"] == 5
    assert command("run", folder / "north-loop", "--out", tmp_path / "out").code == 0


def test_a_later_run_is_added_and_comments_and_other_keys_survive(client, folder):
    ok(upload(client, {"old.toml": COMMENTED, "listing.csv": LISTING}, name="North"))
    url = "/api/projects/north"
    ok(upload(client, {"later.csv": LISTING}, f"{url}/files"))
    assert upload(client, {"later.csv": "other"}, f"{url}/files").status_code == 409
    runs = [*ok(client.get(f"{url}/settings"))["run"], RUN | {"file": "later.csv", "date": "2027-01-01"}]
    changes = {
        "line": {"pressure": "14 MPa"},
        "run": runs,
        "soil": {"coating": None},
        "report": {"every": None},
    }
    ok(client.patch(f"{url}/settings", json=changes))
    text, project = (folder / "north" / "project.toml").read_text(), load_project(folder / "north")
    assert re.findall("#.*", text) == re.findall("#.*", COMMENTED)
    assert (project.line.pressure_mpa, project.soil is not None, "[report]" in text) == (14, True, False)
    assert [(one.date.year, one.threshold_frac) for one in project.runs] == [(2022, 0.05), (2027, None)]


def test_a_replaced_file_is_kept(client, folder):
    ok(upload(client, project_files(), name="North"))
    for wrong in ("one", "two"):
        ok(upload(client, {"listing.csv": wrong}, "/api/projects/north/files", replace=True))
    kept = sorted(folder.glob(".forecast/removed/*/listing.csv"))
    assert [path.read_text() for path in kept] == [LISTING, "one"]


def test_setup_shows_the_first_rows_and_the_readers_warnings_unfolded(client):
    rows = "distance_m,depth_pct,length_mm,depth tolerance [%]\n1234.5,20,30,10\n2000,30,40,25\n"
    ok(upload(client, {"north.csv": rows}))
    page = client.get("/projects/north/setup").text
    assert "<td>1234.5</td>" in page
    assert re.search(r'<p class="callout warning">[^<]*tolerance', page)


@pytest.mark.parametrize(
    ("content", "kind", "words"),
    [("{line", "application/json", "not valid JSON"), ("{}", "text/plain", "Content-Type: application/json")],
)
def test_a_body_that_is_not_json_is_refused_as_such(content, kind, words, client, folder):
    write_project(folder / "north", LISTING)
    refusal = client.patch("/api/projects/north/settings", content=content, headers={"content-type": kind})
    assert (refusal.status_code, words in refusal.json()["detail"]) == (422, True)


def test_saving_the_settings_as_they_are_changes_no_byte(client, folder):
    before = write_demo(folder / "demo").read_text()
    ok(client.patch("/api/projects/demo/settings", json=ok(client.get("/api/projects/demo/settings"))))
    assert (folder / "demo" / "project.toml").read_text() == before


def test_scenarios_are_saved_and_removed(client, folder):
    ok(
        upload(
            client,
            {"project.toml": COMMENTED + "#\n[growth]\nmodel = 'fixed'", "listing.csv": LISTING},
            name="n",
        )
    )
    run(client, "n")
    for name in ('Lower "1"\n', "Other"):
        ok(client.post("/api/runs/1/scenarios", json={"name": name, "pressure": "13 MPa", "from": "1 m"}))
    assert client.post("/api/runs/1/scenarios", json={"name": "Other", "digs": 1}).status_code == 409
    assert client.post("/api/runs/1/scenarios", json={"name": "No", "repair": ["D9"]}).status_code == 422
    ok(client.delete("/api/projects/n/scenarios", params={"name": "Other"}))
    (saved,) = load_project(folder / "n").scenarios
    assert (saved.name, saved.pressure_mpa, saved.from_m) == ('Lower "1"\n', 13, 1)
    assert "# as stated" in (folder / "n" / "project.toml").read_text()


@pytest.mark.parametrize(
    "files",
    [
        project_files(line={"pressure": "15"}),
        project_files(line={"presure": "15 MPa"}),
        project_files(LISTING.replace(",35,", ",deep,")),
        project_files(growth={"model": "bayesian"}),
        project_files(run={"file": "absent.csv"}),
        project_files(run={"columns": {"depth": dt.date(2022, 1, 1)}}),
        {"project.toml": "[line\n"},
    ],
)
def test_bad_input_gets_the_command_lines_message(files, client, folder, command, monkeypatch):
    uploaded = upload(client, files)
    assert ok(client.get("/api/fleet"))["lines"] == []
    (folder / "by-hand").mkdir()
    for name, text in files.items():
        (folder / "by-hand" / name).write_text(text)
    monkeypatch.chdir(folder / "by-hand")
    message = command("run", "project.toml").err.strip().removeprefix("Error: ")
    for refusal in (uploaded, client.post("/api/projects/by-hand/jobs")):
        assert (refusal.status_code, refusal.json()["detail"]) == (422, message)
    assert client.get("/projects/by-hand/setup").status_code == 200


@pytest.mark.parametrize("content", [b"", b"PK\3\4 not a workbook", bytes(range(256))])
def test_a_file_that_is_no_table_is_refused(content, client):
    refusal = upload(client, {"listing.xlsx": content})
    assert (refusal.status_code, refusal.json()["detail"][:12]) == (422, "listing.xlsx")


@pytest.mark.parametrize(
    "body",
    ['{"line": {"wall": "-1 mm"}}', '{"line": null}', '{"run": []}', '{"run": [{}]}', '{"lien": {"a": 1}}',
     '{"segment": [null]}', '{"schedule": {"dig_cost": NaN}}', '{"line": {"name": "\\ud800"}}',
     '{"schedule": {"currency": "\\ud800"}}', '{"run": [{"file": "../a.csv"}]}', '{"": 1}', "{", "[1]"],
)  # fmt: skip
def test_a_refused_edit_changes_nothing(body, client, folder):
    path = write_project(folder / "north", LISTING)
    before, kind = path.read_bytes(), {"Content-Type": "application/json"}
    assert client.patch("/api/projects/north/settings", content=body, headers=kind).status_code == 422
    assert path.read_bytes() == before


def test_an_edit_does_not_overwrite_one_made_meanwhile(client, folder):
    write_project(folder / "north", LISTING)
    opened = ok(client.get("/api/projects/north/text"))
    ok(client.put("/api/projects/north/text", json=opened | {"text": COMMENTED}))
    assert client.put("/api/projects/north/text", json=opened).status_code == 409
    assert (
        client.patch(f"/api/projects/north/settings?revision={opened['revision']}", json={}).status_code
        == 409
    )


def test_uploaded_files_go_where_the_project_names_them_and_never_over_another_project(client, folder):
    files = project_files(run={"file": "ili\\listing.csv"})
    assert [ok(upload(client, files))["project"] for _ in range(2)] == ["test-line", "test-line-2"]
    assert (folder / "test-line" / "ili" / "listing.csv").read_text() == LISTING


def test_only_the_sheets_that_are_listings_are_offered_as_such(client):
    workbook = io.BytesIO()
    with pd.ExcelWriter(workbook) as sheets:
        pd.DataFrame({"Client": ["A"], "Vendor": ["B"]}).to_excel(sheets, sheet_name="Cover", index=False)
        pd.read_csv(io.StringIO(LISTING)).to_excel(sheets, sheet_name="Features", index=False)
    ok(upload(client, {"ili.xlsx": workbook.getvalue()}))
    found = ok(client.get("/api/projects/ili/sheets"))
    assert [(one["sheet"], one["is_listing"]) for one in found] == [("Features", True), ("Cover", False)]


def test_a_projects_own_folder_can_be_served(tmp_path):
    write_project(tmp_path / "north", LISTING, growth=GROWTH)
    with serving(tmp_path / "north") as client:
        assert ok(client.get("/api/projects/north/sheets"))[0]["corrosion_rows"] == 5
        assert client.delete("/api/projects/north").status_code == 409


def test_an_empty_folder_offers_the_demo(client, folder):
    assert "Try the demo" in client.get("/").text
    assert load_project(folder / ok(client.post("/api/demo"))["project"]).line.simulated
    assert "Try the demo" not in client.get("/").text


def test_the_description_types_every_answer_and_refusal(client):
    described = ok(client.get("/openapi.json"))
    for path, operations in described["paths"].items():
        for operation in operations.values():
            status, answer = next(iter(operation["responses"].items()))
            is_file = "/files/" in path or path.endswith(".csv")
            assert status == "204" or is_file or answer["content"]["application/json"]["schema"]
            assert "Problem" in str(operation["responses"]["4XX"])
    assert client.get("/docs").status_code == 404


def test_each_of_two_stacked_inspections_keeps_its_own_rows(client):
    api = f"/api/projects/{ok(upload(client, {'a.csv': stacked_listing()}))['project']}"
    runs = [
        {"file": one["file"], "where": one["where"], "date": one["facts"]["date"], "tolerance": "10 %"}
        for one in ok(client.get(f"{api}/sheets"))
    ]
    ok(client.patch(f"{api}/settings", json={"line": LINE, "run": runs}))
    assert [one["corrosion_rows"] for one in ok(client.get(f"{api}/sheets"))] == [5, 5]
    assert "Inspection Date 2024-03-15" in client.get(f"{api.removeprefix('/api')}/setup").text
    ok(client.patch(f"{api}/settings", json={"run": runs[1:]}))
    (kept,) = ok(client.get(f"{api}/settings"))["run"]
    assert (kept["date"], kept["where"]) == ("2024-03-15", {"Inspection Date": ["2024-03-15"]})
