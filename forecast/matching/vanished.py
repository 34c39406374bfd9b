"""Deep defects that an earlier inspection reported and the latest does not. Metal does not grow back."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from forecast.arrays import Bools, Ints
from forecast.inputs.inspection import Inspection
from forecast.inputs.listing.model import Listing
from forecast.matching.boxes import Boxes, near_pairs
from forecast.matching.pair import Fate, RunPair
from forecast.matching.replaced import Stretches
from forecast.matching.survey import Survey
from forecast.matching.tally import Tally

DEEP_FRAC = 0.4  # too deep to have slipped under a reporting threshold
_NEAR_M, _NEAR_DEG = 0.3, 30.0  # about what one look at the pipe takes in
_SIZES = ["id", "row", "depth_frac", "length_mm", "width_mm", "wall_mm", "surface", "comment"]
_PLACE = ["distance_m", "joint", "weld_offset_m", "clock_deg"]
COLUMNS = ["run_date", "run", "position", *_SIZES, *_PLACE, "latest_shows", "nearby_id", "nearby_depth_frac"]


def vanished_defects(
    inspections: Sequence[Inspection], surveys: Sequence[Survey], pairs: Mapping[tuple[int, int], RunPair]
) -> pd.DataFrame:
    """Those with no later match, under no sleeve and not cut out, each as it was last seen; deepest first.

    `run` counts from the oldest inspection, and `position` is among that one's defects. The place is in the
    latest inspection's frame. `nearby_id` is the deepest defect that it lists there.
    """
    last = len(inspections) - 1
    latest, tally = inspections[last].listing, Tally.of(inspections[last].listing)
    tables = []
    for run in (run for run in range(last) if (run, last) in pairs):
        pair, listed = pairs[run, last], inspections[run].listing.defects
        rows = _unexplained(listed, [onward for runs, onward in pairs.items() if runs[0] == run])
        boxes = pair.alignment.carry(surveys[run].defects.take(rows))
        start_m = boxes.centre_m - boxes.length_m / 2
        table = pd.concat(
            [
                listed[_SIZES].iloc[rows].reset_index(drop=True),
                tally.places(start_m),
                _shown_there(boxes, latest, surveys[last], pair.replaced),
            ],
            axis=1,
        )
        when = {"run_date": inspections[run].date.isoformat(), "run": run, "position": rows}
        tables.append(table.assign(**when, distance_m=start_m, clock_deg=boxes.clock_deg)[COLUMNS])
    return pd.concat(tables).sort_values("depth_frac", ascending=False, kind="stable", ignore_index=True)


def _unexplained(listed: pd.DataFrame, onward: list[RunPair]) -> Ints:
    unseen = [np.isin(pair.earlier_fate, [Fate.ALONE, Fate.NOT_COVERED]) for pair in onward]
    deep = (listed["depth_frac"] >= DEEP_FRAC) & ~listed["repaired"].astype(bool)
    return np.flatnonzero(deep.to_numpy() & np.all(unseen, axis=0))


def _shown_there(boxes: Boxes, latest: Listing, survey: Survey, replaced: Stretches) -> pd.DataFrame:
    defect = _deepest_near(boxes, survey.defects, latest.defects)
    mill = _deepest_near(boxes, survey.mill_anomalies, latest.mill_anomalies)
    seen = [
        _with_depth("metal loss of ", defect["depth_frac"]),
        _with_depth("a mill anomaly of ", mill["depth_frac"]),
        *(np.where(near, words, "") for words, near in _works_near(boxes, latest.repairs, replaced)),
    ]
    words = [", ".join(filter(None, parts)) or "nothing" for parts in zip(*seen, strict=True)]
    inspected = survey.covers(boxes.centre_m) & ~survey.lost_data(boxes.centre_m)
    return pd.DataFrame(
        {
            "latest_shows": pd.array(np.where(inspected, words, "not inspected"), "str"),
            "nearby_id": defect["id"].astype("str").fillna(""),
            "nearby_depth_frac": defect["depth_frac"],
        }
    )


def _deepest_near(boxes: Boxes, others: Boxes, listed: pd.DataFrame) -> pd.DataFrame:
    """For each box, the `id` and `depth_frac` of the deepest row near it, or NaN."""
    own, other = near_pairs(boxes, others, _NEAR_M, _NEAR_DEG)
    near = listed[["id", "depth_frac"]].iloc[other].set_axis(own).sort_values("depth_frac", kind="stable")
    return near[~near.index.duplicated(keep="last")].reindex(range(len(boxes)))


def _with_depth(words: str, depth_frac: pd.Series) -> list[str]:
    return ["" if np.isnan(depth) else f"{words}{100 * depth:.0f} % nearby" for depth in depth_frac]


def _works_near(boxes: Boxes, repairs: pd.DataFrame, replaced: Stretches) -> Iterator[tuple[str, Bools]]:
    """Signs that somebody has dug there, none of which restores the defect."""
    works = {"new pipe nearby": replaced}
    for kind, rows in repairs.groupby("kind"):
        words = {"marker": "a repair marker", "recoat": "a recoat"}.get(str(kind), f"a {kind} nearby")
        works[words] = Stretches(*np.sort(rows[["start_m", "end_m"]].to_numpy(dtype=float)).T)
    for words, work in works.items():
        yield words, Stretches(work.start_m - _NEAR_M, work.end_m + _NEAR_M).hold(boxes.centre_m)
