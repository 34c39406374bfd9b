"""RP-F101 from 2015 on. The examples and factors are second-hand, as an open implementation quotes them."""

import numpy as np
import pytest

from forecast.assessment.acceptance import acceptance_line, check_acceptance, tolerated_mpa
from forecast.assessment.singles import Singles
from forecast.errors import InputError
from forecast.strength import factors, longitudinal, part_a
from tests.builders import make_project, steady
from tests.corroded import corrode

SEA = {"fluid_density": "200 kg/m3", "reference_elevation": "30 m", "water_level": "0 m"}
LINE = {"smys": "448 MPa", "smts": "530.9 MPa", "pressure": "150 bar", "safety_class": "medium"}
SMALL = {"diameter": "219 mm", "wall": "14.5 mm", "smys": "358 MPa", "smts": "455.1 MPa"}
STD_008 = "10.2524 %"


def example(line=None, tolerance=STD_008, assessment=None, **conditions):
    return make_project(
        line=LINE | (line or {}),
        run={"tolerance": tolerance},
        assessment={"edition": "2015"} | (assessment or {}),
        conditions=SEA | {"temperature": "75 °C", "elevation": "-100 m"} | conditions,
    )


COMPRESSED = example(
    SMALL, assessment={"incidental_factor": 1}, temperature="100 °C", longitudinal_stress="-200 MPa"
)


@pytest.mark.parametrize(
    ("project", "depth_frac", "compared_bar", "pcorr_bar", "within_bar"),
    [
        (example(), 0.25, 157.5, 170.8, 0.05),
        # 185.5 is quoted, but these inputs give 185.3 by an independent calculation.
        (example(tolerance="1.0039 mm", elevation="-200 m"), 4.8 / 19.1, 149.4, 185.3, 0.05),
        # The example rounds γd and εd, which shows at this depth: see the next test.
        (COMPRESSED, 0.62, 142.5, 34.8, 0.15),
    ],
    ids=["relative", "absolute", "compressed"],
)  # fmt: skip
def test_examples(project, depth_frac, compared_bar, pcorr_bar, within_bar):
    defects = corrode(project, [depth_frac], width_mm=100)
    found = check_acceptance(project, defects, steady(1))
    assert 10 * found.allowable_mpa == pytest.approx(pcorr_bar, abs=within_bar)
    assert 10 * Singles.of(project, defects, steady(1)).pipe.pressure_mpa == pytest.approx(
        compared_bar, abs=0.05
    )
    assert (found.years_to_limit > 0) == (pcorr_bar > compared_bar)
    assert "2015" in found.method
    assert found.facts["safety_class"] == "medium"


def test_the_compressed_example_with_its_rounded_factors():
    pipe, rounded = (219, 14.5, 0.96 * (455.1 - 30)), part_a.Factors(0.85, 1.28, 1.0, 0.08)
    unloaded_mpa = part_a.allowable_pressure_mpa(*pipe, 0.62, 200, rounded)
    loaded_mpa = longitudinal.compressed_pressure_mpa(*pipe, 0.62, 100, -200, unloaded_mpa, factors.xi(1))
    assert 10 * loaded_mpa == pytest.approx(34.82, abs=0.005)


def test_the_factors_of_class_very_high():
    assert factors.gamma_d(3, np.array([0.04, 0.08, 0.16])) == pytest.approx([1.19, 1.43, 1.84], abs=0.006)


@pytest.mark.parametrize("safety_class", factors.SafetyClass)
def test_the_editions_agree_once_material_and_incidental_pressure_are_counted(safety_class):
    later = factors.gamma_m(safety_class, edition="2015") * factors.material_factor("2015") / 1.1
    assert later == pytest.approx(factors.gamma_m(safety_class), rel=0.006)


@pytest.mark.parametrize("neighbour_m", [1.25, 9])
def test_the_line_may_run_at_the_verdicts_pressure_and_no_higher(neighbour_m):
    def assess(project):
        defects = corrode(project, [0.45, 0.3], distance_m=[1, neighbour_m])
        return defects, check_acceptance(project, defects, steady(2))

    defects, found = assess(example())
    assert found.verdict_mpa == pytest.approx(tolerated_mpa(example(), defects, steady(2), 0))
    maop_mpa = (found.verdict_mpa - defects.head_mpa)[0]
    for change, passes in [(-0.001, True), (0.001, False)]:
        assert (assess(example({"pressure": f"{maop_mpa + change} MPa"}))[1].years_to_limit[0] > 0) == passes


def test_the_acceptance_line_leaves_room_for_the_incidental_pressure():
    defects = corrode(example(), [0.25])
    local_mpa = check_acceptance(example(), defects, steady(1)).verdict_mpa[0]
    assert acceptance_line(example(), defects, steady(1), 0, 0, local_mpa, [200]) == pytest.approx(0.25)


def test_a_stricter_class_allows_less_even_under_load():
    def allowable_mpa(name):
        project = example({"safety_class": name}, longitudinal_stress="-100 MPa")
        return check_acceptance(project, corrode(project, [0.3], width_mm=900), steady(1)).allowable_mpa[0]

    assert (np.diff([allowable_mpa(name) for name in ("low", "medium", "high", "very high")]) < 0).all()


def test_part_b_stays_that_of_2004_and_says_so():
    project = example(assessment={"method": "dnv-b"})
    found = check_acceptance(project, corrode(project, [0.1]), steady(1))
    assert "2004" in found.method
    assert "part_b_of_2004" in [note.name for note in found.notes]


@pytest.mark.parametrize(
    "sections",
    [
        {"assessment": {"edition": "2010"}},
        {"assessment": {"incidental_factor": 1.1}},
        {"segment": [{"from": "0 m", "to": "9 m", "safety_class": "very-high"}]},
    ],
)
def test_editions_are_not_mixed(sections):
    with pytest.raises(InputError, match="2015"):
        make_project(**sections)
