"""Every expected value here is printed in DNV-RP-F101 (October 2004), unless it says otherwise."""

import numpy as np
import pytest

from forecast.assessment.acceptance import check_acceptance
from forecast.growth.base import depth_after
from forecast.strength.factors import SafetyClass, epsilon_d, gamma_d
from reports.scripts.published_strength import comparisons
from tests.builders import make_project, steady
from tests.corroded import corrode

PRINTED = comparisons()
# Independently computed from the RP's own inputs.
MISPRINTS = {15.40: 15.51, 12.59: 12.27, 13.55: 13.76}


def last_digit(row):
    """The size of the last printed digit: the RP gives two decimals or more, except in these."""
    if row.published in (19.1, 13.0):
        return 0.1
    return 10.0 ** -max(2, len(str(row.published).partition(".")[2]))


@pytest.mark.parametrize("row", PRINTED, ids=lambda row: f"{row.source}: {row.quantity}")
def test_printed_value(row):
    if row.remark.startswith("Misprint"):
        assert row.ours == pytest.approx(MISPRINTS[row.published], abs=0.0051)
    elif row.remark:
        assert row.ours == pytest.approx(row.published, rel=0.0021, abs=0.006)
    else:
        assert row.ours == pytest.approx(row.published, abs=0.51 * last_digit(row))


def test_all_eleven_examples_are_there():
    assert {row.source for row in PRINTED} >= {f"RP-F101 Example {number}" for number in range(1, 12)}


def test_the_factors_follow_the_growing_uncertainty():
    """Independently computed for Noor's line: 14.2 mm, 0.0405 ± 0.08 mm/yr, StD 0.08, class Normal."""
    years = np.array([0, 2, 5, 7, 10, 20.0])
    _, std = depth_after(0.1, 0.08, 14.2, steady(6, 0.0405, 0.08), years)
    assert std == pytest.approx([0.0800, 0.0808, 0.0848, 0.0892, 0.0978, 0.1382], abs=5e-5)
    assert gamma_d(SafetyClass.NORMAL, std) == pytest.approx(
        [1.279, 1.281, 1.290, 1.300, 1.317, 1.370], abs=5e-4
    )
    assert epsilon_d(std) == pytest.approx([1.003, 1.020, 1.101, 1.186, 1.342, 1.862], abs=5e-4)


# This tolerance gives the examples' rounded StD of 0.08.
MFL = {"tolerance": "10.2524 %"}
SMALL = {"diameter": "219 mm", "wall": "14.5 mm", "grade": "X52"}
COMPRESSED = {"longitudinal_stress": "-200 MPa"}
PART_B = {"method": "dnv-b"}
STRONG = {"wall": "20.1 mm", "smys": "500 MPa", "smts": "624.2 MPa"}


@pytest.mark.parametrize(
    ("sections", "depths", "columns", "printed"),
    [
        ({}, [0.25], {}, 15.94),
        ({"line": SMALL, "conditions": COMPRESSED}, [0.62], {"width_mm": 100}, 3.93),
        (
            {"line": {"wall": "20.1 mm", "safety_class": "high"}},
            [0.2, 0.3],
            {"length_mm": [200, 150], "distance_m": [0, 0.3]},
            MISPRINTS[15.40],
        ),
        ({"line": SMALL, "conditions": COMPRESSED, "assessment": PART_B}, [0.62], {"width_mm": 100}, 16.04),
        (
            {"line": STRONG, "assessment": PART_B},
            [14.2 / 20.1, 13.7 / 20.1],
            {"length_mm": 203.2, "distance_m": [0, 0.2845]},
            11.48,
        ),
    ],
    ids=["1", "3", "4", "7", "8"],
)
def test_example_from_a_project(sections, depths, columns, printed):
    project = make_project(run=MFL, **sections)
    found = check_acceptance(project, corrode(project, depths, **columns), steady(len(depths)))
    # A project takes its factors from the polynomials, and the examples from Table 3-7.
    assert found.allowable_mpa == pytest.approx(printed, rel=0.004)
