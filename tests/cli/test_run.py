import datetime as dt
import hashlib
import json
import subprocess
import sys

import openpyxl
import pandas as pd
import pypdf
import pytest

from tests.builders import listing_text, write_project

LISTING = listing_text((25, 200), (70, 400), (10, 10))
HEADER = "id,distance_m,depth_pct,length_mm\n"
DESIGN_COLUMNS = [
    "id", "distance_m", "wall_mm", "depth_frac", "length_mm", "repaired", "allowable_pressure_mpa",
    "rate_mm_per_yr", "rate_std_mm_per_yr", "years_to_limit", "crossing_year", "limit", "flags",
]  # fmt: skip


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def pdf_pages(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(folder / "report.pdf").pages]


def test_a_run_writes_the_same_answer_everywhere_and_the_same_bytes_twice(tmp_path, command):
    project, out = write_project(tmp_path / "line", LISTING), tmp_path / "out"
    finished = command("run", project, "--out", out)
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    date = summary["plan"]["inspect_by"]
    assert finished.code == 0
    assert date in finished.out
    assert date in pdf_pages(out)[0]
    assert date in (out / "report.html").read_text(encoding="utf-8").split("</section>")[0]
    assert date.replace("-", "") in (out / "schedule.ics").read_text(encoding="utf-8")
    assert dict(openpyxl.load_workbook(out / "schedule.xlsx")["Summary"].values)[
        "Inspect by"
    ] == dt.datetime.fromisoformat(date)
    assert list(pd.read_csv(out / "defects.csv"))[:13] == DESIGN_COLUMNS
    assert summary["input_hashes"]["listing.csv"] == hashlib.sha256(LISTING.encode()).hexdigest()
    command("run", write_project(tmp_path / "elsewhere", LISTING), "--out", tmp_path / "again")
    assert contents(out) == contents(tmp_path / "again")


def test_the_workbook_is_in_the_projects_units_with_filters_and_frozen_headers(tmp_path, command):
    line = {"diameter": "32 in", "wall": "0.75 in", "pressure": "2175 psi"}
    command("run", write_project(tmp_path, LISTING, line=line), "--out", tmp_path)
    book = openpyxl.load_workbook(tmp_path / "schedule.xlsx")
    worst = dict(zip(*list(book["Defects"].values)[:2], strict=True))
    assert (worst["Id"], worst["Depth (%)"], worst["Clock"]) == ("D2", pytest.approx(70), "6:00")
    assert worst["Distance (ft)"] == pytest.approx(100 / 0.3048)
    assert worst["Pressure (psi)"] == pytest.approx(2175)
    assert worst["Crossing date"] == dt.datetime(2022, 1, 1)
    assert all(sheet.freeze_panes and sheet.auto_filter.ref for sheet in book)


def test_text_from_users_stays_text(tmp_path, command):
    ids = ["=1+1", "{=2+2}", "<script>alert(1)</script>", "[bold]$x_$ & Дефект"]
    listing = HEADER + "".join(f"{name},{50 * n},{70 - n},400\n" for n, name in enumerate(ids))
    finished = command(
        "run", write_project(tmp_path, listing, line={"name": "=<b>[/red]"}), "--out", tmp_path
    )
    assert "=<b>[/red]" in finished.out
    assert "<script>" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "defects.csv")["id"].tolist() == ["'=1+1", *ids[1:]]
    assert "=<b>[/red]" in pdf_pages(tmp_path)[0]
    book = openpyxl.load_workbook(tmp_path / "schedule.xlsx")
    assert [cell.value for cell in book["Defects"]["A"][1:]] == ids
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize(
    ("listing", "line", "complaint"),
    [
        ("id,distance_m,length_mm\n1,5,20\n", {}, "depth"),
        (HEADER + "1,5,20,30\n2,9,120,30\n", {}, 'row 3, column "depth_pct"'),
        ("", {}, "empty"),
        (LISTING, {"pressure": "15 furlongs"}, 'unknown unit "furlongs"'),
        (LISTING, {"wall": "500 mm"}, "radius"),
    ],
)
def test_bad_input_exits_2_and_leaves_earlier_results_whole(tmp_path, command, listing, line, complaint):
    out = tmp_path / "out"
    out.mkdir()
    (out / "defects.csv").write_text("earlier")
    finished = command("run", write_project(tmp_path, listing, line=line), "--out", out)
    assert finished.code == 2
    assert complaint in finished.err
    assert contents(out) == {"defects.csv": b"earlier"}


def test_a_line_without_corrosion_gets_a_report(tmp_path, command):
    listing = "type,distance_m,depth_pct,length_mm\ngirth weld,0,,\ngirth weld,12,,\n"
    assert command("run", write_project(tmp_path, listing), "--out", tmp_path).code == 0
    assert "no unrepaired corrosion" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_report_says_what_changed_and_why_and_what_is_overdue(tmp_path, command):
    out = tmp_path / "out"
    command(
        "run", write_project(tmp_path, LISTING, scenario=[{"name": "a", "pressure": "14 MPa"}]), "--out", out
    )
    project = write_project(tmp_path, LISTING, line={"pressure": "16.5 MPa"})
    finished = command("run", project, "--out", out, "--previous", out, "--as-of", "2023-01-01")
    changes = json.loads((out / "summary.json").read_text(encoding="utf-8"))["changes"]
    assert changes["newly_unacceptable"] == ["D1"]
    assert changes["causes"][0] == "[line] pressure is 16.5 MPa; it was 15 MPa."
    assert changes["causes"][0] in " ".join(pdf_pages(out))
    assert "Overdue as of 2023-01-01: 2 digs" in finished.out
    assert not (out / "scenarios.csv").exists()


def test_the_demo_is_labelled_and_its_cp_scenario_moves_the_date(tmp_path, command):
    assert command("demo", "--out", tmp_path).code == 0
    assert "simulated" in pdf_pages(tmp_path)[0]
    dates = pd.read_csv(tmp_path / "scenarios.csv", index_col="scenario")["reassess_by"]
    assert dates["Stronger CP"] > dates["Base"]


def test_the_demo_never_overwrites_a_project(tmp_path, command):
    before = write_project(tmp_path).read_bytes()
    assert command("demo", "--out", tmp_path).code == 2
    assert contents(tmp_path) == {"project.toml": before}


def imported_by(*arguments):
    trace = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "forecast", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    return {line.split("|")[-1].strip() for line in trace.stderr.splitlines()}


def test_heavy_libraries_load_only_when_needed(tmp_path):
    assert {"typer", "pymc", "matplotlib", "statsmodels", "pandas"} & imported_by("--help") == {"typer"}
    for_a_fixed_rate = imported_by("run", write_project(tmp_path, LISTING), "--out", tmp_path)
    assert {"pandas", "pymc", "statsmodels", "lmfit", "distributed"} & for_a_fixed_rate == {"pandas"}
