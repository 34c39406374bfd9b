"""The page in real Chromium, against the real command."""

import io
import json
import sys

import pandas as pd
import pytest
from pypdf import PdfReader

from forecast.project.file import load_project
from forecast.simulation import simulate_line
from tests.builders import write_project
from tests.service.harness import CHROMIUM, PATIENCE_S, ok, stalled_job, started

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
expect = playwright.expect
pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="no Chromium was found; install Debian's chromium"),
    pytest.mark.skipif(sys.platform == "win32", reason="a job is held up with a named pipe"),
]
TOKEN = "a-token-for-this-test"
WAIT_MS = 120_000


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    return tmp_path_factory.mktemp("lines")


@pytest.fixture(scope="module")
def server(lines):
    """Its one worker is held by job 1 until that is cancelled, so no job ends before it is looked at."""
    stalled_job(lines)
    with started(lines, "--token", TOKEN, "--workers", "1") as server:
        server.client.headers["Authorization"] = f"Bearer {TOKEN}"
        yield server


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic", "--no-proxy-server"])


@pytest.fixture
def page(browser, server):
    """Signed in. It fails the test if a script breaks, or if the page asks anything of another host."""
    faults = []
    with browser.new_context(base_url=server.url) as context:
        context.set_default_timeout(WAIT_MS)
        expect.set_options(timeout=WAIT_MS)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda asked: asked.url.startswith(server.url) or faults.append(asked.url))
        page.goto("/")
        page.get_by_label("Token").fill(TOKEN)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{server.url}/")
        yield page
    assert faults == []


def tab(page, name):
    with page.expect_navigation():
        page.get_by_role("navigation", name="This line").get_by_role("link", name=name).click()


def field(page, label):
    return page.get_by_label(label, exact=True)


def await_answer(page):
    """The number of the run, once its answer shows."""
    page.locator("#answer, .status.danger, .job .danger").wait_for(timeout=PATIENCE_S * 1000)
    page.wait_for_load_state()
    assert page.locator("#answer").count(), page.locator("main").inner_text()
    return int(page.url.rpartition("/")[2])


def download(page, label):
    with page.expect_download() as started_download:
        page.get_by_role("link", name=label).click()
    return started_download.value.path().read_bytes()


def vendor_workbook(path):
    """Two simulated inspections. The later one's depth has a header that nobody could recognise."""
    earlier, later = simulate_line(seed=3, pits=200, years=(0, 8)).runs
    with pd.ExcelWriter(path) as sheets:
        earlier.table.to_excel(sheets, sheet_name="Earlier", index=False)
        later.table.rename(columns={"depth_pct": "Qx"}).to_excel(sheets, sheet_name="Later", index=False)
    return {"Earlier": earlier.date, "Later": later.date}


def test_from_a_workbook_to_the_fleet(page, server, lines, tmp_path):
    dates = vendor_workbook(tmp_path / "Vendor ILI.xlsx")
    step_1_drop_correct_and_describe(page, tmp_path / "Vendor ILI.xlsx", dates)
    number = step_2_cancel_and_run(page)
    answer = ok(server.client.get(f"/api/runs/{number}"))
    step_3_read_and_explore(page, answer)
    step_4_move_and_save(page, answer)
    assert [one.name for one in load_project(lines / "vendor-ili").scenarios] == ["Better CP"]
    step_5_download_and_look_back(page, answer)


def step_1_drop_correct_and_describe(page, workbook, dates):
    dropped = page.evaluate_handle(
        """([bytes, name]) => {
            const data = new DataTransfer();
            data.items.add(new File([new Uint8Array(bytes)], name));
            return data;
        }""",
        [list(workbook.read_bytes()), workbook.name],
    )
    page.dispatch_event("form.drop", "drop", {"dataTransfer": dropped})
    earlier, later = (page.get_by_role("region", name=f"sheet {name}") for name in dates)
    page.wait_for_url("**/setup")
    expect(earlier.locator(".read-as")).to_contain_text("Depth (%): “depth_pct”")
    later.get_by_role("checkbox").check()
    expect(later.locator(".verdict")).to_contain_text("No column was recognised as the depth")
    field(later, "Depth").select_option("Qx")
    field(later, "Unit of Depth").select_option("%")
    expect(later.locator(".verdict")).to_contain_text("Corrosion:")
    for sheet, date in zip((earlier, later), dates.values(), strict=True):
        expect(field(sheet, "Depth tolerance, ±")).to_have_value("")
        field(sheet, "Date of the inspection").fill(str(date))
        field(sheet, "Depth tolerance, ±").fill("10")
    expect(field(page, "Pressure (MAOP)")).to_have_value("")
    field(page, "Name").fill("West <main>")
    field(page, "Outside diameter").fill("609.6")
    field(page, "Steel grade").select_option("X65")
    page.get_by_text("Method, growth and schedule").click()
    field(page, "Growth model").select_option("fixed")
    field(page, "Stated rate").fill("0.15")
    field(page, "Pressure (MAOP)").fill("high")
    page.keyboard.press("Enter")
    expect(page.locator("#setup > .status")).to_contain_text('Pressure (MAOP): "high" is not a pressure')
    expect(field(page, "Pressure (MAOP)")).to_be_focused()
    field(page, "Pressure (MAOP)").fill("7")
    assert "[[run]]" not in page.locator("main").inner_text()


def step_2_cancel_and_run(page):
    page.get_by_role("button", name="Save and run").click()
    expect(page.locator("#step")).to_have_text("Waiting for a free worker")
    waiting = page.url
    for address, step in ((waiting, "Waiting for a free worker"), ("/jobs/1", "Reading the listings")):
        page.goto(address)
        expect(page.locator("#step")).to_have_text(step)
        page.get_by_role("button", name="Cancel").press("Enter")
        expect(page.get_by_role("heading", name="was cancelled")).to_be_visible()
    page.goto(waiting)
    page.get_by_role("button", name="Run again").click()
    return await_answer(page)


def step_3_read_and_explore(page, answer):
    plan = answer["plan"]
    expect(page.locator("#answer")).to_contain_text(plan["inspect_by"])
    tab(page, "Digs")
    expect(page.locator("tbody .badge")).to_have_count(plan["immediate_digs"] + plan["scheduled_digs"])

    tab(page, "Chart")
    expect(page.locator("#verdict")).to_contain_text(f"On {answer['run_date']}")
    unacceptable = page.locator("#acceptance .scatterlayer .trace .point[style*='213, 94, 0']")
    at_first = unacceptable.count()
    field(page, "Years after the inspection").press("End")
    expect(page.locator("#when")).to_contain_text("50 yr")
    assert unacceptable.count() > at_first

    tab(page, "Defects")
    page.get_by_role("link", name="Length (mm)").click()
    expect(page.locator("[aria-sort=ascending]")).to_have_text("Length (mm)")
    page.wait_for_load_state()
    lengths = [float(text) for text in page.locator("tbody td:nth-of-type(4)").all_inner_texts()]
    assert lengths == sorted(lengths)
    field(page, "Due within (years)").fill(str(answer["interval_years"] + 0.005))
    expect(page.locator(".pager")).not_to_contain_text("page 1")
    page.locator("tbody th").get_by_role("link", name=answer["defect_id"], exact=True).click()
    expect(page.locator("#readings tbody tr")).to_have_count(2)
    expect(page.locator("#band .legend")).to_contain_text("5 to 95 %")
    expect(page.locator("#calculation")).to_contain_text("On the day of the run")


def step_4_move_and_save(page, answer):
    def moved(change, row="#date-row"):
        tab(page, "What if")
        change()
        expect(page.locator(f"{row} .gain")).to_be_visible()
        expect(page.locator("#date-row td").first).to_have_text(answer["reassess_by"])

    moved(lambda: page.get_by_label("Pressure (MPa), slider").press("Home"), "#digs-row")
    moved(lambda: field(page, "Repair these defects").fill(answer["defect_id"]))
    field(page, "CP potential today").fill("-800")
    field(page, "Coating today").select_option("bare")
    field(page, "Installed on").fill("1985-06-01")
    page.get_by_role("button", name="Save and run").click()
    await_answer(page)
    moved(lambda: field(page, "Coating").select_option("fbe"))
    moved(lambda: field(page, "CP potential (mV against Cu/CuSO₄)").fill("-1100"))
    wide = page.viewport_size
    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.set_viewport_size(wide)
    field(page, "Name of this scenario").fill("Better CP")
    page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_contain_text("potential -1100 mV")


def step_5_download_and_look_back(page, answer):
    assert download(page, "Download PDF").startswith(b"%PDF")
    assert "Digs" in pd.ExcelFile(io.BytesIO(download(page, "Download workbook")), "calamine").sheet_names
    tab(page, "Runs")
    expect(page.locator("#history .badge")).to_have_text(["done", "done", "cancelled"])
    page.get_by_role("link", name=f"Run {answer['run']}").click()
    expect(page.get_by_text("This is an earlier run")).to_be_visible()

    page.get_by_role("link", name="Fleet").click()
    page.wait_for_url("/")
    page.get_by_role("row", name="north").get_by_role("button", name="Run").click()
    await_answer(page)
    page.get_by_role("link", name="Fleet").click()
    expect(page.locator("#fleet tbody th a")).to_have_text(["Test line", "West <main>"])


def test_from_a_workbook_to_a_plan_and_its_pdf_without_toml(page, server, lines, tmp_path):
    inspection = simulate_line(seed=3, pits=200, years=(0, 8)).runs[-1]
    inspection.table.to_excel(tmp_path / "East.xlsx", index=False)
    server.client.post("/api/jobs/1/cancel")  # frees the worker, if this test runs alone
    page.get_by_label("Drop a vendor's listing").set_input_files(tmp_path / "East.xlsx")
    page.wait_for_url("**/setup")
    typed = {"Date of the inspection": "2024-03-01", "Depth tolerance, ±": "10", "Outside diameter": "609.6"}
    for label, text in (typed | {"Pressure (MAOP)": "7"}).items():
        field(page, label).fill(text)
    field(page, "Steel grade").select_option("X65")
    field(page, "Where does it lie?").select_option("offshore")
    expect(field(page, "Edition of RP-F101")).to_have_value("2015")
    field(page, "What does the line carry?").select_option("gas")
    field(page, "Where does it lie?").select_option("onshore")
    expect(field(page, "Acceptance method")).to_have_value("modified-b31g")
    expect(field(page, "Edition of RP-F101")).to_be_hidden()
    field(page, "Which class location?").select_option("2")
    page.get_by_role("button", name="Save and run").click()
    plan = ok(server.client.get(f"/api/runs/{await_answer(page)}/plan"))
    assert (plan["chosen_by"], plan["inspect_by"]) == ("rule", "2031-03-01")
    expect(page.locator("#answer")).to_contain_text("2031-03-01")

    tab(page, "Digs")
    field(page, "Years to the next inspection, slider").fill("3")
    expect(page.locator("#inspect-by")).to_have_text("2027-03-01")
    tried = page.locator("#digs tbody th").all_inner_texts()
    assert len(tried) < plan["immediate_digs"] + plan["scheduled_digs"]
    page.get_by_role("button", name="Save this interval and run").click()
    await_answer(page)
    assert "2027-03-01" in PdfReader(io.BytesIO(download(page, "Download PDF"))).pages[0].extract_text()
    tab(page, "Digs")
    assert page.locator("#digs tbody th").all_inner_texts() == tried
    saved = load_project(lines / "east").schedule
    assert (saved.rules, saved.class_location, saved.interval.text) == (("us-gas-hca",), 2, "3 yr")


def test_the_real_workbook_gives_the_command_lines_numbers(page, server, real_data, command, tmp_path):
    """The command line gets a project file that is written here, and not the one that the page wrote."""
    workbook = real_data / "ili" / "three-runs.xlsx"
    runs = {"2007": ("2007-06-19", 10), "2015": ("2015-05-06", 10), "2022": ("2022-02-23", 15)}
    server.client.post("/api/jobs/1/cancel")  # frees the worker, if this test runs alone
    page.get_by_label("Drop a vendor's listing").set_input_files(workbook)
    page.wait_for_url("**/setup")
    for name, (date, tolerance) in runs.items():
        sheet = page.get_by_role("region", name=f"sheet {name}")
        field(sheet, "Date of the inspection").fill(date)
        field(sheet, "Depth tolerance, ±").fill(str(tolerance))
    expect(sheet.locator(".verdict")).to_contain_text("Corrosion: 2,624")
    for label, number in (
        ("Outside diameter", "24"),
        ("Wall thickness", "0.344"),
        ("Pressure (MAOP)", "1025"),
    ):
        field(page, label).fill(number)
    field(page, "Steel grade").select_option("X65")
    page.get_by_text("Method, growth and schedule").click()
    field(page, "Growth model").select_option("pit-to-pit")
    page.get_by_role("button", name="Save and run").click()
    files = f"/api/runs/{await_answer(page)}/files"

    line = {"diameter": "24 in", "wall": "0.344 in", "pressure": "1025 psi"}
    run = [
        {"file": str(workbook), "sheet": name, "date": date, "tolerance": f"{tolerance} %"}
        for name, (date, tolerance) in runs.items()
    ]
    project = write_project(tmp_path, line=line, run=run, growth={"model": "pit-to-pit"})
    assert command("run", project, "--out", tmp_path / "out").code == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    expect(page.locator("#answer")).to_contain_text(summary["plan"]["inspect_by"])
    expect(page.locator("#answer")).to_contain_text("psi")
    for name in ("defects.csv", "digs.csv", "matches.csv"):
        assert server.client.get(f"{files}/{name}").content == (tmp_path / "out" / name).read_bytes()
