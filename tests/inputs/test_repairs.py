"""Expected values are analytic."""

import pytest

from forecast.errors import InputError
from forecast.inputs.repairs import mark_repaired
from tests.planning.made_up_lines import made_up_line


def marked(**repair):
    entry = {"kind": "sleeve", "date": "2022-06-01"} | repair
    defects, notes = mark_repaired(*made_up_line([10, 11, 11.98, 20], repair=[entry]))
    return defects.repaired.nonzero()[0].tolist(), notes


@pytest.mark.parametrize("kind", ["sleeve", "Composite wrap", "cut-out", "clamp"])
def test_a_repair_by_id(kind):
    assert marked(ids=["d3", "d0"], kind=kind)[0] == [0, 3]


def test_a_range_repairs_only_what_it_covers_whole():
    rows, notes = marked(**{"from": "10 m", "to": "12 m"})
    assert rows == [0, 1]
    assert any(note.warning and "d2" in note.text for note in notes)


@pytest.mark.parametrize(
    ("repair", "why"),
    [
        ({"ids": "d0", "kind": "Re-coat"}, "does not restore strength"),
        ({"ids": "d0", "kind": "replacement", "date": "2020-01-01"}, "in the new pipe"),
        ({"from": "50 m", "to": "60 m"}, "covers no whole defect"),
    ],
)
def test_a_repair_that_earns_no_credit_says_why(repair, why):
    rows, notes = marked(**repair)
    assert rows == []
    assert why in notes[-1].text


def test_a_sleeve_from_before_the_run_still_holds():
    assert marked(ids="d1", date="2015-01-01")[0] == [1]


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        ({"ids": ["d0", 17]}, r'\[\[repair\]\] no. 1 ids: .* no corrosion defect "17"'),
        ({}, "which defects"),
        ({"from": "1 m"}, "which defects"),
        ({"ids": "d0", "from": "1 m", "to": "2 m"}, "which defects"),
        ({"from": "2 m", "to": "1 m"}, "not beyond"),
        ({"ids": "d0", "kind": "paint"}, "sleeve"),
    ],
)
def test_a_doubtful_repair_is_refused(repair, message):
    with pytest.raises(InputError, match=message):
        marked(**repair)
