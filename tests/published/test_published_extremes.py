"""Published GEV fits: Port Pirie (Coles 2001) and Oxford (Stephenson's evd guide), both second-hand."""

import json

import pytest
from pytest import approx


@pytest.fixture
def fitted(command, real_data, tmp_path):
    def fit(name, column):
        assert (
            command("extremes", real_data / "extremes" / name, "--column", column, "--out", tmp_path).code
            == 0
        )
        return json.loads((tmp_path / "extremes.json").read_text(encoding="utf-8"))

    return fit


def test_port_pirie(fitted):
    fit = fitted("portpirie.csv", "SeaLevel")
    assert (fit["location"], fit["scale"], fit["xi"]) == approx((3.8747, 0.1980, -0.0501), abs=6e-5)
    assert fit["family"] == "gumbel"
    # The published standard errors are asymptotic, so a bootstrap of 65 values only comes near them.
    errors = [(high - low) / 3.92 for low, high in fit["intervals"].values()]
    assert errors == approx([0.0279, 0.0202, 0.0983], rel=0.15)


def test_oxford(fitted):
    fit = fitted("oxford.csv", "oxford")
    assert (fit["location"], fit["scale"], fit["xi"]) == approx((83.839, 4.260, -0.287), abs=6e-4)
    assert fit["family"] == "weibull"


def test_the_tank_floor_has_no_published_fit_and_is_called_small_and_bounded(fitted):
    warnings = " ".join(
        note["text"] for note in fitted("tank-floor-pits.csv", "depth")["notes"] if note["warning"]
    )
    assert "Only 19 maxima" in warnings
    assert "tail is bounded" in warnings
