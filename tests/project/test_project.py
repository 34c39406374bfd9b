import datetime as dt
from pathlib import Path

import pytest

from forecast.errors import InputError
from forecast.project.file import load_project, parse_project
from tests.builders import make_project, project_text, write_project


def test_quantities_are_converted_and_their_units_remembered():
    project = make_project(line={"diameter": "24 in", "wall": "0.344 in", "pressure": "1025 psi"})
    assert project.line.diameter_mm == pytest.approx(609.6)
    shown = project.units
    assert [unit.symbol for unit in (shown.length, shown.distance, shown.pressure)] == ["in", "ft", "psi"]


def test_a_diameter_in_inches_does_not_make_a_metric_project_american():
    assert make_project(line={"diameter": "32 in"}).units.distance.symbol == "m"


def test_the_tolerance_says_whether_sizing_is_absolute():
    assert not make_project(run={"tolerance": "±10%"}).runs[0].sizing.absolute
    assert make_project(run={"tolerance": "0.5 mm", "confidence": "90 %"}).runs[0].sizing.absolute


def test_steel_by_grade_or_by_strengths():
    assert make_project(line={"grade": "API 5L L450MB"}).line.strengths_mpa == (450, 535)
    assert make_project(line={"grade": None, "smys": "448 MPa", "smts": "531 MPa"}).line.strengths_mpa == (
        448,
        531,
    )


def test_runs_are_sorted_and_files_are_relative_to_the_project(tmp_path):
    runs = [{"date": "2022/02/23", "file": "ili\\new.csv"}, {"date": dt.date(2015, 5, 6)}]
    project = load_project(write_project(tmp_path, run=runs).parent)
    assert [run.file for run in project.runs] == [tmp_path / "listing.csv", tmp_path / "ili" / "new.csv"]


@pytest.mark.parametrize(
    ("sections", "complaint"),
    [
        ({"line": {"diametre": "24 in"}}, 'line 7, \\[line\\] diametre: .* Did you mean "diameter"'),
        ({"growht": {}}, 'Did you mean "growth"'),
        ({"line": {"pressure": None}}, "pressure: is missing"),
        ({"line": {"pressure": 1025}}, "has no unit"),
        ({"line": {"wall": "19.1 in"}}, "thicker than the pipe's radius"),
        ({"line": {"grade": "X66"}}, "unknown grade"),
        ({"line": {"grade": None}}, "steel is not given"),
        ({"line": {"smys": "300 MPa"}}, "smys is given without smts"),
        ({"line": {"smys": "65000 MPa", "smts": "77000 MPa"}}, "no pipe steel has"),
        ({"run": {"date": "0022-02-23"}}, "not plausible"),
        ({"line": {"safety_class": "very high"}}, "no factors"),
        ({"line": {"installed": "2023-01-01"}}, "installed after"),
        ({"run": {"date": "01/02/2022"}}, "year first"),
        ({"run": {"confidence": 80}}, "between 0 and 1"),
        ({"run": [{}, {}]}, "same date"),
        ({"growth": {"rate": "-1 mm/yr"}}, "greater than or equal to 0"),
        ({"format_version": 99}, "newer than this program"),
    ],
)
def test_bad_input_names_its_cause(sections, complaint):
    with pytest.raises(InputError, match=complaint):
        make_project(**sections)


def test_a_quantity_without_quotes_gets_its_line_and_a_remedy():
    with pytest.raises(InputError, match=r"line 3, .* in quotes"):
        parse_project(project_text().replace('"812.8 mm"', "812.8 mm"), Path("project.toml"))


def test_a_project_pasted_from_a_word_processor_is_read():
    pasted = project_text().replace('"812.8 mm"', "“812.8\u00a0mm”").replace(" = ", "\u00a0= ")
    assert parse_project(pasted, Path("project.toml")).line == make_project().line
