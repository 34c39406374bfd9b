"""Changing and comparing saved scenarios. Costs are analytic."""

import html
import io
import re
import shutil
from pathlib import Path

import pandas as pd

from forecast.project.file import load_project
from tests.builders import write_project
from tests.service.harness import GROWTH, LISTING, ok, run

UNINSPECTED = Path(__file__).parents[2] / "data" / "uninspected-line"


def test_a_saved_scenario_is_changed_whole_or_not_at_all(client, folder):
    write_project(folder / "n", LISTING, growth=GROWTH, schedule={"dig_cost": 100, "inspection_cost": 1000})
    run(client, "n")
    assert "no saved scenario" in client.get("/runs/1/scenarios").text
    ok(client.post("/api/runs/1/scenarios", json={"name": "Low", "pressure": "5 MPa"}))
    ok(client.post("/api/runs/1/scenarios", json={"name": "Fix", "repair": ["D2", "D3"]}))

    def put(old, **scenario):
        return client.put("/api/runs/1/scenarios", params={"name": old}, json=scenario)

    assert put("Low", name="Fix", digs=1).status_code == 409
    assert put("Low", name="Low", repair=["D9"]).status_code == 422
    assert put("None", name="New", digs=1).status_code == 404
    assert [one.pressure_mpa for one in load_project(folder / "n").scenarios] == [5, None]
    plan = ok(put("Low", name="=Lower", pressure="4 MPa"))["scenario"]["plan"]
    assert plan["cost"] == 1000 + 100 * (plan["immediate_digs"] + plan["scheduled_digs"])
    table = pd.read_csv(io.BytesIO(client.get("/api/runs/1/scenarios.csv").content), index_col="scenario")
    assert list(table.index) == ["Base", "Fix", "'=Lower"]
    assert table.loc["'=Lower", "plan_cost"] == plan["cost"] < table.loc["Base", "plan_cost"]

    link = re.search(r'href="([^"]*)" aria-label="Edit Fix"', client.get("/runs/1/what-if").text)[1]
    editing = client.get("/runs/1/what-if" + html.unescape(link)).text
    assert '"repair": ["D2", "D3"]' in editing
    assert 'id="cost-row"' in editing


def test_a_line_with_no_inspection_takes_what_ifs(client, folder):
    shutil.copytree(UNINSPECTED, folder / "n")
    run(client, "n")
    page = client.get("/runs/1/what-if", params={"potential_shift": "+100"})
    assert (page.status_code, "weakens the protection" in page.text) == (200, True)
