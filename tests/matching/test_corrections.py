"""The user's corrections, from a file as they would save it."""

import pytest

from forecast.errors import InputError
from forecast.output.files import write_csv
from tests.matching.runs import linked, match, pit, run, said

HEADER = "earlier_date,earlier_id,later_date,later_id,confidence\n"
RUNS = (
    run(2010, pit("007", 20), pit("=q", 40), pit("r", 60)),
    run(2015, pit("x", 20), pit("x2", 20.04), pit("y", 40), pit("z", 90)),
)
AUTOMATIC = {("007", "x"), ("=q", "y")}


@pytest.fixture
def corrected(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def apply(text, runs=RUNS):
        (tmp_path / "links.csv").write_text(text, encoding="utf-8")
        return match(*runs, matching={"corrections": "links.csv"})

    return apply


def rows(*links):
    return HEADER + "".join(
        f"2010-03-04,{earlier},2015-03-04,{later},{sure}\n" for earlier, later, sure in links
    )


@pytest.fixture
def copy(tmp_path):
    write_csv(match(*RUNS).links, tmp_path / "matches.csv")
    return (tmp_path / "matches.csv").read_text()


def test_a_forced_link_is_certain_and_displaces_the_automatic_one(corrected):
    matching = corrected(rows(("r", "y", "")))
    assert linked(matching) == {("007", "x"), ("r", "y")}
    assert (matching.history.source[2, 0], matching.history.confidence[2, 0]) == (2, 1)
    assert "add 1 and remove 1" in said(matching)


def test_a_forbidden_link_frees_its_defects_for_the_next_best(corrected):
    assert linked(corrected(rows(("007", "x", 0)))) == {("007", "x2"), ("=q", "y")}


def test_an_empty_id_leaves_the_other_defect_alone(corrected):
    assert linked(corrected(rows(("", "y", ""), ("007", "", "")))) == set()


def test_a_file_without_rows_changes_nothing(corrected):
    assert linked(corrected(HEADER)) == AUTOMATIC


def test_an_untouched_copy_changes_nothing(corrected, copy):
    assert "'=q" in copy
    assert corrected(copy).links.equals(match(*RUNS).links)


def test_a_row_deleted_from_a_copy_is_unlinked(corrected, copy):
    matching = corrected("".join(line for line in copy.splitlines(keepends=True) if "=q" not in line))
    assert linked(matching) == {("007", "x")}
    assert "edited copy" in said(matching)


def test_a_row_added_to_a_copy_overrules_the_copied_ones(corrected, copy):
    assert linked(corrected(copy + "2010-03-04,r,2015-03-04,y,1\n")) == {("007", "x"), ("r", "y")}


@pytest.mark.parametrize(
    "dates",
    [("3/4/2010", "3/4/2015"), ("04.03.2010", "04.03.2015"), ("40241", "42067"), ("04-Mar-10", "04-Mar-15")],
)
def test_dates_and_ids_may_have_been_through_a_spreadsheet(corrected, dates):
    text = HEADER.replace(",", ";") + f"{dates[0]};7;{dates[1]};z;0,9\n"
    assert ("007", "z") in linked(corrected(text))


def test_a_bridge_does_not_undo_a_correction(corrected):
    runs = [run(year, pit("p", 20)) for year in (2010, 2015, 2020)]
    assert corrected(rows(("p", "p", 0)), runs).history.source[0].tolist() == [-1, 0, 0]
    runs[1] = run(2015)
    assert corrected(HEADER + "2015-03-04,,2020-03-04,p,\n", runs).history.source[0].tolist() == [-1, -1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows(("r", "z", 1), ("r", "nope", 1)), r'row 3, column "later_id".*no corrosion defect "nope"'),
        (rows(("r", "z", 7)), r'row 2, column "confidence".*between 0 and 1'),
        (rows(("r", "z", 1), ("r", "z", 0)), "row 2.*another row rules out"),
        (rows(("r", "z", 1), ("", "z", "")), "row 2.*another row rules out"),
        (HEADER + "2011-01-01,r,2015-03-04,z,1\n", r'row 2, column "earlier_date".*2010-03-04, 2015-03-04'),
        (HEADER + "2015-03-04,z,2010-03-04,r,1\n", "row 2.*from a run to the next"),
        ("earlier_date,earlier_id,later_date\n2010-03-04,r,2015-03-04\n", "later_id"),
    ],
)
def test_a_bad_row_is_named(corrected, text, message):
    with pytest.raises(InputError, match=message):
        corrected(text)


def choice(earlier, later, matched=True, dates=("2010-03-04", "2015-03-04")):
    ends = {"earlier_date": dates[0], "earlier_id": earlier, "later_date": dates[1], "later_id": later}
    return ends | {"matched": matched}


def test_a_choice_in_the_project_changes_one_link_and_no_other():
    matching = match(*RUNS, matching={"link": [choice("007", "x", False), choice("r", "y")]})
    assert linked(matching) == {("=q", "y"), ("r", "y")}
    assert "add 1 and remove 1" in said(matching)


def test_a_broken_link_is_not_bridged():
    runs = [run(year, pit("p", 20)) for year in (2010, 2015, 2020)]
    assert match(*runs, matching={"link": [choice("p", "p", False)]}).history.source[0].tolist() == [-1, 0, 0]


@pytest.mark.parametrize("stale", [choice("nope", "x"), choice("r", "z", dates=("2001-01-01", "2015-03-04"))])
def test_a_choice_that_fits_no_defects_is_reported(stale):
    matching = match(*RUNS, matching={"link": [stale]})
    assert linked(matching) == AUTOMATIC
    assert [note.name for note in matching.notes if note.warning] == ["lost_links"]
