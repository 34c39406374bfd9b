"""Invented projects with one slip each. Every folder's `right/` is the same project without it."""

import datetime as dt
import os
import shutil
from pathlib import Path

import pytest
from pypdf import PdfReader

import forecast
from forecast.analysis.evidence import gather_evidence
from forecast.errors import InputError
from forecast.output.headline import Headline
from forecast.output.wording import Show
from forecast.project.file import load_project
from tests.stand_in import use_stand_in

CASES = Path(__file__).with_name("cases") / "mistakes"
WARNED = {
    "depth-wrong-unit": ("shallow_depths", '"depth_pct" hold millimetres'),
    "depth-wrong-unit/inches": ("shallow_depths", '"depth_mm" hold inches'),
    "depth-wrong-unit/all-zero": ("zero_depth", "row 3, 4, 5, 7, 9"),
    "depth-wrong-unit/one-zero": ("zero_depth", "row 7."),
    "diameter-nominal": ("nominal_diameter", '"8.625 in"'),
    "diameter-nominal/dn200": ("nominal_diameter", '"219.1 mm"'),
    "diameter-nominal/24mm": ("pipe_proportions", '"24 in"'),
    "field-inches": ("field_depths", "in inches"),
    "length-wrong-unit": ("short_lengths", '"length_mm" hold inches'),
    "length-wrong-unit/metres": ("short_lengths", '"length_mm" hold metres'),
    "pressure-too-low": ("low_stress", '"6.5 MPa"'),
    "repair-implausible": ("repair_date", "2040-06-01"),
    "repair-implausible/km": ("repair_length", "1,029,000 m"),
    "repair-stale-id": ("repair_ids", "id 19"),
    "run-date-typo": ("run_date", "Did you mean 2026?"),
    "run-date-typo/old-1918": ("run_date", "Did you mean 2018?"),
    "runs-swapped": ("runs_swapped", "files or the dates swapped"),
    "title-block-ignored": ("listed_pressure", "9 MPa and the project 6.5 MPa"),
    "title-block-ignored/as-columns": ("listed_pressure", "9 MPa and the project 6.5 MPa"),
    "tolerance-tiny": ("fine_tolerance", '"10 %"'),
    "tolerance-tiny/mm": ("fine_tolerance", '"10 %"'),
    "tolerance-tiny/zero": ("fine_tolerance", '"10 %"'),
    "wall-implausible": ("wall_differs", "19.1 mm"),
    "wall-implausible/one-row": ("wall_of_row", "row 7: 95 mm against 9.5 mm"),
}
REFUSED = {
    "pressure-too-low/kpa": "Write 6500",
    "pressure-too-low/psi": "Write 1025",
    "same-file-twice": r"the same listing \(new.csv\)",
    "same-file-twice/copy": r"the same listing \(old.csv and new.csv\)",
    "wall-implausible/project-inches": 'Did you mean "9.5 mm"',
}
RIGHT = sorted(f"{folder.name}/right" for folder in CASES.iterdir())
# What little evidence there is for the growth, which is no doubt of an input.
OF_THE_FIT = {"bias_unmeasured", "few_internal_matches", "tool-reads-shallow"}


@pytest.fixture
def case(tmp_path, monkeypatch):
    """A copy saved on a known day, since a date is judged against its file's."""
    use_stand_in(monkeypatch)
    saved = dt.datetime(2026, 12, 1).timestamp()

    def copy(name):
        folder = shutil.copytree(CASES / name, tmp_path / "line")
        for path in folder.iterdir():
            os.utime(path, (saved, saved))
        return folder

    return copy


def test_every_case_is_tested():
    found = {path.parent.relative_to(CASES).as_posix() for path in CASES.rglob("project.toml")}
    assert found == {*WARNED, *REFUSED, *RIGHT}


@pytest.mark.parametrize("name", WARNED)
def test_the_slip_is_the_first_warning_of_page_one(case, name):
    result = forecast.run(case(name))
    first = Headline(result, Show(result.project.units)).warnings[0]
    assert first.name == WARNED[name][0]
    assert WARNED[name][1] in str(first)


@pytest.mark.parametrize("name", REFUSED)
def test_the_slip_is_refused(case, name):
    with pytest.raises(InputError, match=REFUSED[name]):
        forecast.run(case(name))


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_input_is_not_doubted(case, name):
    notes = gather_evidence(load_project(case(name))).notes
    assert [note for note in notes if note.warning and note.name not in OF_THE_FIT] == []


def test_a_warning_is_printed_on_page_one_and_an_acknowledged_one_is_recorded(case, command, tmp_path):
    folder = case("title-block-ignored")
    with (folder / "project.toml").open("a", encoding="utf-8") as project:
        project.write('\n[checks]\nacknowledged = { listed_pressure = "De-rated in 2021" }\n')
    printed = command("run", folder, "--out", tmp_path / "out").out
    first, *rest = (
        " ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "out" / "report.pdf").pages
    )
    for text in (first, " ".join(printed.split())):
        assert "The listing is dated 2012-02-03" in text
        assert "a diameter of 914.4 mm" in text
        assert "a pressure of 9 MPa" not in text
    for text in (" ".join(rest), (tmp_path / "out" / "summary.json").read_text(encoding="utf-8")):
        assert "Acknowledged in the project (listed_pressure)" in text
        assert "De-rated in 2021" in text
