"""The chapter on matching."""

from forecast.output.chapters.matching import matching_chapter
from forecast.output.document import Picture, Table
from forecast.output.wording import Show
from tests.builders import make_project
from tests.matching.runs import match, pit, run

SHOW = Show(make_project().units)


def blocks(kind, runs, positions):
    chapter = matching_chapter(match(*runs), runs, positions, SHOW)
    return [block for block in chapter.blocks if isinstance(block, kind)]


def test_it_counts_and_draws():
    runs = (
        run(2010, pit("gone", 20)),
        run(2015, pit("$new$", 50, clock_deg=float("nan")), pit("top", 70, clock_deg=0.0)),
    )
    counts = blocks(Table, runs, [])[0]
    assert (
        dict(zip(counts.header, counts.rows[0], strict=True)).items()
        >= {"Matched": "30", "New": "2", "Missing": "1"}.items()
    )
    assert [one.caption.split()[1] for one in blocks(Picture, runs, [0, 1, 2])] == [
        "drift:",
        "plot.",
        "unrolled",
    ]


def test_runs_without_defects_show_only_the_drift():
    runs = run(2010, with_background=False), run(2015, with_background=False)
    assert len(blocks(Picture, runs, [])) == 1
