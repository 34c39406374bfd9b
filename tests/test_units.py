"""Expected values are analytic: the definitions of the units."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast import units
from forecast.errors import InputError

DIMENSIONS = [value for value in vars(units).values() if isinstance(value, units.Dimension)]


@pytest.mark.parametrize(
    ("dimension", "text", "inside"),
    [
        (units.LENGTH, "24 in", 609.6),
        (units.LENGTH, '24"', 609.6),
        (units.LENGTH, "344 mils", 8.7376),
        (units.LENGTH, "12,7 mm", 12.7),
        (units.LENGTH, "0,344 IN.", 8.7376),
        (units.DISTANCE, "1 mi", 1609.344),
        (units.DISTANCE, "1 200 m", 1200),
        (units.PRESSURE, "1,025 psi", 7.0671262),
        (units.PRESSURE, "150barg", 15),
        (units.PRESSURE, "531 N/mm²", 531),
        (units.RATE, "16 mpy", 0.4064),
        (units.TIME, "18 months", 1.5),
        (units.TEMPERATURE, "212 °F", 100),
        (units.POTENTIAL, "−850 mV", -0.85),
        (units.RESISTIVITY, "5000 Ω·cm", 50),
    ],
)
def test_quantities_as_people_write_them(dimension, text, inside):
    assert dimension.parse(text) == pytest.approx(inside)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (24, "has no unit"),
        ("24 psi", 'unknown unit "psi"'),
        ("9,525 mm", "9525 or 9.525"),
        ("1.2.3 mm", "not a number"),
        ("1e999 mm", "not a number"),
        ("nan mm", "is not a length"),
    ],
)
def test_doubtful_quantities_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        units.LENGTH.parse(text)


@given(st.sampled_from(DIMENSIONS), st.floats(-1e6, 1e6), st.data())
def test_every_unit_reads_back(dimension, number, data):
    unit = data.draw(st.sampled_from(dimension.units))
    assert dimension.split(f"{number!r} {unit.symbol}") == (number, unit)


@given(st.dates(dt.date(1950, 1, 1), dt.date(2100, 1, 1)), st.integers(0, 20000))
def test_a_date_survives_the_trip_through_years(start, days):
    end = start + dt.timedelta(days=days)
    assert units.date_after(start, units.years_between(start, end)) == end
