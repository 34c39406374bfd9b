"""Field records through the service, and in real Chromium."""

import html
import re

import pytest

from forecast.project.file import load_project
from tests.field.lines import OLD, listing, project
from tests.service.harness import ok, run, started
from tests.service.test_browser import (  # noqa: F401
    CHROMIUM,
    WAIT_MS,
    await_answer,
    browser,
    download,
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


def test_a_repaired_stretch_is_checked_stored_and_removed(client, north):
    url, before = "/api/projects/north/repairs", north.read_text()
    sleeve = DAY | {"kind": "sleeve", "from": "10 ft", "to": "4 m"}
    for wrong, words in [
        ({"to": "1 m"}, "not beyond"),
        ({"to": "4"}, "no unit"),
        ({"date": "2999-01-01"}, "future"),
    ]:
        refusal = client.post(url, json=sleeve | wrong)
        assert (refusal.status_code, words in refusal.text) == (422, True), refusal.text
    ok(client.post(url, json=sleeve))
    assert [(one.from_m, one.to_m) for one in load_project(north).repairs] == [pytest.approx((3.048, 4))]
    assert [client.delete(f"{url}/{path}").status_code for path in ("0", "2", "1?revision=old")] == [
        404,
        404,
        409,
    ]
    ok(client.delete(f"{url}/1"))
    assert north.read_text().strip() == before.strip()


def test_a_vanished_defect_is_offered_for_a_record_under_its_own_inspection(client, folder):
    depths = [30, 22, 35, 18, 27, 25, 33]
    project(folder / "north", "id,date\n", listing([*depths, None]), listing([*depths, 75], prefix="E"))
    page = f"/runs/{run(client, 'north')}/field"
    link = re.search(r'href="([^"]+)" aria-label="Record what became of E8"', client.get(page).text)[1]
    form = client.get(page + html.unescape(link)).text
    assert 'value="E8"' in form and f"<option selected>{OLD}</option>" in form


@pytest.mark.skipif(not CHROMIUM, reason="no Chromium was found; install Debian's chromium")
def test_from_the_plan_through_a_field_record_to_the_new_plan(browser, folder, north):  # noqa: F811
    with started(folder) as server, browser.new_context(base_url=server.url) as context:
        context.set_default_timeout(WAIT_MS)
        expect.set_options(timeout=WAIT_MS)
        page = context.new_page()
        page.goto(f"/runs/{run(server.client, 'north')}/digs")
        expect(page.locator("#digs tbody tr")).to_have_text([re.compile("Defect D1")])
        assert download(page, "Download dig sheets").startswith(b"%PDF")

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

        for label, value in {"From": "15", "To": "16", "Date of the repair": "2022-04-01"}.items():
            field(page, label).fill(value)
        page.get_by_role("button", name="Save the repair and plan again").click()
        await_answer(page)
        tab(page, "Field")
        expect(page.locator("#findings .tile strong")).to_have_text(["2", "0", "0"])
        expect(page.locator("#repairs")).to_contain_text("sleeve")

        expect(page.get_by_role("progressbar")).to_be_hidden()
        page.route("**/setup", lambda asked: asked.fulfill(status=204))  # a page that never comes
        page.get_by_role("link", name="Setup").dispatch_event("click")
        expect(page.get_by_role("progressbar")).to_be_visible()


def record(page, defect, depth_pct, repair):
    for label, value in {"Defect": defect, "Date of the dig": DAY["date"], "Depth": depth_pct}.items():
        field(page, label).fill(value)
    field(page, "Repair").select_option(repair)
