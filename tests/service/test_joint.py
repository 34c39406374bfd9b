"""The joint view, on a made-up line whose matches are plain from its construction."""

import pytest

from forecast.project.file import load_project
from tests.builders import write_project
from tests.service.harness import GROWTH, ok, run, started
from tests.service.test_browser import CHROMIUM, WAIT_MS, await_answer, browser, expect  # noqa: F401

HEADER = "type,id,joint,distance_m,depth_pct,length_mm,width_mm,clock\n"
WELDS = "".join(f"weld,W{n},{10 * n},{at_m},,,,\n" for n, at_m in enumerate((0, 11, 23.5, 33, 45.2), 1))
ODD_ID = "<b>&x"
LISTINGS = {
    "2015-01-01": [("a", 12, 20, "3:00"), ("b", 15, 45, "11:58"), ("c", 26, 15, "6:00")],
    "2022-01-01": [("A", 12, 30, "3:00"), (ODD_ID, 15.7, 55, "0:04"), ("C", 26, 22, "6:00")],
}


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines") / "north"
    runs = [{"file": f"{date}.csv", "date": date} for date in LISTINGS]
    write_project(folder, run=runs, growth=GROWTH)
    for date, rows in LISTINGS.items():
        text = "".join(f"metal loss,{name},,{at},{depth},40,30,{clock}\n" for name, at, depth, clock in rows)
        (folder / f"{date}.csv").write_text(HEADER + WELDS + text, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def server(line):
    with started(line.parent, "--workers", "1") as server:
        assert run(server.client, "north") == 1
        yield server


def matches(client, number, **query):
    view = ok(client.get(f"/api/runs/{number}/joint", params=query))
    return {
        (view["marks"][one["earlier"]]["id"], view["marks"][one["later"]]["id"]) for one in view["matches"]
    }


def test_a_joint_is_found_by_defect_number_or_distance(server):
    for query in ({}, {"id": "b", "inspection": "2015-01-01"}, {"joint": "20"}, {"at_m": 20}):
        view = ok(server.client.get("/api/runs/1/joint", params=query))
        assert (view["joint"], view["start_m"], view["end_m"], view["next_m"]) == ("20", 11, 23.5, 26)
        assert [mark["id"] for mark in view["marks"]] == ["a", "A", "b", ODD_ID]
    assert matches(server.client, 1) == {("a", "A")}


@pytest.mark.parametrize(
    ("query", "status"),
    [("id=b", 404), ("joint=7", 404), ("at_m=far", 422), ("at_m=900", 200), ("joint=40", 200)],
)
def test_the_page_of_a_clean_or_unknown_place(server, query, status):
    assert server.client.get(f"/runs/1/joint?{query}").status_code == status


@pytest.mark.skipif(not CHROMIUM, reason="no Chromium was found; install Debian's chromium")
def test_a_match_is_made_and_another_broken_in_the_page(browser, server, line):  # noqa: F811
    before, faults = (line / "project.toml").read_text(), []
    with browser.new_context(base_url=server.url) as context:
        context.set_default_timeout(WAIT_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.message))

        def press(name):
            with page.expect_event("load"):
                page.get_by_role("button", name=name).click()

        page.goto("/runs/1/defect?id=A")
        with page.expect_navigation():
            page.get_by_role("link", name="See it on its joint").click()
        press("Break: a of 2015-01-01")
        press("Undo: a of 2015-01-01")
        assert (line / "project.toml").read_text().strip() == before.strip()
        press("Break: a of 2015-01-01")
        page.goto("/runs/1/joint?joint=20")
        point = page.locator("#unrolled .point").nth(1).bounding_box()
        page.mouse.click(point["x"] + 1, point["y"] + 1, delay=200)
        expect(page.locator("#chosen")).to_contain_text("Defect b of 2015-01-01", timeout=WAIT_MS)
        press(f"Match: {ODD_ID} of 2022-01-01")
        press("Run again")
        number = await_answer(page)
        page.goto(f"/runs/{number}/joint?id=b&inspection=2015-01-01")
        expect(page.locator("#partners")).to_contain_text("by hand")
        page.locator("#band .point").nth(1).wait_for()
    assert faults == []
    assert [one.matched for one in load_project(line).matching.links] == [False, True]
    assert matches(server.client, number, joint="20") == {("b", ODD_ID)}
