"""Placing defects on the line. Expected values are analytic."""

import numpy as np
import pytest

from forecast.errors import InputError
from forecast.inputs.checks.tolerance import tolerance_notes
from forecast.inputs.defects import place_defects
from forecast.strength.steel import US_GRADES
from tests.builders import make_project
from tests.corroded import corrode, inspect

HEAD = {"fluid_density": "800 kg/m3", "reference_elevation": "20 m"}


def segment(start_m, end_m, **keys):
    return {"from": f"{start_m} m", "to": f"{end_m} m", **keys}


def test_a_segment_changes_only_what_it_states():
    stated = segment(
        10, 30, pressure="9 MPa", safety_class="High", grade="X52", diameter="24 in", design_factor=0.6
    )
    defects = corrode(make_project(segment=[stated, segment(30, 50, grade="X70")]), [0.2] * 3)
    assert defects.maop_mpa.tolist() == [15, 9, 15]
    assert defects.safety_class.tolist() == [1, 2, 1]
    assert defects.design_factor.tolist() == [0.72, 0.6, 0.72]
    assert defects.diameter_mm == pytest.approx([812.8, 609.6, 812.8])
    assert defects.fu_mpa.tolist() == [US_GRADES[grade][1] for grade in ("X65", "X52", "X70")]


def test_the_worse_value_holds_across_a_boundary_and_in_an_overlap():
    segments = [
        segment(10, 20, pressure="9 MPa"),
        segment(20, 30, pressure="8 MPa"),
        segment(25, 26, pressure="12 MPa"),
    ]
    distance_m = [9.9, 10, 19.9, 20, 25.5, 29.8, 29.9, 30]
    defects = corrode(make_project(segment=segments), [0.2] * 8, distance_m=distance_m)
    assert defects.maop_mpa.tolist() == [15, 9, 9, 8, 12, 8, 15, 15]


def test_the_listings_smys_wins_row_by_row():
    project = make_project(line={"smys": "448 MPa", "smts": "560 MPa"})
    defects, flags, _ = place_defects(
        project, inspect(project, [0.2] * 4, smys_mpa=[np.nan, 448.2, 413.7, 430])
    )
    assert defects.fy_mpa.tolist() == [448, 448.2, 413.7, 430]
    assert defects.fu_mpa == pytest.approx([560, 560, 517.1, 517.1], abs=0.01)
    assert [(flag.name, flag.rows.tolist()) for flag in flags] == [("smts_assumed", [False] * 3 + [True])]


def test_heat_lowers_both_strengths():
    segments = [segment(10, 30, temperature="40 °C"), segment(30, 50, derating="5 MPa")]
    defects = corrode(make_project(conditions={"temperature": "302 °F"}, segment=segments), [0.2] * 3)
    assert US_GRADES["X65"][0] - defects.fy_mpa == pytest.approx([50, 0, 5])
    assert US_GRADES["X65"][1] - defects.fu_mpa == pytest.approx([50, 0, 5])


def test_static_head_and_water_pressure():
    project = make_project(conditions=HEAD | {"water_level": "0 m"})
    defects, flags, _ = place_defects(project, inspect(project, [0.2] * 3, elevation_m=[120, np.nan, -80]))
    assert defects.head_mpa * 1e6 / 9.80665 == pytest.approx([-80e3, 0, 80e3 - 80 * 1025])
    assert [flag.name for flag in flags] == ["elevation_assumed"]


def test_a_segments_load_replaces_the_lines():
    line, loads = (
        {"diameter": "210 mm", "wall": "10 mm"},
        {"axial_force": "-628.32 kN", "bending_moment": "-15.708 kN m"},
    )
    project = make_project(
        line=line, conditions={"longitudinal_stress": "-30 MPa"}, segment=[segment(10, 30, **loads)]
    )
    defects = corrode(project, [0.2] * 2)
    assert defects.axial_mpa == pytest.approx([-30, -100], rel=1e-4)
    assert defects.bending_mpa == pytest.approx([0, 50], rel=1e-4)


@pytest.mark.parametrize(("measured", "std"), [("depth", 0.0422), ("ligament", 0.0511)])
def test_appendix_c(measured, std):
    """The first is printed in the RP's Example 2."""
    project = make_project(run={"tolerance": "1 mm"}, assessment={"detailed_sizing": measured})
    assert corrode(project, [4.8 / 19.1]).depth_std == pytest.approx(std, abs=5e-5)


@pytest.mark.parametrize(
    ("columns", "joints"),
    [
        ({"joint": ["a", "b", "b", "a"]}, [0, 1, 1, 0]),
        ({"welds_m": [0, 3, 30]}, [0, 1, 1, 2]),
        ({}, [0, 0, 1, 2]),
        ({"joint": ["a", "", "", "a"], "welds_m": [0, 3, 30]}, [0, 1, 1, 0]),
    ],
)
def test_joints(columns, joints):
    assert corrode(make_project(), [0.2] * 4, distance_m=[1, 5, 13, 40], **columns).joint.tolist() == joints


@pytest.mark.parametrize(
    ("columns", "words"),
    [({"diameter_mm": 914.4}, "diameter differs"), ({"tolerance_frac": 0.2}, "wider depth tolerance")],
)
def test_a_listing_that_contradicts_the_project_is_a_warning(columns, words):
    project = make_project()
    inspection = inspect(project, [0.2], **columns)
    notes = [*place_defects(project, inspection)[2], *tolerance_notes(inspection)]
    assert any(note.warning and words in note.text for note in notes)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"conditions": HEAD}, "needs an elevation"),
        ({"conditions": {"fluid_density": "800 kg/m3"}}, "reference height"),
        ({"conditions": {"water_level": "0 m"}}, "fluid_density"),
        ({"conditions": {"temperature": "250 C"}}, "ends at 200"),
        ({"conditions": {"derating": "500 MPa"}}, "no strength"),
        ({"conditions": {"longitudinal_stress": "-1 MPa", "axial_force": "1 kN"}}, "twice"),
        ({"segment": [segment(5, 5)]}, "not beyond"),
        ({"segment": [segment(0, 5, grade="X66")]}, "unknown grade"),
        ({"segment": [segment(0, 5, diameter="24 mm")]}, "radius at defect 1"),
        ({"assessment": {"detailed_sizing": "depth"}}, "absolute"),
        ({"assessment": {"method": "rstreng"}}, "modified-b31g"),
    ],
)
def test_bad_input_names_its_cause(sections, words):
    with pytest.raises(InputError, match=words):
        corrode(make_project(**sections), [0.2])
