"""The pipe cut along its top and laid flat, with every feature as a box."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from forecast.output.digs.pen import Pen
from forecast.output.digs.site import CORROSION, DUE, REPAIRED, VANISHED, Row, Site
from forecast.output.pdf_text import SOFT
from forecast.output.plotting import INK
from forecast.output.wording import Shown

Box: TypeAlias = tuple[float, float, float, float]
RED, BLUE, RULE, WASH = "#B8400A", "#0072B2", "#C5CCD4", "#FDF3D9"
_SMALLEST = 1.6  # points, so that the least pit shows
# The edge, fill and dash of each kind. They differ in grey print too.
STYLES: dict[str, tuple[str, str | None, int]] = {
    "repaired": (SOFT, None, 0),
    "corrosion": (BLUE, "#BFDCEC", 0),
    "other feature": (INK, "#8A94A0", 0),
    "seen earlier only": (RED, None, 2),
    "due": (RED, "#F2B27A", 0),
    "lead defect": (RED, RED, 0),
}
_STYLE_OF = {CORROSION: "corrosion", DUE: "due", REPAIRED: "repaired", VANISHED: "seen earlier only"}


@dataclass(frozen=True)
class Panel:
    """The pipe from `from_m` to `to_m`, in a box on the page. 12 o'clock is at the top and at the bottom."""

    left: float
    top: float
    width: float
    height: float
    from_m: float
    to_m: float
    circumference_mm: float

    def x(self, distance_m: float) -> float:
        share = (distance_m - self.from_m) / (self.to_m - self.from_m)
        return self.left + self.width * min(max(share, 0), 1)

    def y(self, clock_deg: float) -> float:
        return self.top + self.height * clock_deg / 360

    def band(self, from_m: float, to_m: float) -> Box:
        return self.x(from_m), self.top, max(self.x(to_m) - self.x(from_m), _SMALLEST), self.height

    def boxes(self, feature: Row) -> Iterator[Box]:
        """Two for a feature across 12 o'clock, and a band right round for one without a clock."""
        x, top, wide, high = self.band(feature.distance_m, feature.end_m)
        if math.isnan(feature.clock_deg):
            yield x, top, wide, high
            return
        share = 0 if math.isnan(feature.width_mm) else min(feature.width_mm / self.circumference_mm, 1)
        half = max(share * high, _SMALLEST) / 2
        for turn in (-360, 0, 360):
            centre = self.y(feature.clock_deg + turn)
            upper, lower = max(centre - half, top), min(centre + half, top + high)
            if lower > upper:
                yield x, upper, wide, lower - upper


def draw_pipe(pen: Pen, panel: Panel, site: Site, origin_m: float, distance: Shown) -> None:
    """The scale along the pipe counts from `origin_m`."""

    def shows(from_m: float, to_m: float) -> bool:
        return to_m >= panel.from_m and from_m <= panel.to_m

    pen.boxes([panel.band(site.dig.start_m, site.dig.end_m)], None, WASH)
    for repair in (one for one in site.repairs if shows(one.start_m, one.end_m)):
        x, top, wide, high = band = panel.band(repair.start_m, repair.end_m)
        pen.boxes([band], SOFT, "#E9ECEF" if repair.restores_strength else None, 0.4, dash=1)
        if wide > 22:
            y = top + (7 if repair.restores_strength else high - 3)
            pen.text(x + wide / 2, y, repair.kind, 6, colour=SOFT, align="centre")
    _axes(pen, panel, origin_m, distance)
    seams = [
        (panel.x(one.start_m), y, panel.x(panel.to_m if math.isnan(one.end_m) else one.end_m), y)
        for one in site.joints.values()
        if not math.isnan(y := panel.y(one.seam_clock_deg))
    ]
    pen.lines(seams, INK, 0.7, dash=4)
    welds = [panel.x(at_m) for at_m in site.welds_m if shows(at_m, at_m)]
    pen.lines([(x, panel.top - 2, x, panel.top + panel.height + 2) for x in welds], INK, 1.8)
    by_style: dict[tuple[str, bool], list[tuple[float, float, float, float]]] = defaultdict(list)
    for feature in (one for one in site.features if shows(one.distance_m, one.end_m)):
        style = "lead defect" if site.leads(feature) else _STYLE_OF.get(feature.kind, "other feature")
        by_style[style, math.isnan(feature.clock_deg)] += panel.boxes(feature)
    for style, (edge, fill, dash) in STYLES.items():
        pen.boxes(by_style[style, True], edge, None, dash=3)
        pen.boxes(by_style[style, False], edge, fill, dash=dash)


def number_features(pen: Pen, panel: Panel, features: list[Row]) -> None:
    """Numbers in a row above the panel, each with a line to its feature. `features` are in order."""
    centres = [panel.x((one.distance_m + one.end_m) / 2) for one in features]
    places: list[float] = []
    for still, centre in zip(range(len(centres), 0, -1), centres, strict=True):
        after = places[-1] + 13 if places else centre
        places.append(min(max(centre, after), panel.left + panel.width - 13 * (still - 1)))
    leaders = []
    for number, (feature, centre, x) in enumerate(zip(features, centres, places, strict=True), 1):
        pen.text(x, panel.top - 5, str(number), 7.5, bold=True, align="centre")
        y = panel.top if math.isnan(feature.clock_deg) else panel.y(feature.clock_deg)
        leaders.append((x, panel.top - 3, centre, y))
    pen.lines(leaders, INK, 0.3)


def _axes(pen: Pen, panel: Panel, origin_m: float, distance: Shown) -> None:
    left, right, bottom = panel.left, panel.left + panel.width, panel.top + panel.height
    pen.lines([(left, panel.y(deg), right, panel.y(deg)) for deg in (90, 180, 270)], RULE, 0.3)
    pen.boxes([(left, panel.top, panel.width, panel.height)], SOFT)
    scale = distance.unit.scale
    low, high = (panel.from_m - origin_m) / scale, (panel.to_m - origin_m) / scale
    power = 10.0 ** math.floor(math.log10((high - low) / 8))
    step = next(times * power for times in (1, 2, 5, 10) if times * power >= (high - low) / 10)
    ticks = []
    for count in range(math.ceil(low / step - 1e-6), math.floor(high / step) + 1):
        x = panel.x(origin_m + count * step * scale)
        ticks.append((x, bottom, x, bottom + 2.5))
        pen.text(x, bottom + 9.5, f"{round(count * step, 6):,.10g}", 6.5, colour=SOFT, align="centre")
    pen.lines(ticks, SOFT)
