"""The worked calculation is evaluated as a reader would, from its printed numbers."""

import dataclasses
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecast.assessment.acceptance import check_acceptance
from forecast.assessment.methods import TITLES
from forecast.inputs.profiles import Profile
from forecast.output.chapters.strength import strength_chapter, worked_calculation
from forecast.output.document import Picture, Table
from forecast.output.wording import Show
from reports.scripts.published_strength import FIELD_PROFILE
from tests.builders import make_project
from tests.corroded import scattered

METRIC, US = {"pressure": "11 MPa"}, {"diameter": "32 in", "wall": "0.75 in", "pressure": "1600 psi"}
SIGNS = str.maketrans({"×": "*", "−": "-", "²": "**2", "√": "sqrt", "π": "pi", "∞": "inf", ",": ""})


def value(text):
    return float(text.split()[0].translate(SIGNS))


def with_profile(defects):
    profile = np.where(np.arange(len(defects)) == 0, 0, -1)
    return dataclasses.replace(
        defects, profile=profile, profiles=(Profile(FIELD_PROFILE[0], 2 * FIELD_PROFILE[1]),)
    )


@settings(max_examples=40)
@given(
    st.integers(0, 10**6),
    st.sampled_from(list(TITLES)),
    st.sampled_from([METRIC, US]),
    st.sampled_from([0, -220]),
    st.sampled_from([0, 4]),
    st.booleans(),
    st.sampled_from([{}, {"edition": "2015"}, {"interaction": "6t"}]),
)
def test_the_printed_numbers_lead_to_the_result(seed, method, line, stress, length_rate, profile, stated):
    project = make_project(
        line=line,
        assessment={"method": method} | stated,
        conditions={"longitudinal_stress": f"{stress} MPa", "circumferential_from": "4 %"},
        growth={"length_rate": f"{length_rate} mm/yr"},
    )
    (defects, growth), show = scattered(project, seed), Show(project.units)
    defects = with_profile(defects) if profile else defects
    found = check_acceptance(project, defects, growth)
    for position in range(2):
        blocks = worked_calculation(project, defects, growth, found, position, show)
        tables = [block for block in blocks if isinstance(block, Table) and block.header[0] == "Formula"]
        for formula, numbers, result in (row for table in tables for row in table.rows):
            if re.fullmatch(r"[-\d.,()+/ ×−²√π∞]+", numbers):
                by_hand = eval(numbers.translate(SIGNS), vars(math).copy())
                if not (formula.startswith("H1") and value(result) in (0, 1)):
                    assert by_hand == pytest.approx(value(result), rel=2e-3, abs=0.006), formula
        allowable = found.allowable_mpa[position] / show.pressure.unit.scale
        assert value(tables[0].rows[-1][1]) == pytest.approx(allowable, rel=2e-3, abs=0.006)
        assert tables[0].rows[-2][2] in (show.pressure(found.allowable_mpa[position]), "not accepted")
        assert (tables[-1].rows[-1][2] == "fails") == (found.years_to_limit[position] < np.inf)


def test_each_column_is_that_methods_own_result():
    project = make_project(line=METRIC)
    (defects, growth), show, positions = scattered(project, 3, 40, 10), Show(project.units), [17, 0, 5, 30]
    defects = with_profile(defects)
    chapter = strength_chapter(
        project, defects, growth, check_acceptance(project, defects, growth), positions, show
    )
    tables = [block for block in chapter.blocks if isinstance(block, Table)]
    for table, interaction in zip(tables, (False, True), strict=True):
        for column, method in enumerate(TITLES):
            other = make_project(line=METRIC, assessment={"method": method, "interaction": interaction})
            expected_mpa = check_acceptance(other, defects, growth).allowable_mpa[positions]
            assert [row[1 + 2 * column] for row in table.rows] == [
                show.pressure.bare(one) for one in expected_mpa
            ]
            assert [row[2 + 2 * column] for row in table.rows] == [f"{11 / one:.3f}" for one in expected_mpa]
    assert sum(isinstance(block, Picture) for block in chapter.blocks) == 1
