"""Every page shows the one plan. Expected values come from the Python API, run with the interval stated."""

import shutil
from pathlib import Path

import pytest

import forecast
from tests.builders import write_project
from tests.service.harness import GROWTH, long_listing, ok, run, serving

RELEASED = Path(__file__).parents[1] / "releases" / "0.1.0" / "service"
SCHEDULE = {"max_interval": "8 yr", "dig_cost": 1000, "inspection_cost": 50000}


def write_line(folder, interval):
    return write_project(folder, long_listing(60), growth=GROWTH, schedule=SCHEDULE | {"interval": interval})


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    write_line(folder / "north", "4 yr")
    with serving(folder) as client:
        run(client, "north")
        yield client


def test_every_page_and_answer_has_the_plans_date(client):
    answer = ok(client.get("/api/runs/1"))
    assert answer["plan"]["inspect_by"] == "2026-01-01" != answer["reassess_by"]
    assert answer["plan"] == ok(client.get("/api/runs/1/plan"))
    assert answer["plan"] == ok(client.get("/api/fleet"))["lines"][0]["latest"]["plan"]
    for page in ("/", "/projects/north", "/runs/1", "/runs/1/digs"):
        assert "2026-01-01" in client.get(page).text, page
    for page in ("/", "/projects/north"):
        assert answer["reassess_by"] not in client.get(page).text, page
    by_year = {str(one["year"]): one["planned_digs"] for one in ok(client.get("/api/fleet"))["by_year"]}
    assert {year: digs for year, digs in by_year.items() if digs} == answer["plan"]["digs_by_year"]


@pytest.mark.parametrize("interval", ["6 months", "4 yr", "6.25 yr", "8 yr"])
def test_a_trial_is_the_plan_that_saving_its_interval_gives(client, tmp_path, interval):
    result = forecast.run(write_line(tmp_path, interval))
    trial = ok(client.get("/api/runs/1/plan", params={"interval": interval}))
    for name in trial.keys() - {"why"}:
        assert trial[name] == result.summary["plan"][name], name
    digs = ok(client.get("/api/runs/1/digs", params={"interval": interval, "in_plan": True, "size": 1000}))
    planned = result.digs[result.digs["in_plan"]]
    assert [(dig["name"], dig["priority"], dig["repair_by"]) for dig in digs["rows"]] == [
        (dig.name, dig.priority, str(dig.repair_by.date())) for dig in planned.itertuples()
    ]


@pytest.mark.parametrize(
    ("typed", "said"), [("8.25", "ends after 2030-01-01"), ("0", "a day"), ("soon", "soon")]
)
def test_an_interval_that_cannot_be_planned_shows_no_digs(client, typed, said):
    page = client.get("/runs/1/digs", params={"interval": typed})
    assert (page.status_code, said in page.text, 'id="digs"' in page.text) == (422, True, False)
    assert 'max="8.0"' in page.text


def test_a_run_of_the_release_says_that_it_has_no_plan(tmp_path):
    with serving(shutil.copytree(RELEASED, tmp_path / "service")) as client:
        answer = ok(client.get("/api/runs/1"))
        assert (answer["plan"], client.get("/api/runs/1/plan").status_code) == (None, 409)
        for page in ("/", "/projects/stored"):
            assert answer["reassess_by"] in client.get(page).text
        for page in ("/runs/1", "/runs/1/digs"):
            assert "no plan" in client.get(page).text
        assert (
            ok(client.get("/api/runs/1/digs", params={"in_plan": True}))["total"] == answer["required_digs"]
        )
