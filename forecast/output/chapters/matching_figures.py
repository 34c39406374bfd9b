"""The odometer drift, the unity plot and the unrolled pipe."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, MultipleLocator

from forecast.arrays import Floats
from forecast.inputs.inspection import Inspection
from forecast.matching.boxes import Boxes, turn_deg
from forecast.matching.match import Matching
from forecast.matching.pair import RunPair
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREY, INK, ORANGE, SERIES, picture
from forecast.output.wording import Show, clock, percent

_MOST_POINTS = 3000
_MOST_BOXES = 400
_SURE = 0.9


def _thinned(count: int) -> slice:
    return slice(None, None, count // _MOST_POINTS + 1)


def _colour(run: int, last: int) -> str:
    return INK if run == last else SERIES[(last - 1 - run) % len(SERIES)]


def _panels(figure: Figure, count: int, across: int) -> list[Axes]:
    across = min(across, count)
    return [figure.add_subplot(math.ceil(count / across), across, place + 1) for place in range(count)]


def drift_picture(matching: Matching, show: Show) -> Picture:
    last, scale = matching.history.source.shape[1] - 1, show.distance.unit.scale

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for (earlier, later), pair in matching.pairs.items():
            odometer = pair.alignment.odometer
            if later == last or (earlier, last) not in matching.pairs:
                some = _thinned(len(odometer.later_m))
                label = f"{pair.earlier_date} against {pair.later_date}" + ", reversed" * (
                    odometer.direction < 0
                )
                drift_m = odometer.offset_m - odometer.offset_m[0]
                points = odometer.later_m[some] / scale, drift_m[some] / scale
                axes.plot(*points, "o-", color=_colour(earlier, last), ms=2, lw=0.6, label=label)
        axes.set(xlabel=show.distance.label("Distance in the later run"), ylabel=show.distance.label("Drift"))
        axes.legend()

    caption = (
        "Odometer drift: how much further the later run has counted since the first shared landmark. "
        "A step is a slipping wheel, or pipe that was added or cut out."
    )
    return picture(draw, caption, 2.8)


def unity_picture(matching: Matching, inspections: Sequence[Inspection]) -> Picture:
    linked = [(runs, pair) for runs, pair in matching.consecutive if len(pair.links)]

    def draw(figure: Figure) -> None:
        for axes, ((earlier, later), pair) in zip(_panels(figure, len(linked), 3), linked, strict=True):
            _draw_unity(axes, pair, inspections[earlier], inspections[later])
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, markerscale=2
        )

    caption = (
        "Unity plot. Points above the line read deeper in the later run. The band is the two tools' stated "
        "scatter: without growth or bias, four points in five would lie inside it."
    )
    return picture(draw, caption, 0.4 + 3.1 * math.ceil(len(linked) / 3))


def _draw_unity(axes: Axes, pair: RunPair, earlier: Inspection, later: Inspection) -> None:
    """One point for each later defect, against the deepest earlier reading that it covers."""
    points = pd.DataFrame(
        {
            "earlier": 100 * earlier.listing.defects["depth_frac"].to_numpy()[pair.links.earlier],
            "later": 100 * later.listing.defects["depth_frac"].to_numpy()[pair.links.later],
            "sure": pair.links.confidence >= _SURE,
        }
    )
    points = points.loc[points.groupby(pair.links.later)["earlier"].idxmax()]
    points = points.sort_values("later", ascending=False, kind="stable")
    points = pd.concat([points[:100], points[100:][_thinned(len(points))]])
    top = min(100, 1.1 * points[["earlier", "later"]].to_numpy().max() + 1)
    band = 100 * 1.2816 * math.hypot(_reading_std_frac(earlier), _reading_std_frac(later))
    axes.fill_between(
        [0, top], [-band, top - band], [band, top + band], color=GREY, alpha=0.15, label="Tools' scatter"
    )
    axes.plot([0, top], [0, top], color=INK, linewidth=0.8)
    for sure, colour, label in (
        (True, BLUE, f"Confidence of {percent(_SURE)} or more"),
        (False, ORANGE, "Less"),
    ):
        some = points[points["sure"] == sure]
        axes.scatter(some["earlier"], some["later"], s=7, color=colour, alpha=0.5, linewidths=0, label=label)
    axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")
    axes.set(xlabel=f"{earlier.date} (% of wall)", ylabel=f"{later.date} (% of wall)")


def _reading_std_frac(inspection: Inspection) -> float:
    sizing = inspection.sizing
    return sizing.reading_std / (inspection.listing.defects["wall_mm"].median() if sizing.absolute else 1)


def unrolled_picture(
    matching: Matching, inspections: Sequence[Inspection], positions: Sequence[int], show: Show
) -> Picture:
    last = len(inspections) - 1
    listed = [Boxes.of(inspection.listing.defects, matching.diameter_mm) for inspection in inspections]
    runs = {
        run: pair.alignment.carry(listed[run])
        for (run, later), pair in matching.pairs.items()
        if later == last
    }
    runs[last] = listed[last]

    def draw(figure: Figure) -> None:
        for axes, position in zip(_panels(figure, len(positions), 2), positions, strict=True):
            _draw_unrolled(axes, runs, matching.history.source[position].tolist(), show)
            axes.set_title(_readings(matching, inspections, position), fontsize=9)
        keys = [
            Patch(fill=False, edgecolor=_colour(run, last), label=str(inspections[run].date)) for run in runs
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 6))

    caption = (
        "The unrolled pipe, with every run moved onto the latest. The shaded boxes are the defect and its "
        "deepest reading in each earlier run; the title gives their depths, oldest first. A defect without a "
        "clock position is drawn right round the pipe."
    )
    return picture(draw, caption, 0.4 + 2.5 * math.ceil(len(positions) / 2))


def _readings(matching: Matching, inspections: Sequence[Inspection], position: int) -> str:
    depths = [
        percent(inspection.listing.defects["depth_frac"].iloc[row] if row >= 0 else math.nan)
        for inspection, row in zip(inspections, matching.history.source[position], strict=True)
    ]
    return f"{inspections[-1].listing.defects['id'].iloc[position][:24]}: {' → '.join(depths[-5:])}"


def _draw_unrolled(axes: Axes, runs: dict[int, Boxes], source: list[int], show: Show) -> None:
    last, scale = max(runs), show.distance.unit.scale
    subject = runs[last].take(np.array([source[last]]))
    centre_m, reach_m = subject.centre_m[0], 0.4 + 0.75 * subject.length_m[0]
    centre_deg = np.nan_to_num(subject.clock_deg[0], nan=180)
    reach_deg = (
        min(180, 45 + 0.75 * np.nan_to_num(subject.width_deg[0]))
        if np.isfinite(subject.clock_deg[0])
        else 180
    )
    for run, boxes in runs.items():
        beyond_m = np.abs(boxes.centre_m - centre_m) - boxes.length_m / 2
        near = np.flatnonzero(beyond_m < reach_m)
        near = near[np.argsort(beyond_m[near], kind="stable")[:_MOST_BOXES]]
        colour, own = _colour(run, last), np.array([source[run]] if source[run] >= 0 else [], dtype=int)
        for rows, fill in ((near, "none"), (own, (colour, 0.25))):
            corners = _corners(boxes.take(rows), centre_deg) / [scale, 1]
            axes.add_collection(
                PolyCollection(list(corners), facecolors=fill, edgecolors=colour, linewidths=0.9)
            )
    axes.set_xlim((centre_m - reach_m) / scale, (centre_m + reach_m) / scale)
    axes.set_ylim(centre_deg + reach_deg, centre_deg - reach_deg)
    axes.set(xlabel=show.distance.label("Distance"), ylabel="Clock")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_locator(MultipleLocator(30 if reach_deg < 100 else 90))
    axes.yaxis.set_major_formatter(lambda degrees, _: clock(degrees))


def _corners(boxes: Boxes, centre_deg: float) -> Floats:
    """The pipe is cut open opposite `centre_deg`, so that a box across 12 o'clock stays whole."""
    around_deg = centre_deg + np.nan_to_num(turn_deg(boxes.clock_deg - centre_deg))
    width_deg = np.where(np.isnan(boxes.clock_deg), 360, np.nan_to_num(boxes.width_deg, nan=3))
    signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    return np.c_[boxes.centre_m, around_deg][:, None] + signs * np.c_[boxes.length_m, width_deg][:, None] / 2
