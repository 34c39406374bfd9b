"""Profiles from a project file. Expected pressures are those of RP-F101's Examples 5, 10 and 11."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from forecast.assessment.acceptance import check_acceptance, tolerated_mpa
from forecast.errors import InputError
from forecast.inputs.defects import place_defects
from forecast.project.file import load_project
from reports.scripts.published_strength import FIELD_PROFILE, MACHINED_PROFILE
from tests.builders import steady, write_project
from tests.corroded import corrode, inspect

LINE = {"diameter": "611 mm", "wall": "8.2 mm", "grade": "X60", "pressure": "7 MPa"}
MICROMETER = {"tolerance": "0.1 mm", "confidence": 0.9}


def as_text(profile, header="Length (mm),Depth (mm)"):
    return "\n".join([header, *(f"{x},{d}" for x, d in zip(*profile, strict=True))])


def profiled(folder, text=None, keys=None, **sections):
    (folder / "profile.csv").write_text(text or as_text(FIELD_PROFILE), encoding="utf-8")
    profile = [{"defect": 1, "file": "profile.csv"} | (keys or {})]
    return load_project(
        write_project(folder, **{"line": LINE, "run": MICROMETER, "profile": profile} | sections)
    )


def placed(project):
    """Twice the same defect, with its profile and without."""
    return corrode(project, [2.8 / 8.2] * 2, length_mm=289)


def assess(project, rate=0.1):
    return check_acceptance(project, placed(project), steady(2, rate))


def test_example_5(tmp_path):
    found = assess(profiled(tmp_path))
    assert found.allowable_mpa == pytest.approx([9.17, 8.12], abs=0.012)
    assert found.years_to_limit[0] > found.years_to_limit[1]


def test_example_10(tmp_path):
    line = {"diameter": "762 mm", "wall": "22.1 mm", "smys": "414 MPa", "smts": "525.3 MPa"}
    project = profiled(tmp_path, as_text(MACHINED_PROFILE), line=line, assessment={"method": "dnv-b"})
    assert assess(project).allowable_mpa[0] == pytest.approx(8.68, abs=0.005)


def test_example_11(tmp_path):
    project = profiled(
        tmp_path, line=LINE | {"smys": "414 MPa", "smts": "571 MPa"}, assessment={"method": "dnv-b"}
    )
    assert assess(project).allowable_mpa[0] == pytest.approx(8.56, abs=0.01)


@pytest.mark.parametrize("method", ["dnv-a", "dnv-b", "b31g", "modified-b31g"])
def test_a_profile_deepens_with_its_defect(tmp_path, method):
    project = profiled(tmp_path, assessment={"method": method})
    later_mpa = tolerated_mpa(project, placed(project), steady(2, 0.1), 10)[0]
    sunk = profiled(
        tmp_path, as_text((FIELD_PROFILE[0], FIELD_PROFILE[1] + 1)), assessment={"method": method}
    )
    # The depth levels of the two differ a little.
    assert later_mpa == pytest.approx(tolerated_mpa(sunk, placed(sunk), steady(2), 0)[0], rel=0.003)


def test_a_profile_may_have_its_own_rate_and_tolerance(tmp_path):
    own = assess(profiled(tmp_path, keys={"rate": "0.3 mm/yr"}))
    assert own.years_to_limit[0] == assess(profiled(tmp_path), 0.3).years_to_limit[0]
    assert own.years_to_limit[1] == assess(profiled(tmp_path)).years_to_limit[1]
    measured = assess(profiled(tmp_path, keys=MICROMETER, run={"tolerance": "1 mm"}))
    assert measured.allowable_mpa[0] == pytest.approx(9.17, abs=0.012)


@pytest.mark.parametrize("method", ["dnv-a", "modified-b31g"])
def test_a_defect_found_shallower_than_its_profile_keeps_its_shape(tmp_path, method):
    project = profiled(tmp_path, assessment={"method": method})
    found = dataclasses.replace(placed(project), depth_frac=np.full(2, 1.4 / 8.2))
    halved = profiled(
        tmp_path, as_text((FIELD_PROFILE[0], FIELD_PROFILE[1] / 2)), assessment={"method": method}
    )
    expected_mpa = tolerated_mpa(halved, placed(halved), steady(2), 0)[0]
    assert tolerated_mpa(project, found, steady(2), 0)[0] == pytest.approx(expected_mpa)


def test_a_load_that_matters_sets_the_profile_aside(tmp_path):
    found = assess(profiled(tmp_path, conditions={"longitudinal_stress": "-220 MPa"}))
    assert found.allowable_mpa[0] == pytest.approx(found.allowable_mpa[1])


@pytest.mark.parametrize(
    "text",
    [
        as_text((FIELD_PROFILE[0] / 25.4 + 3, FIELD_PROFILE[1] / 0.0254), "Station [in],DEPTH [mils]"),
        as_text((FIELD_PROFILE[0], FIELD_PROFILE[1] / 0.082), "length_mm,depth_pct"),
        as_text(FIELD_PROFILE).replace(",", ";").replace(".", ","),
    ],
    ids=["US units", "percent", "decimal commas"],
)
def test_other_spellings_give_the_same(tmp_path, text):
    assert assess(profiled(tmp_path, text)).allowable_mpa == pytest.approx(
        assess(profiled(tmp_path)).allowable_mpa
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("length,depth\n0,0\n9,1", "unit is not clear"),
        ("length_mm,height_mm\n0,0\n9,1", "no depth column"),
        ("length_mm,depth_mm\n0,0\n9,1\n5,1", "row 4.*goes back"),
        ("length_mm,depth_mm\n0,0\n9,9", "row 3.*exceeds the wall"),
        ("length_mm,depth_mm\n0,0\n9,-1", "negative"),
        ("length_mm,depth_mm\n0,1\n5,\n9,1", "row 3.*empty"),
        ("length_mm,depth_mm\n0,1", "no usable profile"),
        ("length_mm,depth_pct\n0,0.1\n9,0.3", "fractions or percentages"),
    ],
)
def test_a_bad_profile_names_its_fault(tmp_path, text, words):
    with pytest.raises(InputError, match=f"profile.csv.*{words}"):
        placed(profiled(tmp_path, text))


def test_an_unknown_defect_is_refused(tmp_path):
    with pytest.raises(InputError, match='"7" is not a corrosion defect'):
        placed(profiled(tmp_path, keys={"defect": 7}))


def test_a_profile_much_shallower_than_the_listing_is_a_warning(tmp_path):
    project = profiled(tmp_path)
    notes = place_defects(project, inspect(project, np.array([0.6])))[2]
    assert any(note.warning and "much smaller" in note.text for note in notes)


def test_every_key_reaches_the_results(tmp_path, command):
    listing = "id,distance_m,depth_mm,length_mm,width_mm,clock\n"
    listing += "1,5,2.8,289,60,6:00\nA,40,2,90,60,11:50\nB,40.1,2,90,60,0:10"
    conditions = {"fluid_density": "850 kg/m3", "reference_elevation": "0 m", "elevation": "-20 m"}
    segment = [{"from": "30 m", "to": "50 m", "temperature": "80 C", "bending_moment": "100 kN m"}]
    project = profiled(tmp_path, listing=listing, conditions=conditions, segment=segment)
    assert command("run", project.path, "--out", tmp_path / "out").code == 0
    table = pd.read_csv(tmp_path / "out" / "defects.csv", keep_default_na=False)
    assert table["allowable_pressure_mpa"][0] == pytest.approx(9.17, abs=0.012)
    assert table["combination"].tolist() == ["", "A + B", "A + B"]
    assert "interaction_under_load" in table["flags"][1]
    assert "River-bottom profiles" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
