import numpy as np
import pandas as pd
import pytest

from forecast.inputs.soil.pits import read_pits
from forecast.project.soil_models import load_model
from forecast.soil.fitting.fit import fit_soil
from forecast.studies.sites.study import forecast_sites
from forecast.studies.soil_fit.study import fit_model
from reports.scripts import soil_models
from reports.scripts.soil_subsets import subsets
from tests.soil.made_up_pits import as_table, simulated_pits


def test_a_saved_model_forecasts_what_was_fitted(command, tmp_path):
    table = as_table(simulated_pits(60))
    table.loc[7, "depth_mm"] = np.nan
    table.to_csv(tmp_path / "pits.csv", index=False)
    finished = command("fit", tmp_path / "pits.csv", "--out", tmp_path, "--form", "log")
    assert finished.code == 0
    assert "left out: 9" in finished.out
    assert load_model(tmp_path / "model.json").sets["all"].form == "log"
    forecast = forecast_sites(tmp_path / "pits.csv", tmp_path / "model.json", years_ahead=()).table().drop(7)
    fitted = pd.read_csv(tmp_path / "residuals.csv")
    np.testing.assert_allclose(forecast["depth_p50_mm"], fitted["fitted_median_mm"], rtol=1e-4)


def test_a_series_gives_the_plain_power_law(command, tmp_path):
    """Analytic: the depths are 0.25 (t − 1.5)^0.6 mm, written in months and mils."""
    years = np.array([2.0, 3, 5, 8, 12, 17])
    series = {"Time (months)": 12 * years, "Pit depth (mils)": 0.25 * (years - 1.5) ** 0.6 / 0.0254}
    pd.DataFrame(series).to_csv(tmp_path / "series.csv", index=False)
    assert command("fit", tmp_path / "series.csv", "--out", tmp_path).code == 0
    law = load_model(tmp_path / "model.json").sets["all"]
    assert (law.k.intercept, law.alpha.intercept, law.t0_yr) == pytest.approx((0.25, 0.6, 1.5), rel=1e-3)
    arguments = ("--model", tmp_path / "model.json", "--out", tmp_path / "sites")
    assert command("site", tmp_path / "series.csv", *arguments).code == 0


def test_depths_that_fall_with_age_make_a_model_that_warns_its_users(tmp_path):
    (tmp_path / "series.csv").write_text("age_yr,depth_mm\n5,3\n10,2.6\n15,2.5\n20,2\n25,2.1\n30,1.7\n")
    assert any("hardly grow" in remark for remark in fit_model(tmp_path / "series.csv").model.remarks)


@pytest.mark.parametrize(
    ("text", "message"),
    [("age_yr,depth_mm\n5,1\n9,2\n", "too few rows"), ("age_yr,ph\n5,6\n", "no depth_mm column")],
)
def test_a_table_that_cannot_be_fitted_gets_a_message(command, tmp_path, text, message):
    (tmp_path / "pits.csv").write_text(text)
    finished = command("fit", tmp_path / "pits.csv", "--out", tmp_path / "out")
    assert finished.code == 2
    assert message in finished.err
    assert "pits.csv" in finished.err


def test_small_sets_of_field_pits_are_predicted_by_their_own_fits(real_data):
    """reports/soil.md does the same for 100."""
    model = load_model()
    pits = read_pits(real_data / "soil" / "field-pits.csv", model.coating_scores).pits
    for some in map(pits.take, subsets(pits, 10)):
        fit = fit_soil(some, model)
        fitted_mm = fit.fits[fit.best_form].law.median_depth_mm(some.soils.values, some.age_yr)
        assert 1 / 1.5 < np.median(fitted_mm) / np.median(some.depth_mm) < 1.5


def test_the_field_data_meet_the_targets_and_give_the_shipped_models(real_data):
    path = real_data / "soil" / "field-pits.csv"
    refit = soil_models.refit(path)
    assert refit.scores["r2"] >= 0.42
    assert 0.85 <= refit.scores["coverage_90"] <= 0.95
    for rebuilt in (refit, soil_models.published(path)):
        for name, law in load_model(rebuilt.name).sets.items():
            again = rebuilt.sets[name]
            assert again.slopes == pytest.approx(law.slopes)
            assert (again.scatter, again.k_floor) == pytest.approx((law.scatter, law.k_floor))
