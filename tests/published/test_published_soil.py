"""PHMSA report 330 (2009). Every expected value is published, unless its test says otherwise."""

import numpy as np
import pytest

from forecast.inputs.soil.pits import read_pits
from forecast.project.soil_models import load_model
from forecast.soil.calibration import pits_by_class
from forecast.soil.polarisation import faraday_rate_mm_per_yr
from forecast.soil.texture import soil_class
from reports.scripts import published_soil as printed


@pytest.mark.parametrize("case", printed.site_a2(), ids=lambda case: f"{case.source[-7:]} {case.quantity}")
def test_site_a2(case):
    # The report prints two decimals, and leaves out three of the inputs.
    assert (abs(case.ours - case.published) < 0.015) == (case.remark != printed.MISPRINT)


@pytest.mark.parametrize("sample", ["native", "interface"])
def test_the_misprinted_alpha_follows_from_a_water_slope_ten_times_too_small(sample):
    values = printed.SITE_A2[sample] | printed.CLASS_MEANS["sandy clay loam"] | {"coating": 0.7}
    _, alpha = load_model().sets["sandy clay loam"].k_alpha(values | {"water_pct": values["water_pct"] / 10})
    assert alpha == pytest.approx(0.59, abs=0.025)


@pytest.mark.parametrize("case", printed.class_averages() + printed.pitting_rates(), ids=lambda c: c.quantity)
def test_depths_and_rates_of_tables_7_and_8(case):
    assert case.ours == pytest.approx(case.published, abs=0.0051)


def test_the_laws_behind_table_8_are_those_of_table_3():
    laws = [(round(k, 2), round(alpha, 2)) for k, alpha, *_ in printed.CALEYO.values()]
    assert laws == [(0.18, 0.83), (0.16, 0.79), (0.14, 0.73)]


def test_table_3_for_the_nist_sandy_clay_loam_sites():
    # Table 2's sites 16 and 36. Their redox potential was not measured, so it is the class's mean.
    values = dict.fromkeys(load_model().sets["all"].inputs, 0.0)
    values |= {"ph": 4.45, "resistivity_ohm_m": 97.45, "redox_mv": 174}
    assert load_model().sets["sandy clay loam"].k_alpha(values)[0] == pytest.approx(0.26, abs=0.005)


def test_each_texture_takes_the_set_of_section_4_2_2():
    sets = {
        "clay": ["clay"],
        "clay loam": ["clay loam"],
        "sandy clay loam": ["sandy clay loam", "sand", "sandy loam", "loamy sand"],
        "all": ["loam", "silt loam", "silty clay loam", "silty clay", "silt", "sandy clay"],
    }
    for name, textures in sets.items():
        assert set(soil_class(np.array(textures, dtype=object))) == {name}


def test_equation_2_with_its_constant_read_as_1248():
    printed_mpy = 1248 * 55.845 / (2 * 96_490 * 7.87)
    assert faraday_rate_mm_per_yr(1e-3) / printed.MPY == pytest.approx(printed_mpy, rel=0.005)


def test_table_1_explains_the_field_data(real_data):
    """The expected R² values were computed independently, on the distinct rows."""
    model = load_model()
    by_class = pits_by_class(read_pits(real_data / "soil" / "field-pits.csv", model.coating_scores).pits)
    for name, expected in {"clay": 0.68, "clay loam": 0.53, "sandy clay loam": 0.62, "all": 0.59}.items():
        pits, law = by_class[name], model.sets[name]
        k, alpha = law.k_alpha(pits.soils.values)
        error_mm = pits.depth_mm - k * (pits.age_yr - law.t0_yr) ** alpha
        assert 1 - np.mean(error_mm**2) / pits.depth_mm.var() == pytest.approx(expected, abs=0.01)
