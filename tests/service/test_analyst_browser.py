"""Each of the analyst's jobs in real Chromium, against the real command, on example and simulated data."""

import hashlib
import io
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from forecast.project.file import load_project
from forecast.simulation import simulate_line
from tests.service import test_browser as site
from tests.service.harness import PATIENCE_S, run, started
from tests.service.test_browser import download, expect, field, tab
from tests.soil.made_up_pits import as_table, simulated_pits
from tests.stand_in import write_simulated

browser, page, lines, pytestmark = site.browser, site.page, site.lines, site.pytestmark
DATA = Path(__file__).parents[2] / "data"
SCANS = Path(__file__).parents[1] / "studies" / "extremes_cases" / "simulated-remaining-wall.csv"


@pytest.fixture(scope="module")
def server(lines):
    with started(lines, "--token", site.TOKEN) as server:
        server.client.headers["Authorization"] = f"Bearer {site.TOKEN}"
        yield server


def begin(page, title):
    page.get_by_role("navigation", name="Site").get_by_role("link", name="Studies").click()
    with page.expect_navigation():
        page.get_by_role("heading", name=title).get_by_role("link").click()


def submit(page, button="Run"):
    """Waits until the study has ended."""
    before = page.url
    page.get_by_role("button", name=button, exact=True).click()
    expect(page).not_to_have_url(before)
    page.locator("#report, #failure").wait_for(timeout=PATIENCE_S * 1000)
    page.wait_for_load_state()


def figures(page):
    assert page.locator("#failure").all_inner_texts() == []
    return page.locator("figure img").evaluate_all("all => all.filter(one => one.naturalWidth).length")


def table(page, name):
    return pd.read_csv(io.BytesIO(download(page, f"Download {name}")))


def test_edit_and_compare_scenarios(page, server, lines):
    project = shutil.copytree(DATA / "soil-line", lines / "soil") / "project.toml"
    by_hand = '[[scenario]]\nname = "<b>Dry</b> & 100%"\nresistivity = "90 ohm-m"\ncp_spread = 0.2\n'
    project.write_text(project.read_text("utf-8").partition("[[scenario]]")[0] + by_hand, "utf-8")
    page.goto(f"/runs/{run(server.client, 'soil')}")
    tab(page, "What if")
    page.get_by_text("Where, when, and more").click()
    field(page, "Until").fill("2040-01-01")
    field(page, "Or shifted by (mV)").fill("+200")
    expect(page.locator("#date-row .alarm")).to_be_visible()
    field(page, "Name of this scenario").fill("Outage")
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_contain_text("potential shift +200 mV")

    page.get_by_role("link", name="Edit <b>Dry</b> & 100%").click()
    expect(field(page, "Resistivity")).to_have_value("90 ohm-m")
    field(page, "Or at least (mV)").fill("-1100")
    expect(page.locator("#outcome form")).to_have_attribute("data-body", re.compile("-1100 mV"))
    page.get_by_role("button", name="Save the changes").click()
    expect(page.locator("#saved")).to_contain_text("potential at least -1100 mV")
    outage, dry = load_project(project).scenarios
    assert (outage.until.year, dry.resistivity_ohm_m, dry.cp_spread) == (2040, 90, 0.2)

    with page.expect_navigation():
        page.get_by_role("link", name="Compare them all").click()
    expect(page.locator("#report")).to_contain_text("<b>Dry</b> & 100%")
    assert figures(page) >= 1
    years = table(page, "scenarios.csv").set_index("scenario")["interval_years"]
    assert years["Outage"] < years["Base"] < years["<b>Dry</b> & 100%"]


def test_fit_extremes_and_mend_a_mistake(page):
    begin(page, "Fit extremes")
    field(page, "Table").set_input_files(SCANS)
    for label, text in {"Column": "Remaining wall", "Inspected": "40 m", "Whole line": "800 m"}.items():
        field(page, label).fill(text)
    submit(page)
    expect(page.locator("#failure")).to_contain_text("Add “Wall”")
    field(page, "Wall").fill("9.5 mm")
    field(page, "Age of the pits").fill("25 yr")
    submit(page, "Run again")
    assert figures(page) == 3
    expect(page.locator(".tile", has_text="Expected deepest pit")).to_contain_text("9.13")
    assert json.loads(download(page, "Download extremes.json"))["sample"]["largest"] == 6.9
    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_assess_dig_sites(page):
    begin(page, "Assess dig sites")
    field(page, "Table").set_input_files(DATA / "dig-sites" / "sites.csv")
    field(page, "Years ahead").fill("4, 8")
    submit(page)
    assert figures(page) >= 1
    for name in table(page, "sites.csv")["site"]:
        expect(page.locator("#report")).to_contain_text(name)
    assert set(table(page, "future.csv")["years_ahead"]) - {0} == {4, 8}


def test_fit_a_soil_model_and_use_it(page, tmp_path):
    as_table(simulated_pits(40)).to_csv(tmp_path / "our digs.csv", index=False)
    begin(page, "Fit a soil model")
    field(page, "Table").set_input_files(tmp_path / "our digs.csv")
    submit(page)
    assert figures(page) >= 1
    assert len(table(page, "residuals.csv")) == 40
    fitted = hashlib.sha256(download(page, "Download model.json")).hexdigest()
    page.get_by_role("link", name="Assess dig sites with this model").click()
    expect(field(page, "Soil model").locator(":checked")).to_contain_text("fitted to our digs.csv")
    as_table(simulated_pits(2)).to_csv(tmp_path / "sites.csv", index=False)
    field(page, "Table").set_input_files(tmp_path / "sites.csv")
    submit(page)
    expect(page.locator("#report")).to_contain_text(fitted)


def test_run_a_backtest(page, lines):
    (lines / "thrice").mkdir()
    write_simulated(lines / "thrice", simulate_line(seed=2, pits=150, years=(0, 7, 14)))
    begin(page, "Back-test a line")
    field(page, "Line").select_option("thrice")
    field(page, "Depth that counts as deep").fill("33 %")
    submit(page)
    assert figures(page) >= 1
    assert table(page, "backtest.csv")["predicted_mm"].gt(0).all()
    assert table(page, "backtest_joints.csv")["probability"].between(0, 1).all()
    expect(page.locator("#report")).to_contain_text("33 %")
