"""Whatever is typed, a parser gives a value or an `InputError`."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecast import units
from forecast.errors import InputError
from forecast.inputs.facts import labelled_facts
from forecast.inputs.listing.clock import parse_clock
from forecast.inputs.listing.kinds import KINDS, classify
from forecast.inputs.listing.read import read_listing
from forecast.inputs.listing.words import load_vocabulary
from forecast.inputs.soil.headers import SOIL, match_header
from forecast.inputs.tables.dates import date_readings
from forecast.project.listing_fields import FIELDS
from forecast.soil.stations import station_m

PIECES = [
    *"0159.,:;+-−/%()[]°'\" _²٣１\n", "12", "00", "345", "2022", "9" * 400, "e308", "e-9",
    "mm", "in", "km", "psi", "h", "pm", "feb", "sta", "depth", "wall", "weld", "of", "MAOP", "date",
    "глуб", "深度", "ß", "İ",
]  # fmt: skip
TEXTS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=30)


def length(text):
    return math.isfinite(units.LENGTH.parse(text))


def pressure(text):
    return math.isfinite(units.PRESSURE.parse(text))


def header(text):
    return load_vocabulary().field(text) in (None, *FIELDS)


def soil_header(text):
    return (match_header(text, SOIL) or ["ph"])[0] in SOIL


def feature_type(text):
    return classify(text, load_vocabulary().types) in KINDS.categories


def title(text):
    return all(labelled_facts([[text, ""], ["MAOP", text], ["Date", text]], load_vocabulary()).values())


def clock(text):
    degrees, bare = parse_clock(text)
    return (math.isnan(degrees) or math.isnan(bare)) and not math.isinf(degrees) and not math.isinf(bare)


def date(text):
    return len(date_readings(text)) <= 2


def station(text):
    return math.isfinite(station_m(text))


PARSERS = [length, pressure, header, soil_header, feature_type, title, clock, date, station]


@pytest.mark.parametrize("is_sound", PARSERS)
@given(TEXTS)
def test_any_text(is_sound, text):
    with contextlib.suppress(InputError):
        assert is_sound(text)


@pytest.mark.parametrize("is_sound", PARSERS)
def test_long_texts(is_sound):
    """A pattern that backtracks would take minutes over these."""
    for piece in ("9", "9 ", " ", "1,", "a", "(", "a ", "% ", "1+"):
        for text in (piece * 20_000, piece * 20_000 + "+05", "1" + piece * 20_000 + "1 mm!"):
            with contextlib.suppress(InputError):
                assert is_sound(text), (piece, text[-5:])


@given(st.sampled_from(range(5)), st.booleans(), TEXTS)
def test_any_cell_of_a_listing(tmp_path, column, in_header, text):
    rows = [["distance_m", "depth_pct", "length_mm", "clock", "wall_mm"], ["12+34", "20", "30", "6:00", "9"]]
    rows[not in_header][column] = '"{}"'.format(text.replace('"', '""'))
    (tmp_path / "a.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8", errors="replace")
    with contextlib.suppress(InputError):
        defects = read_listing(tmp_path / "a.csv", wall_mm=9).defects
        assert defects["depth_frac"].between(0, 1).all()
        assert all(map(math.isfinite, [*defects["distance_m"], *defects["length_mm"]]))
