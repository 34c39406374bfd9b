"""A stretch of pipe with every inspection's defects laid over each other, and the matches between them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from forecast.arrays import Floats
from forecast.inputs.inspection import Inspection
from forecast.matching.boxes import Boxes
from forecast.matching.links import Links
from forecast.matching.match import Matching, Runs
from forecast.matching.pair import Fate

_LISTED = ["id", "depth_frac", "length_mm", "width_mm", "surface"]
_MATCH_COLUMNS = ["earlier_run", "earlier", "later_run", "later", "confidence"]
_FATES = {
    Fate.MATCHED: "matched",
    Fate.ALONE: "not found again",
    Fate.REPAIRED: "repaired or cut out",
    Fate.NOT_COVERED: "not inspected again",
}


def places(inspections: Sequence[Inspection], matching: Matching | None, run: int) -> tuple[Floats, Floats]:
    """The centre and clock of each of a run's defects in the latest run's frame; NaN if no pipe is shared."""
    listed, last = inspections[run].listing.defects, len(inspections) - 1
    boxes = Boxes.of(listed, matching.diameter_mm if matching else 1.0)
    if matching and run < last:
        if (run, last) not in matching.pairs:
            return np.full(len(boxes), np.nan), np.full(len(boxes), np.nan)
        boxes = matching.pairs[run, last].alignment.carry(boxes)
    return boxes.centre_m, boxes.clock_deg


def overlay(
    inspections: Sequence[Inspection], matching: Matching | None, from_m: float, to_m: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The defects that touch the stretch, with their partners, by `run` and `position`; and their matches."""
    placed = [places(inspections, matching, run) for run in range(len(inspections))]
    inside = [
        np.abs(centre_m - (from_m + to_m) / 2)
        <= (to_m - from_m + one.listing.defects["length_mm"].to_numpy() / 1e3) / 2
        for one, (centre_m, _) in zip(inspections, placed, strict=True)
    ]
    shown, matches = [rows.copy() for rows in inside], []
    for (earlier, later), links in _used(matching) if matching else ():
        near = links.take(inside[earlier][links.earlier] | inside[later][links.later])
        near = near.take(np.isfinite(placed[earlier][0][near.earlier] + placed[later][0][near.later]))
        shown[earlier][near.earlier] = shown[later][near.later] = True
        matches.append(pd.DataFrame({"earlier_run": earlier, "later_run": later, **vars(near)}))
    tables = []
    for run, (centre_m, clock_deg) in enumerate(placed):
        rows = np.flatnonzero(shown[run])
        pair = matching and (matching.pairs.get((run, run + 1)) or matching.pairs.get((run, len(placed) - 1)))
        fate = [_FATES[one] for one in pair.earlier_fate[rows]] if pair else ""
        place = {"centre_m": centre_m[rows], "clock_deg": clock_deg[rows]}
        listed = inspections[run].listing.defects[_LISTED].iloc[rows]
        tables.append(listed.assign(run=run, position=rows, fate=fate, **place))
    found = pd.concat(matches)[_MATCH_COLUMNS] if matches else pd.DataFrame(columns=_MATCH_COLUMNS)
    return pd.concat(tables).sort_values("centre_m", kind="stable", ignore_index=True), found


def _used(matching: Matching) -> Iterator[tuple[Runs, Links]]:
    """Every match with the next run, and those with the latest that bridge a run which missed the defect."""
    for (earlier, later), pair in matching.pairs.items():
        links = pair.links
        if later > earlier + 1:
            onward = matching.pairs.get((earlier, earlier + 1))
            bridges = matching.history.source[links.later, earlier] == links.earlier
            bridges &= onward is None or onward.earlier_fate[links.earlier] != Fate.MATCHED
            links = links.take(bridges | (links.confidence == 1))
        yield (earlier, later), links
