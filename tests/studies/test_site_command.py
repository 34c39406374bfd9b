from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from forecast.errors import InputError
from forecast.strength import part_a
from forecast.strength.factors import SafetyClass
from forecast.strength.sizing import Sizing
from forecast.studies.sites.study import forecast_sites

EXAMPLE = Path(__file__).parents[2] / "data" / "dig-sites" / "sites.csv"
PIPE = "age_yr,ph,diameter_mm,wall_mm,smts_mpa,pressure_mpa,depth_mm,length_mm"


@pytest.fixture
def sites(tmp_path):
    def forecast(text, **options):
        (tmp_path / "dig.csv").write_text(text, encoding="utf-8")
        return forecast_sites(tmp_path / "dig.csv", **options)

    return forecast


def test_the_example(command, tmp_path):
    assert command("site", EXAMPLE, "--out", tmp_path, "--years", "10").code == 0
    table = pd.read_csv(tmp_path / "sites.csv", index_col="site")
    # Published: Table 7.
    assert (table["measured_rate_mm_per_yr"].iloc[::2] / 0.0254).tolist() == pytest.approx(
        [2.09, 3, 1.49], abs=0.005
    )
    assert table["flags"].str.contains("negative_k").tolist() == [False] * 2 + [True] * 4
    assert (table[["k", "depth_p05_mm", "rate_mm_per_yr"]] > 0).all(axis=None)
    future = pd.read_csv(tmp_path / "future.csv").pivot(
        index="site", columns="years_ahead", values="depth_mean_mm"
    )
    assert (future[10] > future[0]).all()
    assert "Fréchet" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_table_with_hardly_any_columns(command, tmp_path):
    (tmp_path / "dig.csv").write_text("site,texture\n<b>=1+1,clay\n")
    refused = command("site", tmp_path / "dig.csv", "--out", tmp_path / "out")
    assert refused.code == 2
    assert "--age" in refused.err
    assert command("site", tmp_path / "dig.csv", "--out", tmp_path / "out", "--age", "30 yr").code == 0
    assert pd.read_csv(tmp_path / "out" / "sites.csv")["drawn_inputs"][0].count(";") == 9
    assert "<b>=" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_laboratorys_spelling_gives_the_same_result(sites):
    plain = sites(
        "site,age_yr,ph,potential_v,resistivity_ohm_m,water_pct,bulk_density_g_cm3,chloride_ppm,bicarbonate_ppm,"
        "sulfate_ppm,redox_mv,coating,texture\nA,30,6.5,-0.85,13,25.1,1.3,1,114,13.5,150,0.8,clay loam\n"
    )
    laboratory = sites(
        "Sample ID;Year installed;Dig date;Soil pH;Off potential (mV vs CSE);As-Received Resistivity, "
        "Ω·cm;Moisture Content %;Bulk density [kg/m³];Cl- (mg/kg);HCO₃⁻ (mg/kg);Sulphate ppm;ORP "
        "(mV);Coating type;"
        "% Sand;% Silt;% Clay\nA;1990;2020;6,5;−850;1300;25,1;1300;<1,0;114;13,5;150;Tape Wrap;33;33;34\n"
    )
    pd.testing.assert_frame_equal(laboratory.table(), plain.table())


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("potential_mv", "850", "row 2.*doubtful sign"),
        ("potential_v", "-850", "doubtful unit"),
        ("potential_v", "?0.85", "in place of its sign"),
        ("potential", "-0.85", "has no unit"),
        ("Potential (mV vs SHE)", "-530", "not understood"),
        ("resistivity", "1300", "has no unit"),
        ("Chloride (meq/L)", "3", "not understood"),
        ("water_pct", "0.24", "below 1 %"),
        ("bulk_density_g_cm3", "1300", "not a possible bulk density"),
        ("Depth (m)", "1.5", "depth of cover"),
        ("coating", "3LPE", "give a score"),
        ("chloride_ppm,Cl (mg/kg)", "3,4", "the same thing"),
    ],
)
def test_a_doubtful_value_gets_a_message(sites, header, cell, message):
    with pytest.raises(InputError, match=message):
        sites(f"site,age_yr,{header}\nA,30,{cell}\n")


def test_a_row_of_units_may_repeat_the_headers_but_not_contradict_them(sites):
    soils = sites("age_yr,water_pct,resistivity_ohm_m\nyr,%,ohm-m\n30,24,13\n").sites.excavations.pits.soils
    assert (soils.values["water_pct"], soils.values["resistivity_ohm_m"]) == (24, 13)
    notes = sites("age_yr,ph,resistivity_ohm_m\nyr,-,ohm-cm\n30,6,1300\n").notes
    assert any(note.warning and "resistivity" in note.text for note in notes)


def test_a_soil_column_that_is_not_understood_is_a_warning(sites):
    notes = sites("site,age_yr,Wenner resistivity at 2 m\nA,30,55\n").notes
    assert any(note.warning and "Wenner" in note.text for note in notes)


def test_inputs_outside_the_fitted_range_are_flagged(sites):
    flags = sites("age_yr,texture,chloride_ppm\n30,clay,40\n30,clay,900\n2,clay,40\n").table()["flags"]
    assert flags.tolist() == [
        "inputs_drawn",
        "chloride_out_of_range;far_outside_soil_data;inputs_drawn",
        "young_pipe;age_out_of_range;inputs_drawn",
    ]


def test_the_interval_is_half_the_life_at_the_fastest_rate(sites):
    """Analytic: a steady rate up to Part A's acceptance line. 260 ohm·cm² is 1.162 mm/yr."""
    row = sites(f"{PIPE},Rp (ohm-cm2)\n40,6,610,12,530,7,2,100,260\n").table().iloc[0]
    factors = part_a.Factors.of(SafetyClass.NORMAL, Sizing(0.25, absolute=True).depth_std(12), absolute=True)
    room_mm = 12 * part_a.acceptable_depth_frac(610, 12, 530, 7, 100, factors) - 2
    assert row["polarisation_rate_mm_per_yr"] == pytest.approx(1.162, abs=0.002)
    assert row["life_nace_years"] == pytest.approx(room_mm / 0.4, abs=0.011)
    assert row["interval_years"] == pytest.approx(room_mm / 1.162 / 2, abs=0.011)
    assert row["governed_by"] == "polarisation resistance"


def test_a_worse_pit_never_lengthens_the_interval_and_no_pit_takes_the_predicted_one(sites):
    rows = [f"40,6,610,9,530,7,{pit}" for pit in ("1,50", "2,50", "2,300", "2,", "8,", ",")]
    table = sites("\n".join([PIPE, *rows])).table()
    assert (np.diff(table["interval_years"][:5]) < 0).all()
    assert table["governed_by"].tolist()[4:] == ["unacceptable now", "soil model"]
    assert "pit_predicted" in table["flags"][5]


def test_the_tail_of_a_soil_class_grows_heavier_with_age(sites):
    """Published (§4.1): Fréchet fits best beyond 20 years."""
    fits = sites("age_yr,texture\n30,clay loam\n").families[0].fits
    assert (np.diff([fit.xi for fit in fits]) > 0).all()
    assert fits[0].family != "frechet" == fits[-1].family


def test_the_published_interval_holds_85_to_95_percent_of_the_field_pits(real_data):
    table = forecast_sites(real_data / "soil" / "field-pits.csv", years_ahead=()).table()
    assert len(table) == 245
    assert (
        0.85
        <= table["measured_depth_mm"].between(table["depth_p05_mm"], table["depth_p95_mm"]).mean()
        <= 0.95
    )


@pytest.mark.parametrize("name", ["site", "fit"])
def test_the_copy_that_lost_its_minus_signs_is_refused(command, real_data, tmp_path, name):
    finished = command(name, real_data / "soil" / "field-pits-as-published.csv", "--out", tmp_path)
    assert finished.code == 2
    assert 'row 2, column "PipeSoilPotential"' in finished.err
    assert not list(tmp_path.iterdir())
