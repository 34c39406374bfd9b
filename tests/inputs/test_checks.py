"""Invented slips that must be warned of, and honest lines that must not. Expected by construction."""

from pathlib import Path

import numpy as np
import pytest
import tomlkit

from forecast.analysis.evidence import gather_evidence
from forecast.inputs.checks.review import check_inputs
from forecast.inputs.inspection import read_inspections
from forecast.inputs.survey import survey_file
from forecast.matching.match import match_runs
from forecast.project.file import load_project, parse_project
from forecast.simulation.demo import write_demo
from forecast.simulation.example import write_example
from tests.builders import write_project

DATA = Path(__file__).parents[2] / "data"
LINE = {"diameter": "508 mm", "wall": "9.5 mm", "grade": "X60", "pressure": "7 MPa"}
GROWTH = {"model": "fixed", "rate": "0.2 mm/yr"}
PLACES_M = (104.2, 230.5, 415.1, 620.9, 811.3, 990.0)
DEPTHS, LENGTHS = (25, 31, 18, 44, 22, 15), (60, 80, 40, 120, 55, 35)


def listing(depths=DEPTHS, lengths=LENGTHS, title="", times=1, more=None):
    """`more` is a further column: its header, and its cells or one cell for all."""
    columns = {"distance_m": PLACES_M * times, "depth_pct": depths * times, "length_mm": lengths * times}
    if more:
        columns[more[0]] = np.resize(more[1], 6 * times)
    rows = [columns, *zip(*columns.values(), strict=False)]
    return title + "".join(",".join(map(str, row)) + "\n" for row in rows)


def warnings(folder, text=None, line=None, growth=GROWTH, **sections):
    path = write_project(folder, text or listing(), line=LINE | (line or {}), growth=growth, **sections)
    return [note for note in gather_evidence(load_project(path)).notes if note.warning]


def doubts(project):
    """The warnings of the checks and of reading, for all of a project's runs together."""
    inspections = read_inspections(project)
    source = match_runs(project, inspections).history.source if len(inspections) > 1 else None
    read = (note for one in inspections for note in one.listing.notes)
    return {note.name for note in (*check_inputs(project, inspections, source), *read) if note.warning}


def case(name, label, **given):
    return pytest.param(name, given, id=label)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        case("low_stress", "psi for bar", line={"pressure": "70 psi"}),
        case("low_stress", "kPa for psi", line={"pressure": "1015 kPa"}),
        case("nominal_diameter", "the bore", line={"diameter": "489 mm"}),
        case("pipe_proportions", "cm for mm", line={"wall": "9.5 cm"}),
        case("steel_differs", "SMYS transposed", line={"smys": "641 MPa", "smts": "760 MPa"}),
        case("steel_differs", "SMTS as SMYS", text=listing(more=("SMYS (MPa)", 517))),
        case("slow_rate", "mpy for mm/yr", growth={"model": "fixed", "rate": "0.2 mpy"}),
        case("segment_pressure", "bar", segment=[{"from": "0 m", "to": "2 km", "pressure": "7 bar"}]),
        case("shallow_depths", "mm of a heavy wall", text=listing((6.4, 7.9, 4.6, 11.2, 5.6, 3.8))),
        case("deep_depths", "remaining wall", text=listing(tuple(100 - one for one in DEPTHS))),
        case("short_lengths", "cm", text=listing(lengths=(6, 8, 4, 12, 5.5, 3.5))),
        case("short_lengths", "one in m", text=listing(lengths=(60, 80, 40, 0.12, 55, 35))),
        case("listed_date", "year column", text=listing(more=("Inspection Year", 2012))),
        case("listed_date", "date column", text=listing(more=("Date of survey", "03/02/2012"))),
        case("listed_date", "day in doubt", text=listing(title="Date of survey:,03/02/2012\n")),
        case("listed_pressure", "in words", text=listing(title="Maximum operating pressure (bar),90\n")),
        case("listed_pressure", "one line", text=listing(title="North loop - MAOP 90 bar - final\n")),
        case("unread_column", "a later run", text=listing(more=("Depth 2023 (%)", np.add(DEPTHS, 4)))),
        case("unread_column", "a strange width", text=listing(more=("Breite [mm]", LENGTHS[::-1]))),
        case("unread_column", "a clock", text=listing(more=("Radial position", ["3:00", "9:10"]))),
        case("stacked_rows", "two tools", text=listing(times=2, more=("Tool", ["MFL"] * 6 + ["UT"] * 6))),
    ],
)
def test_the_slip_is_warned_of_with_a_remedy(tmp_path, name, given):
    assert [note for note in warnings(tmp_path, **given) if note.name == name and note.remedy]


def test_a_field_length_in_inches_is_warned_of(tmp_path):
    (tmp_path / "field.csv").write_text("date,id,depth_mm,length_mm\n2022-03-01,5,4.2,4.7\n")
    assert [note.name for note in warnings(tmp_path, field={"records": "field.csv"})] == ["field_lengths"]


def pipe(diameter, wall, grade, pressure):
    return {"line": {"diameter": diameter, "wall": wall, "grade": grade, "pressure": pressure}}


SORTED_BY_CLASS = """distance_m,depth_pct,length_mm,Priority
100,45,50,A\n500,52,60,A\n900,41,40,A\n120,12,30,B\n480,22,50,B\n950,18,45,B
"""
SMALL_PITS = listing((4, 6, 5, 9, 7, 12), (6, 8, 5, 9, 7, 6))
HONEST = {
    "a main at 7 bar": pipe("323.9 mm", "6.4 mm", "B", "7 bar"),
    "a main at 60 psi": pipe("6.625 in", "0.188 in", "X42", "60 psi"),
    "a feeder at 19 bar": pipe("406.4 mm", "7.9 mm", "X52", "19 bar"),
    "a heavy-wall riser": pipe("273.1 mm", "28.6 mm", "X65", "25 MPa"),
    "a heavy-wall riser at the end of its field's life": pipe("219.1 mm", "25.4 mm", "X65", "6 MPa"),
    "a metric pipe": pipe("1420 mm", "18.7 mm", "X70", "7.4 MPa"),
    "a nearly clean line": {"text": listing((10, 11), (12, 18))},
    "a tool that reports from 5 %": {"text": listing((5, 6, 8, 7, 9, 5)), "run": {"threshold": "5 %"}},
    "a vendor who lists every trace": {"text": listing((1, 2, 1, 38, 2, 3))},
    "an ultrasonic tool": {"text": SMALL_PITS, "run": {"tolerance": "0.3 mm"}},
    "long channels": {"text": listing(lengths=(400, 900, 250, 1800, 600, 350))},
    "a slow rate": {"growth": {"model": "fixed", "rate": "0.05 mm/yr"}},
    "a design pressure above the MAOP": {"text": listing(title="Design pressure:,90 bar\n")},
    "a report dated after its run": {"text": listing(title="Date:,03/04/2022\n")},
    "rows sorted by severity": {"text": SORTED_BY_CLASS},
    "a stronger steel at the defects": {"text": listing(more=("Grade", "X65"))},
}  # fmt: skip


@pytest.mark.parametrize("name", HONEST)
def test_an_honest_but_unusual_line_is_not_doubted(tmp_path, name):
    found = warnings(tmp_path, **HONEST[name])
    assert {note.name for note in found} <= {"wall_accuracy_unknown"}  # of the method, not of the tool


@pytest.mark.parametrize("path", sorted(DATA.glob("*/project.toml")), ids=lambda path: path.parent.name)
def test_the_examples_are_not_doubted(path):
    assert doubts(load_project(path)) == set()


def test_the_demo_is_not_doubted(tmp_path):
    assert doubts(load_project(write_demo(tmp_path))) == set()


def test_the_tutorials_workbook_is_not_doubted(tmp_path):
    write_example(tmp_path / "ili.xlsx")
    dates = {one.sheet: f"{one.sheet}-06-01" for one in survey_file(tmp_path / "ili.xlsx")}
    runs = [{"file": "ili.xlsx", "sheet": sheet, "date": date} for sheet, date in dates.items()]
    line = LINE | {"diameter": "609.6 mm", "grade": "X65", "simulated": True}
    assert doubts(load_project(write_project(tmp_path, line=line, run=runs))) == set()


def real_project(data, line, runs):
    return parse_project(tomlkit.dumps({"line": line, "run": runs}), data / "ili" / "project.toml")


def test_the_real_workbook_is_warned_only_of_what_it_lists(real_data):
    line = {"diameter": "24 in", "wall": "0.344 in", "grade": "X65", "pressure": "1025 psi"}
    tolerances = {"2007-06-19": "10 %", "2015-05-06": "10 %", "2022-02-23": "30 %"}
    runs = [
        {"file": "three-runs.xlsx", "sheet": date[:4], "date": date, "tolerance": tolerance}
        for date, tolerance in tolerances.items()
    ]
    assert doubts(real_project(real_data, line, runs)) == {"cracks"}


def test_a_real_change_of_tool_bias_is_not_taken_for_a_slip(real_data):
    """The pipe and the dates are not published, so these are only likely ones."""
    line = {"diameter": "16 in", "wall": "7.1 mm", "grade": "X52", "pressure": "6 MPa"}
    runs = [
        {"file": f"four-runs/year-{n}.csv", "date": f"201{n}-01-01", "tolerance": "10 %"}
        for n in (1, 3, 5, 7)
    ]
    assert doubts(real_project(real_data, line, runs)) == set()
