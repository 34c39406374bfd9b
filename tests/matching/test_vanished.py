"""Deep defects that the latest inspection lacks. Expected values follow from each case's construction."""

import pandas as pd
import pytest

from reports.scripts.matching_cases import edited
from tests.matching.runs import WELDS_M, background, match, pit, run


def test_a_vanished_defect_is_placed_in_the_latest_frame():
    """The later odometer starts 7 m on, and its clock is an hour ahead."""
    moved = [
        row | {"distance_m": row["distance_m"] + 7, "clock_deg": (row["clock_deg"] + 30) % 360}
        for row in background()
    ]
    welds = pd.DataFrame({"distance_m": WELDS_M + 7, "joint": [f"J{n}" for n in range(len(WELDS_M))]})
    later = run(2015, *moved, with_background=False)
    later = edited(later, welds=welds)
    earlier = run(2010, pit("gone", WELDS_M[3] + 2.015, depth_frac=0.67), pit("slight", 60, depth_frac=0.39))
    (row,) = match(earlier, later).vanished.itertuples()
    assert (row.run_date, row.id, row.joint, row.latest_shows) == ("2010-03-04", "gone", "J3", "nothing")
    assert (row.distance_m, row.weld_offset_m, row.clock_deg) == pytest.approx((WELDS_M[3] + 9, 2, 210))


def test_what_the_latest_inspection_shows_there():
    deep = [pit(name, at_m, depth_frac=0.5) for name, at_m in (("a", 20), ("b", 70), ("c", WELDS_M[-2]))]
    recoat = pd.DataFrame({"start_m": [69.0], "end_m": [71.0], "kind": "recoat", "restores_strength": False})
    later = run(2015, pit("x", 20.28, clock_deg=205, depth_frac=0.22), welds_m=WELDS_M[:-4], repairs=recoat)
    vanished = match(run(2010, *deep), later).vanished
    assert vanished["latest_shows"].tolist() == ["metal loss of 22 % nearby", "a recoat", "not inspected"]
    assert vanished["nearby_id"].tolist() == ["x", "", ""]


def test_a_defect_is_listed_once_as_last_seen_and_not_if_it_came_back():
    first = [pit(name, at_m, depth_frac=0.5) for name, at_m in (("a", 20), ("back", 50), ("early", 80))]
    runs = run(2005, *first), run(2010, pit("a2", 20, depth_frac=0.6)), run(2015, pit("again", 50))
    vanished = match(*runs).vanished
    assert list(zip(vanished["id"], vanished["run"], strict=True)) == [("a2", 1), ("early", 0)]


def test_silence_where_a_tool_lost_its_data_says_nothing():
    gap = pd.DataFrame({"start_m": [15.0], "end_m": [25.0]})
    later = run(2015, pit("q", 20), pit("unseen", 23), pit("new", 30))
    history = match(run(2010, pit("p", 20), uninspected=gap), later).history
    assert history.inspected[:3, 0].tolist() == [True, False, True]
