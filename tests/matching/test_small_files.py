"""Short hand-made listings, whose right links are plain from their construction."""

import numpy as np
import pandas as pd
import pytest

from forecast.matching.boxes import Boxes
from forecast.matching.spacing import by_spacing
from forecast.simulation import simulate_line
from tests.builders import write_project
from tests.matching.runs import linked, match, pit, run

PLACES_M = {"uneven": [7.0, 19.5, 24.0, 41.2, 55.0], "even": [6.0, 17.0, 28.0, 39.0, 50.0]}
CLOCKS_DEG = [180.0, 90.0, 210.0, 330.0, 150.0]
WELDS_M = np.array([0.0, 12.1, 23.0, 35.2, 47.0, 59.3])


@pytest.mark.parametrize("welds", [0, 3, 6])
@pytest.mark.parametrize("places", PLACES_M)
@pytest.mark.parametrize(("start_m", "way"), [(0.4, 1), (3.0, 1), (250.0, 1), (60.0, -1)])
def test_five_defects_are_linked_at_any_offset_and_in_reverse(welds, places, start_m, way):
    rows = list(enumerate(zip(PLACES_M[places], CLOCKS_DEG, strict=True)))
    earlier = [pit(f"e{n}", at_m, clock_deg=deg) for n, (at_m, deg) in rows]
    later = [pit(f"l{n}", start_m + way * at_m, clock_deg=way * deg % 360) for n, (at_m, deg) in rows]
    matching = match(
        run(2010, *earlier, welds_m=WELDS_M[:welds], with_background=False),
        run(2015, *later, welds_m=np.sort(start_m + way * WELDS_M[:welds]), with_background=False),
    )
    assert linked(matching) == {(f"e{n}", f"l{n}") for n in range(5)}


def test_evenly_spaced_twins_stay_where_they_are_listed():
    bare = {"welds_m": [], "with_background": False}
    earlier = run(2010, *(pit(f"e{n}", 100.0 * n) for n in range(1, 7)), **bare)
    later = run(2015, *(pit(f"l{n}", 100.0 * n + 0.5) for n in range(2, 8)), **bare)
    matching = match(earlier, later)
    assert linked(matching) == {(f"e{n}", f"l{n}") for n in range(2, 7)}
    assert not matching.facts["pairs"][0]["alignment_confirmed"]


@pytest.mark.parametrize("pits", [10, 40, 100])
def test_the_spacing_of_another_line_does_not_fit(pits):
    for seed in range(5):
        runs = (simulate_line(seed=seed + 50 * n, pits=pits).inspections[n] for n in (0, 1))
        assert by_spacing(*(Boxes.of(one.listing.defects, 609.6) for one in runs)) is None


def test_two_typed_files_with_an_offset_run_pit_to_pit(tmp_path, command):
    for name, offset_m, depth_pct in (("2015", 0, 20), ("2020", 2, 26)):
        rows = "".join(
            f"{name}-{n},{m + offset_m},{depth_pct},40\n" for n, m in enumerate(PLACES_M["uneven"])
        )
        (tmp_path / f"{name}.csv").write_text("id,distance_m,depth_pct,length_mm\n" + rows)
    runs = [{"file": f"{year}.csv", "date": f"{year}-01-01"} for year in (2015, 2020)]
    path = write_project(tmp_path, run=runs, growth={"model": "pit-to-pit"})
    assert command("run", path, "--out", tmp_path / "out").code == 0
    links = pd.read_csv(tmp_path / "out" / "matches.csv")
    assert links[["earlier_id", "later_id"]].to_numpy().tolist() == [
        [f"2015-{n}", f"2020-{n}"] for n in range(5)
    ]
