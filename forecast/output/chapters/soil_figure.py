"""Potential, soil, depths and rates on one distance axis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from forecast.analysis.evidence import Evidence
from forecast.arrays import Bools, Floats
from forecast.inputs.soil.segments import LineSoil
from forecast.inputs.soil.uninspected import Uninspected
from forecast.output.document import Picture
from forecast.output.plotting import BLUE, GREEN, GREY, INK, ORANGE, RED, picture, plain_log_ticks
from forecast.output.wording import Show
from forecast.soil.protection import CRITERION_V
from forecast.soil.variables import LABELS, UNITS

_MOST_POINTS, _MOST_SOIL_PANELS = 3000, 2
_SOIL_INPUTS = (
    "resistivity_ohm_m",
    "ph",
    "chloride_ppm",
    "coating",
    "water_pct",
    "sulfate_ppm",
    "bicarbonate_ppm",
)


def along_the_line(evidence: Evidence, show: Show) -> Picture:
    if evidence.exposure is None:
        raise ValueError("the project has no [soil] section")
    line, used_v = evidence.exposure.line, evidence.exposure.potential_v
    panels, names = _Panels(evidence, line, show), _soil_inputs(line)

    def draw(figure: Figure) -> None:
        potential, *soils, depth, rate = figure.subplots(
            3 + len(names), sharex=True, height_ratios=[1.5, *[0.8] * len(names), 1.5, 1]
        )
        panels.potential(potential, used_v)
        for axes, name in zip(soils, names, strict=True):
            panels.soil(axes, name)
        if evidence.uninspected:
            panels.segments(depth, rate, evidence.uninspected)
        else:
            panels.defects(depth, rate)
        depth.set(ylabel="Depth\n(% of wall)", ylim=(0, None))
        rate.set(ylabel=f"Rate\n({show.rate.unit.symbol})", ylim=(0, 1.1 * rate.get_ylim()[1]))
        rate.set(xlabel=show.distance.label("Distance"), xlim=panels.span_m / show.distance.unit.scale)
        for axes in (potential, depth):
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0)
        figure.align_ylabels()

    caption = (
        "Along the line. Above the dashed line, the potential falls short of the criterion for protection."
    )
    return picture(draw, caption, 4.2 + 0.8 * len(names))


def _soil_inputs(line: LineSoil) -> list[str]:
    """Those that vary along the line come first."""
    known = {name: np.unique(values[~np.isnan(values)]) for name, values in line.soils.values.items()}
    given = [name for name in _SOIL_INPUTS if len(known[name])]
    return ([name for name in given if len(known[name]) > 1] or given[:1])[:_MOST_SOIL_PANELS]


class _Panels:
    def __init__(self, evidence: Evidence, line: LineSoil, show: Show) -> None:
        self._evidence, self._line, self._show = evidence, line, show
        self._scale, predicted = show.distance.unit.scale, evidence.uninspected
        if predicted:
            self.span_m = np.array([predicted.from_m.min(), predicted.to_m.max()])
        else:
            known_m = np.append(evidence.defects.distance_m, line.span_m or ())
            ends_m = np.array([known_m.min(), known_m.max()]) if len(known_m) else np.zeros(2)
            self.span_m = ends_m + np.array([-1, 1]) * max(0.02 * np.ptp(ends_m), 10)

    def potential(self, axes: Axes, used_v: Floats) -> None:
        line, predicted = self._line, self._evidence.uninspected
        if (readings := line.readings) is not None:
            kept = _highest(readings.distance_m, readings.potential_v)
            at, millivolts = readings.distance_m[kept] / self._scale, 1e3 * readings.potential_v[kept]
            axes.plot(at, millivolts, ".", color=GREY, markersize=2 if len(at) > 100 else 6, label="Reading")
        elif not predicted:
            self._steps(axes, *self._stretches(1e3 * line.soils.values["potential_v"]), color=GREY)
        if predicted:
            table = predicted.segments
            self._steps(axes, table["from_m"], table["to_m"], table["potential_mv"], color=BLUE, label="Used")
        else:
            exposed = ~self._evidence.defects.internal
            self._points(axes, 1e3 * used_v, exposed & ~np.isnan(used_v), BLUE, "Used at a defect")
        axes.axhline(1e3 * CRITERION_V, color=RED, linestyle="--", linewidth=1, label="−850 mV criterion")
        axes.set_ylabel("Potential\n(mV)")

    def soil(self, axes: Axes, name: str) -> None:
        values = self._line.soils.values[name]
        self._steps(axes, *self._stretches(values), color=GREEN)
        label = LABELS[name] if name == "ph" else LABELS[name].split()[0].capitalize()
        axes.set_ylabel(f"{label}\n({UNITS[name]})" if UNITS[name] else label)
        if 0 < 20 * np.nanmin(values) < np.nanmax(values):
            axes.set_yscale("log")
            plain_log_ticks(axes.yaxis)

    def defects(self, depth: Axes, rate: Axes) -> None:
        defects = self._evidence.defects
        rates = self._evidence.fit.growth.rate().mean / self._show.rate.unit.scale
        for rows, colour, label in (
            (defects.internal, GREY, "Internal"),
            (~defects.internal, BLUE, "External"),
        ):
            if rows.any() or label == "External":
                self._points(depth, 100 * defects.depth_frac, rows, colour, label)
                self._points(rate, rates, rows, colour, label)

    def segments(self, depth: Axes, rate: Axes, predicted: Uninspected) -> None:
        table, defects = predicted.segments, self._evidence.defects
        ends, percent = (table["from_m"], table["to_m"]), 100 / defects.wall_mm[0]
        low, high = (_doubled(np.minimum(percent * table[f"depth_{one}_mm"], 100)) for one in ("p05", "p95"))
        at = np.column_stack(ends).ravel() / self._scale
        depth.fill_between(at, low, high, color=BLUE, alpha=0.18, lw=0, label="5 to 95 %")
        expected = np.minimum(percent * table["depth_mean_mm"], 100)
        self._steps(depth, *ends, expected, color=BLUE, label="Expected deepest pit")
        if predicted.measured.any():
            self._points(depth, 100 * defects.depth_frac, predicted.measured, ORANGE, "Left by a dig")
        depth.axhline(100, color=INK, linewidth=0.8)
        self._steps(rate, *ends, table["rate_mm_per_yr"] / self._show.rate.unit.scale, color=BLUE)

    def _stretches(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The whole span in pieces, each with the value of its row of the soil table or the general one."""
        line = self._line
        at_m = np.unique(np.clip(np.concatenate([line.from_m, line.to_m, self.span_m]), *self.span_m))
        return at_m[:-1], at_m[1:], values[line.soil_at((at_m[:-1] + at_m[1:]) / 2)]

    def _steps(
        self, axes: Axes, from_m: Floats, to_m: Floats, values: Floats, color: str, label: str = ""
    ) -> None:
        at = np.column_stack([from_m, to_m]).ravel() / self._scale
        axes.plot(at, _doubled(values), color=color, label=label, linewidth=1.3 if len(at) < 400 else 0.6)

    def _points(self, axes: Axes, values: Floats, rows: Bools, colour: str, label: str) -> None:
        at_m, values = self._evidence.defects.distance_m[rows], values[rows]
        kept = _highest(at_m, values)
        size = 4 if len(kept) < 200 else 2
        axes.plot(at_m[kept] / self._scale, values[kept], "o", color=colour, markersize=size, label=label)


def _doubled(values: Floats) -> Floats:
    return np.repeat(np.asarray(values), 2)


def _highest(at_m: Floats, values: Floats) -> np.ndarray:
    """Where there are too many points to draw, the highest of each short stretch."""
    if len(at_m) <= _MOST_POINTS:
        return np.arange(len(at_m))
    cell = np.digitize(at_m, np.linspace(at_m.min(), at_m.max(), _MOST_POINTS))
    order = np.lexsort((-values, cell))
    return order[np.unique(cell[order], return_index=True)[1]]
