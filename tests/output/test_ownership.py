import shutil
from pathlib import Path

import pytest

from forecast.errors import InputError
from forecast.output.files import staged
from tests.builders import listing_text, write_project

RELEASED = Path(__file__).parents[1] / "releases" / "0.1.0"
STUDIES = {
    "fleet.json": '{"format_version": 1}',
    "backtest.json": '{"format_version": 1}',
    "extremes.json": '{"format_version": 1}',
    "residuals.csv": "site,row,fold,age_yr\n",
    "future.csv": "site,years_ahead,age_yr\n",
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def write_study(out, marker, report):
    with staged(out) as folder:
        (folder / marker).write_text(STUDIES[marker])
        (folder / "report.html").write_text(report)


@pytest.fixture
def project(tmp_path):
    return write_project(tmp_path / "line", listing_text((25, 200)))


def test_a_run_names_the_users_own_files_and_changes_nothing(command, project, tmp_path):
    (out := tmp_path / "own").mkdir()
    for name in ("defects.csv", "digs.csv", "report.pdf", "schedule.xlsx", "summary.json"):
        (out / name).write_text(f"my own {name}")
    before = contents(out)
    refused = command("run", project, "--out", out)
    assert refused.code == 2
    assert "overwrite defects.csv, digs.csv, report.pdf, schedule.xlsx, summary.json" in refused.err
    assert contents(out) == before


def test_the_results_of_the_release_are_replaced_and_other_files_stay(command, project, tmp_path):
    out = shutil.copytree(RELEASED / "results", tmp_path / "out")
    (out / "notes.txt").write_text("mine")
    assert command("run", project, "--out", out).code == 0
    assert "D1" in (out / "defects.csv").read_text(encoding="utf-8")
    assert ((out / "notes.txt").read_text(), (out / "matches.csv").exists()) == ("mine", False)


@pytest.mark.parametrize("marker", STUDIES)
def test_a_study_replaces_its_own_report_and_no_other_commands(tmp_path, marker):
    write_study(tmp_path, marker, "first")
    write_study(tmp_path, marker, "second")
    for other in STUDIES.keys() - {marker}:
        with pytest.raises(InputError, match=r"overwrite report\.html"):
            write_study(tmp_path, other, "third")
    assert (tmp_path / "report.html").read_text() == "second"


def test_a_study_leaves_the_report_of_a_line_even_beside_its_own_earlier_results(tmp_path):
    write_study(tmp_path, "extremes.json", "of the line")
    (tmp_path / "summary.json").write_text('{"format_version": 1, "files": ["report.html"]}')
    with pytest.raises(InputError, match=r"overwrite report\.html"):
        write_study(tmp_path, "extremes.json", "of the study")


@pytest.mark.parametrize("marker", STUDIES)
def test_a_users_file_with_the_name_of_a_result_is_not_taken_for_one(tmp_path, marker):
    (tmp_path / marker).write_text('{"site": "mine"}')
    with pytest.raises(InputError, match=marker):
        write_study(tmp_path, marker, "report")
