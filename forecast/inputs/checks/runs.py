"""Two runs together: corrosion does not heal, and a pipe keeps its wall."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from forecast.arrays import Ints
from forecast.inputs.checks.wording import doubt
from forecast.inputs.inspection import Inspection
from forecast.notes import Note

_ENOUGH = 3
_DEEPEST = 10
_LIKELY, _SURE = 2.0, 3.0  # standard errors
_LEAST_FALL, _BEYOND_TOOL_BIAS = 0.01, 0.08
_OTHER_WALL = 1.25
_OTHER_UNIT = 6.0
_TURNED = 0.6


def run_notes(inspections: Sequence[Inspection], source: Ints) -> Iterator[Note]:
    """`source` has a row for each latest defect, with its position in every run or −1."""
    for (one, earlier), (other, later) in pairwise(enumerate(inspections)):
        both = source[(source[:, one] >= 0) & (source[:, other] >= 0)]
        before, after = (
            run.listing.defects[["depth_frac", "wall_mm", "length_mm", "width_mm", "carried"]].iloc[
                both[:, place]
            ]
            for run, place in ((earlier, one), (later, other))
        )
        read = ~after["carried"].to_numpy()
        if read.sum() >= _ENOUGH:
            yield from _matched(earlier, later, before[read], after[read])


def _matched(
    earlier: Inspection, later: Inspection, before: pd.DataFrame, after: pd.DataFrame
) -> Iterator[Note]:
    runs = f"the runs of {earlier.date} and {later.date}"
    change = after["depth_frac"].to_numpy() - before["depth_frac"].to_numpy()
    fall, error = -change.mean(), change.std(ddof=1) / np.sqrt(len(change))
    if np.mean(np.abs(change) < 1e-9) > 0.95:
        text = f"The {len(change):,} defects matched between {runs} have the same depths in both."
        yield doubt("same_depths", text, "Is one listing a copy of the other?")
    elif fall > max(_LEAST_FALL, _LIKELY * error):
        text = (
            f"Matched defects are shallower in the run of {later.date} than in that of {earlier.date}, "
            f"by {100 * fall:.1f} % of the wall on average."
        )
        if fall > max(_BEYOND_TOOL_BIAS, _SURE * error) or _looks_younger(earlier, later):
            remedy = "Are the files or the dates swapped? Check the depths' units too."
            yield doubt("runs_swapped", text, remedy)
        elif fall > _SURE * error:
            yield Note(f"{text} The line as a whole has not improved, so the tools probably differ in bias.")
    if _are_turned(before, after):
        text = f"Between {runs}, the lengths and widths of matched defects have changed places."
        yield doubt("length_between_runs", text, "Check the headers of both listings.")
    for name, what, most in (("wall_mm", "wall", _OTHER_WALL), ("length_mm", "length", _OTHER_UNIT)):
        ratio = float(np.median(after[name].to_numpy() / before[name].to_numpy()))
        if not 1 / most <= ratio <= most:
            text = f"Between {runs}, the {what} of matched defects changes by a factor of {ratio:.2g}."
            yield doubt(f"{what}_between_runs", text, f"Check the {what} and its unit in both listings.")


def _are_turned(before: pd.DataFrame, after: pd.DataFrame) -> bool:
    """Whether what was long and narrow has become short and wide."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shapes = np.array([np.log(run["length_mm"] / run["width_mm"]) for run in (before, after)])
    shapes = shapes[:, np.isfinite(shapes).all(axis=0)]
    kept, turned = (np.abs(shapes[1] - sign * shapes[0]) for sign in (1, -1))
    return shapes.shape[1] >= _ENOUGH and bool(turned.mean() < _TURNED * kept.mean())


def _looks_younger(earlier: Inspection, later: Inspection) -> bool:
    """Whether the later run has no more defects that both tools report, and its deepest are shallower."""
    depths = [run.listing.defects["depth_frac"] for run in (earlier, later)]
    threshold = max(depth.quantile(0.02, interpolation="lower") for depth in depths)
    counts = [(depth >= threshold).sum() for depth in depths]
    deepest = [depth.nlargest(min(_DEEPEST, *map(len, depths))).mean() for depth in depths]
    return bool(counts[1] <= counts[0] and deepest[1] < deepest[0])
