"""Field records through the service, and in real Chromium."""

import re

import pytest

from forecast.project.file import load_project
from tests.field.lines import listing, project
from tests.service.harness import ok, run, started
from tests.service.test_browser import (  # noqa: F401
    CHROMIUM,
    WAIT_MS,
    await_answer,
    browser,
    expect,
    field,
    tab,
)

URL = "/api/projects/north/field-records"
DAY = {"date": "2022-03-01"}


@pytest.fixture
def north(folder):
    return project(folder / "north", "id,date\n", listing([85, 34, 20]), schedule={"interval": "5 yr"})


def test_a_record_is_stored_only_if_it_finds_its_defect(client, north):
    refusal = client.post(URL, json=DAY | {"id": "D9", "depth": "40 %"})
    assert refusal.status_code == 422 and 'no corrosion defect "D9"' in refusal.json()["detail"]
    assert "no unit" in client.post(URL, json=DAY | {"id": "D1", "depth": "4"}).json()["detail"]
    assert ok(client.get(URL)) == []

    ok(
        client.post(
            URL, json=DAY | {"joint": "20", "weld_offset": "9.9 ft", "depth": "0.2 in", "comment": "=1+1"}
        )
    )
    (stored,) = ok(client.get(URL))
    assert (stored["depth_mm"], stored["run_date"], stored["comment"]) == (5.08, "2022-01-01", "=1+1")
    assert [path.name for path in load_project(north).field.records] == [
        "field.csv",
        "field-records-typed.csv",
    ]
    ok(client.delete(f"{URL}/{stored['key']}"))
    assert ok(client.get(URL)) == []


def test_a_file_of_records_never_replaces_a_listing(client, north):
    records = "id,date,repair\nD1,2022-03-01,sleeve\n"
    assert client.post(f"{URL}/file", files={"file": ("listing.csv", records)}).status_code == 409
    ok(client.post(f"{URL}/file", files={"file": ("crew.csv", records)}))
    assert load_project(north).field.records[-1].read_text() == records


@pytest.mark.skipif(not CHROMIUM, reason="no Chromium was found; install Debian's chromium")
def test_from_the_plan_through_a_field_record_to_the_new_plan(browser, folder, north):  # noqa: F811
    with started(folder) as server, browser.new_context(base_url=server.url) as context:
        context.set_default_timeout(WAIT_MS)
        expect.set_options(timeout=WAIT_MS)
        page = context.new_page()
        page.goto(f"/runs/{run(server.client, 'north')}/digs")
        expect(page.locator("#digs tbody tr")).to_have_text([re.compile("Defect D1")])

        tab(page, "Field")
        record(page, "D1", "83", "sleeve")
        with page.expect_navigation():
            page.get_by_role("button", name="Save, and add another").click()
        expect(page.locator("#typed")).to_contain_text("D1")
        record(page, "D2", "84", "")
        page.get_by_role("button", name="Save and plan again").click()
        await_answer(page)
        expect(page.locator("#answer")).to_contain_text("D2, listed 34 %, found 84 %")

        tab(page, "Digs")
        expect(page.locator("#digs tbody tr")).to_have_text([re.compile("immediate.*Defect D2", re.S)])
        tab(page, "Field")
        expect(page.locator("#findings .tile strong")).to_have_text(["1", "1", "1"])
        expect(page.get_by_role("img", name="Unity plot")).to_be_visible()


def record(page, defect, depth_pct, repair):
    for label, value in {"Defect": defect, "Date of the dig": DAY["date"], "Depth": depth_pct}.items():
        field(page, label).fill(value)
    field(page, "Repair").select_option(repair)
