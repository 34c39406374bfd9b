"""Reading and exploring a run. Expected values come from the command line and the Python API."""

import html
import io
import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

import forecast
from forecast.analysis.evidence import cache_folder
from tests.builders import listing_text, write_project
from tests.service.harness import GROWTH, LISTING, long_listing, ok, run, serving, upload

ODD = "<i>a/b?&#',\"</i>"
PAGES = ("", "/digs", "/defects", "/chart", "/what-if", "/what-if?digs=1", "/defect?id=D2")


@dataclass
class Served:
    client: object
    folder: Path
    result: forecast.Result

    def get(self, path, **query):
        return ok(self.client.get(f"/api/runs/1{path}", params=query))


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    listing = LISTING.replace("D4", '"' + ODD.replace('"', '""') + '"').replace("D5", "=1+1")
    sections = {"growth": GROWTH, "soil": {"potential": "-800 mV", "coating": "coal tar"}}
    line = {"name": ODD, "installed": "1990-01-01"}
    project = write_project(folder / "Süd & 北 #1", listing, line=line, **sections)
    with serving(folder) as client:
        run(client, "Süd & 北 %231")
        yield Served(client, project.parent, forecast.run(project))


def test_the_files_are_those_of_the_command_line(served, command, tmp_path):
    assert command("run", served.folder, "--out", tmp_path).code == 0
    assert set(served.get("")["files"]) == {path.name for path in tmp_path.iterdir()}
    for name in ("summary.json", "defects.csv", "digs.csv", "report.html"):
        assert served.client.get(f"/api/runs/1/files/{name}").content == (tmp_path / name).read_bytes()


def test_the_table_sorts_filters_and_pages(served):
    def ids(**query):
        return [row["id"] for row in served.get("/defects", **query)["rows"]]

    assert ids() == ["D1", "D2", "D3", ODD, "=1+1"]
    assert ids(sort="depth_frac", size=2, page=2) == ["D3", "D2"]
    assert ids(sort="distance_m", descending=True, size=2, page=99) == ["D1"]
    assert ids(status="unacceptable") == ["D1"]
    assert ids(status="repaired") == []
    assert ids(min_depth_frac=0.3, from_m=100, to_m=150) == ["D2", "D3"]
    assert ids(search="B?&") == [ODD]
    assert ids(within_years=served.result.defects["years_to_limit"][1]) == ["D1", "D2"]
    assert [dig["lead_id"] for dig in served.get("/digs")["rows"]] == list(served.result.digs["lead_id"])


def test_a_defect_crosses_the_charts_line_at_its_date(served):
    years = served.result.defects["years_to_limit"][1]
    before, after = (served.get("/chart", years=years + step) for step in (0, 0.02))
    assert (before["unacceptable"], after["unacceptable"]) == (1, 2)
    line = pd.Series(before["lines"][0]["depth_frac"], before["line_length_mm"])
    at_its_length = line.reindex([*line.index, 150.0]).sort_index().interpolate("index")[150.0]
    assert before["depth_frac"][1] == pytest.approx(at_its_length, abs=0.002)


def test_the_chart_tells_failing_alone_from_failing_with_neighbours_as_the_report_does(client, folder):
    """Three defects in a row. By itself, the 10 % pit is acceptable."""
    rows = "D1,10,60,400,6:00,20\nD2,10.41,55,400,6:00,20\nD3,10.82,10,20,6:00,60\n"
    write_project(
        folder / "close", f"id,distance_m,depth_pct,length_mm,clock,width_mm\n{rows}", growth=GROWTH
    )
    chart = ok(client.get(f"/api/runs/{run(client, 'close')}/chart"))
    assert (chart["ids"], chart["crossed"]) == (["D1", "D2", "D3"], [True] * 3)
    assert chart["fails_alone"] == [True, True, False]
    assert client.get("/runs/1/defects").text.count(">* ") == 3
    (flagged,) = ok(client.get("/api/runs/1/defects?search=wider than long"))["rows"]  # as the page words it
    assert flagged["id"] == "D3"


def test_the_filter_takes_what_the_page_shows_and_what_people_type(served):
    def count(**typed):
        return re.search(r"(\d+) defects?</span>", served.client.get("/runs/1/defects", params=typed).text)[1]

    assert count(depth="30") == count(depth="30%") == "3"
    assert count(within_years="0,5") == "1"
    assert count(to="0.1 km") == count(to="100") != "5"


def test_the_pages_say_which_repairs_their_dates_assume(served):
    page = " ".join(served.client.get("/runs/1/what-if?pressure=140 bar&digs=1").text.split())
    assert "the repairs that the base requires</strong> (1 dig; 1 unacceptable defect)" in page
    assert "fewer digs than the base may give an earlier date" in page
    assert "after the digs" in served.client.get("/").text


def test_the_what_if_page_takes_an_id_with_a_comma_and_refuses_without_the_project_file(served):
    assert served.client.get("/runs/1/what-if", params={"repair": ODD}).status_code == 200
    refusal = served.client.get("/runs/1/what-if?repair=D2,D9")
    assert (refusal.status_code, "D9" in refusal.text, "[[scenario]]" in refusal.text) == (422, True, False)


def test_a_defects_band_is_its_depth_plus_the_stated_growth(served):
    """Analytic: 0.3 ± 0.05 mm/yr on a 19.1 mm wall, and ± 10 % at 80 % confidence."""
    detail = served.get("/defect", id="D2")
    assert [(one["date"], one["depth_frac"]) for one in detail["history"]] == [("2022-01-01", 0.35)]
    point = detail["forecast"][5]
    years = (pd.Timestamp(point["date"]) - pd.Timestamp("2022-01-01")).days / 365.25
    std = ((0.1 / 1.2816) ** 2 + (0.05 * years / 19.1) ** 2) ** 0.5
    assert point["mean_frac"] == pytest.approx(0.35 + 0.3 * years / 19.1, abs=1e-4)
    assert point["p95_frac"] - point["mean_frac"] == pytest.approx(1.645 * std, abs=1e-3)
    assert any(step["rows"] or step["pairs"] for step in detail["calculation"])


@pytest.mark.parametrize(
    "change",
    [{"pressure": "13 MPa"}, {"potential": "-1100 mV"}, {"coating": "fbe"}, {"repair": ["D2"]}, {"digs": 2}],
)
def test_a_what_if_gives_the_date_of_that_scenario_in_a_project_file(served, change, tmp_path):
    tried = ok(served.client.post("/api/runs/1/what-if", json=change))
    shutil.copytree(served.folder, tmp_path, dirs_exist_ok=True)
    ((key, value),) = change.items()
    with (tmp_path / "project.toml").open("a") as file:
        file.write(f'\n[[scenario]]\nname = "It"\n{key} = {json.dumps(value)}\n')
    ((_, outcome),) = forecast.run(tmp_path).study.cases
    assert tried["scenario"]["reassess_by"] == str(outcome.reassess_by) > tried["base"]["reassess_by"]
    assert tried["base"]["reassess_by"] == str(served.result.schedule.reassess_by)
    assert len(ok(served.client.get("/api/jobs"))) == 1


@pytest.mark.parametrize(
    "path",
    ["/defects?sort=no", "/defects?size=0", "/defects?within_years=nan", "/defects?page=x", "/defect?id=no",
     "/defects?min_depth_frac=40",
     "/chart?years=51", "/chart?years=nan", "/chart?defect=no", "/files/project.toml", "9" * 30],
)  # fmt: skip
def test_bad_queries_are_refused_in_words(served, path):
    refusal = served.client.get(f"/api/runs/1{path}")
    assert refusal.status_code in (404, 422)
    assert isinstance(refusal.json()["detail"], str)


@pytest.mark.parametrize(
    ("change", "words"),
    [({}, "changes nothing"), ({"pressure": "13"}, "has no unit"), ({"presure": "1 MPa"}, "Did you mean"),
     ({"repair": ["D9"]}, "D9"), ({"coating": "paint"}, "paint"), ({"digs": -1}, "digs")],
)  # fmt: skip
def test_bad_what_ifs_are_refused_in_words(served, change, words):
    refusal = served.client.post("/api/runs/1/what-if", json=change)
    assert refusal.status_code == 422
    assert words in refusal.json()["detail"]


def test_users_text_stays_text_in_pages_queries_and_headers(served):
    client, project = served.client, "/projects/Süd & 北 %231"
    for path in ("/", project, f"{project}/setup", f"{project}/text", *(f"/runs/1{one}" for one in PAGES)):
        page = client.get(path)
        assert (page.status_code, "<i>" in page.text, ODD in html.unescape(page.text)) == (200, False, True)
    for path, key in (("defect", "id"), ("defects", "search"), ("defects", "from"), ("what-if", "pressure")):
        page = client.get(f"/runs/1/{path}", params={key: ODD})
        assert page.status_code in (200, 422)
        assert "<i>" not in page.text
    assert ok(client.get("/api/jobs", params={"project": "' OR 1=1 --"})) == []
    assert client.get("/api/runs/1/files/report.pdf").headers["content-disposition"].isascii()
    assert page.headers["content-security-policy"].startswith("default-src 'self';")


def test_an_earlier_run_keeps_its_numbers_when_the_project_changes_and_the_cache_is_lost(folder):
    def readings(client):
        paths = ("", "/defects", "/chart?years=5", "/defect?id=D2")
        tried = ok(client.post("/api/runs/1/what-if", json={"pressure": "14 MPa"}))
        return [tried, *(ok(client.get(f"/api/runs/1{path}")) for path in paths)]

    write_project(folder / "north", LISTING, growth=GROWTH)
    with serving(folder) as client:
        run(client, "north")
        before = readings(client)
        write_project(folder / "north", listing_text((30, 90), (35, 60)), growth=GROWTH)
        assert ok(client.get("/api/projects/north"))["changed"]
        assert "has changed since this run" in client.get("/runs/1").text
        key = ok(client.get(f"/api/jobs/{run(client, 'north')}"))["key"]
    for cached in (cache_folder() / "results").iterdir():
        cached.write_bytes(b"damaged")
    listing = folder / ".forecast" / "inputs" / key / "north" / "listing.csv"
    listing.write_text(LISTING)  # as if a later release computed otherwise
    with serving(folder) as client:
        assert readings(client) == before
        assert "This is an earlier run" in client.get("/runs/1").text
        assert "does not reproduce" in client.get("/api/runs/2/chart").json()["detail"]
        assert client.get("/runs/2/defects").status_code == 200
        assert ok(client.get("/api/runs/2"))["summary"]["changes"]["before"]["defects"] == 5


def test_the_fleet_is_ranked_and_a_line_without_corrosion_has_every_page(client, folder):
    write_project(folder / "a-clean", "id,type,distance_m,depth_pct,length_mm\n1,girth weld,0,,\n")
    write_project(folder / "b-later", listing_text((30, 90), (20, 50)), growth=GROWTH)
    write_project(folder / "c-sooner", listing_text((20, 50), (35, 150)), growth=GROWTH)
    write_project(folder / "broken", line={"pressure": "15"})
    for name in ("a-clean", "b-later", "c-sooner"):
        run(client, name)
    lines = ok(client.get("/api/fleet"))["lines"]
    assert [line["project"] for line in lines] == ["c-sooner", "b-later", "a-clean", "broken"]
    assert "has no unit" in lines[3]["problem"]
    assert [client.get(f"/runs/1{path}").status_code for path in PAGES] == [200] * 6 + [404]

    ok(client.delete("/api/projects/b-later"))
    assert (folder / ".forecast" / "removed" / "b-later" / "listing.csv").is_file()
    write_project(folder / "b-later", LISTING)
    assert ok(client.get("/api/projects/b-later"))["latest"] is None

    shutil.rmtree(folder / "a-clean")
    made = ok(upload(client, {"a-clean.csv": LISTING}))
    assert (made["project"], made["latest"]) == ("a-clean", None)

    for digs in folder.glob(".forecast/results/*/digs.csv"):
        digs.unlink()
    lines = {line["project"]: line for line in ok(client.get("/api/fleet"))["lines"]}
    assert "digs.csv" in lines["c-sooner"]["problem"]


def test_a_table_of_100_000_rows_is_sent_a_page_at_a_time(client, folder):
    write_project(folder / "long", long_listing(100_000), growth=GROWTH | {"rate": "0.05 mm/yr"})
    run(client, "long")
    whole = pd.read_csv(io.BytesIO(client.get("/api/runs/1/files/defects.csv").content))
    page = ok(client.get("/api/runs/1/defects?sort=depth_frac&descending=true&min_depth_frac=0.3&page=2"))
    assert page["total"] == (whole["depth_frac"] >= 0.3).sum()
    assert [row["depth_frac"] for row in page["rows"]] == list(whole["depth_frac"].nlargest(100))[50:]
    assert ok(client.get("/api/runs/1/defects?sort=id&page=2000"))["rows"][-1]["id"] == "D100000"
    assert len(client.get("/runs/1/defects").content) < 60_000
    assert len(ok(client.get("/api/runs/1/chart"))["ids"]) == 3000
