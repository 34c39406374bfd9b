"""Invented files that an earlier release misread. Expected values are those written into each file."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import forecast
from forecast.errors import InputError
from forecast.files.text import read_text
from forecast.inputs.inspection import read_inspections
from forecast.inputs.listing.read import read_listing
from forecast.project.file import load_project

CASES = Path(__file__).with_name("cases") / "files"


def listing_of(case):
    return read_inspections(load_project(CASES / case))[-1].listing


def warnings(notes):
    return " ".join(str(note) for note in notes if note.warning)


@pytest.mark.parametrize(
    ("case", "column", "values"),
    [
        ("clock-column-unread", "clock_deg", [90, 270, 180, 150, 210]),
        ("clock-column-unread", "surface", ["external", "external", "internal", "external", "internal"]),
        ("distance-column-unread", "distance_m", [502, 541, 645, 820, 1007]),
        ("distance-column-unread", "clock_deg", [92.8, 183.8, 202.8, 274.7, 152.3]),
        ("distance-header-refused", "distance_m", [6.4, 41.0, 97.3, 150.2, 203.8]),
        ("distance-header-refused", "surface", ["external", "external", "internal", "external", "internal"]),
        ("flaw-length-header", "length_mm", [48, 85]),
        ("id-column-unread", "id", ["2", "3", "4"]),
        ("other-weld-as-girth", "weld_offset_m", [4.2, 7.5]),
        ("percent-tolerance", "tolerance_frac", [0.15] * 5),
        ("percent-unit-spelling", "depth_frac", [0.18, 0.27, 0.35, 0.12, 0.22]),
        ("pipe-column-unread", "wall_mm", [9.5, 9.5, 7.1, 7.1, 9.5]),
        ("xls-percent", "depth_frac", [0.15, 0.55, 0.70]),
        ("xlsx-merged", "wall_mm", [7.1] * 3),
    ],
)
def test_the_column_is_read(case, column, values):
    listing = listing_of(case)
    read = listing.defects[column].tolist()
    assert read == (values if isinstance(values[0], str) else pytest.approx(values, rel=4e-4))
    assert not warnings(listing.notes)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("stacked-lines", ["pipeline_id", "L-1", "L-2"]),
        ("stacked-runs", ["Inspection Year", "2018", "2024"]),
        ("one-remedy-at-a-time", ['"Distance"', '"Depth"', '"Length"', '"Width"']),
        ("xlsx-errors", ['row 3, column "Wall thickness [mm]"', "#REF!", "#N/A", "row 4", "#VALUE!"]),
        ("xlsx-formula-uncached", ['row 3, column "Wall thickness [mm]"', "save it again"]),
    ],
)
def test_the_file_is_refused_by_its_cause(case, words):
    with pytest.raises(InputError) as refusal:
        listing_of(case)
    assert [word for word in words if word not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("case", "start", "end", "count"),
    [
        ("one-remedy-at-a-time", "columns = {", "} }", 5),
        ("stacked-runs", "where = {", "}", 4),
        ("stacked-lines", "where = {", "}", 3),
    ],
)
def test_the_one_remedy_can_be_pasted(tmp_path, case, start, end, count):
    folder = shutil.copytree(CASES / case, tmp_path / case)
    with pytest.raises(InputError) as refusal:
        listing_of(folder)
    _, key = str(refusal.value).split(start)
    project = folder / "project.toml"
    project.write_text(
        project.read_text().replace("[[run]]", f"[[run]]\n{start}{key[: key.rindex(end)]}{end}")
    )
    assert len(listing_of(folder).defects) == count


def test_metal_loss_in_a_dent_or_with_cracks_gets_no_corrosion_life():
    listing = listing_of("dent-word-order")
    assert listing.defects["id"].tolist() == ["1"]
    assert listing.mill_anomalies["kind"].tolist() == ["corroded dent", "crack"]
    assert "Metal loss in dent" in warnings(listing.notes)
    assert "Corrosion with SCC" in warnings(listing.notes)


def test_a_change_of_wall_is_no_metal_loss():
    listing = listing_of("wall-change-row")
    assert listing.defects["depth_frac"].tolist() == [0.21, 0.15]
    assert "row 3" in warnings(listing.notes)


def test_parquet_is_read_and_is_named_where_text_is_wanted():
    assert len(listing_of("file-kind-not-named").defects) == 5
    with pytest.raises(InputError, match="is a Parquet file"):
        load_project(CASES / "file-kind-not-named" / "listing.parquet")


@pytest.mark.parametrize(("name", "kind"), [("soil.csv", "a soil table"), ("survey.csv", "a CP survey")])
def test_another_kind_of_table_is_named(name, kind):
    with pytest.raises(InputError, match=f"looks like {kind}"):
        read_listing(Path(__file__).parents[2] / "data" / "uninspected-line" / name)


def test_the_visible_sheet_is_read():
    listing = listing_of("xlsx-hidden")
    assert "(hidden)" in listing.notes[0].text
    assert f'only "{listing.sheet}" is read' in listing.notes[0].text


def test_korean_is_recognised_or_else_warned_of(tmp_path):
    project = CASES / "korean-cp949" / "project.toml"  # its syllables are random, so nothing can tell
    assert "Korean" in warnings(load_project(project).notes)
    (tmp_path / "a").write_bytes("울산 주배관 제2구간".encode("cp949"))
    assert read_text(tmp_path / "a")[0] == "울산 주배관 제2구간"


def test_control_codes_do_not_reach_the_terminal(command, tmp_path):
    finished = command("site", CASES / "error-control-codes" / "sites.csv", "--out", tmp_path)
    assert finished.code == 2
    assert "[31mred" in finished.err
    assert "\x1b" not in finished.err


def test_a_defect_in_uninspected_pipe_is_carried_forward():
    result = forecast.run(CASES / "missing-data-area")
    carried = result.defects.set_index("id").loc["D2"]
    assert carried["depth_frac"] == pytest.approx(0.39 + 5 * 0.4 / 9.5, abs=1e-3)
    assert carried["allowable_pressure_mpa"] < 6.10
    assert "did not inspect 8 m" in warnings(result.evidence.notes)
    assert "D2" in warnings(result.evidence.notes)


def test_a_profiles_other_numbers_are_warned_of(tmp_path):
    folder = shutil.copytree(CASES / "profile-extra-columns", tmp_path / "line")
    (folder / "grid.csv").write_text((folder / "grid.csv").read_text().replace("Depth row 2", "B"))
    assert '"B (mm)" is not read' in warnings(forecast.run(folder).notes)


def test_a_profile_with_several_rows_of_readings_takes_the_deepest():
    result = forecast.run(CASES / "profile-extra-columns")
    np.testing.assert_allclose(result.evidence.defects.profiles[0].depth_mm, [0, 4, 4.9, 5.2, 4.7, 3.6, 0])
    assert result.defects["allowable_pressure_mpa"][0] < 6


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory with setrlimit")
def test_a_stray_cell_is_named_and_costs_no_memory():
    script = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))\n"
        "from forecast.inputs.listing.read import read_listing\n"
        "for path in sys.argv[1:]: print(*read_listing(path, wall_mm=9).notes)"
    )
    paths = (CASES / "stray-cell").rglob("*.xlsx")
    printed = subprocess.run(
        [sys.executable, "-c", script, *paths], capture_output=True, text=True, check=True
    )
    assert "CQ1048576" in printed.stdout
    assert "L1048576" in printed.stdout
