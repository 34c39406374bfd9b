"""Divides a line that has no inspection into segments of like soil, protection and pipe."""

from dataclasses import replace

import numpy as np

from forecast.arrays import Floats
from forecast.inputs.soil.exposure import exposure_along
from forecast.inputs.soil.rows import CLOSE_INTERVAL_M, Span
from forecast.inputs.soil.segments import LineSoil
from forecast.soil.power_law import pit_depth_mm
from forecast.soil.validity import check_validity

# Close readings are taken a cell at a time, by the worst. Neighbouring cells in one band of potential join.
CELL_M, BAND_V = 100.0, 0.05
_SHORTEST_M = 0.5


def divide(line: LineSoil, span_m: Span, also_at_m: Floats) -> tuple[Floats, Floats]:
    """The start and end of each segment. Every row of the soil table, and each of `also_at_m`, starts one."""
    fixed_m = _bounds_m(np.concatenate([line.from_m, line.to_m, also_at_m]), span_m)
    if line.readings is None:
        return fixed_m[:-1], fixed_m[1:]
    cells_m = _bounds_m(np.append(fixed_m, _grid_m(span_m)), span_m)
    exposure = exposure_along(line, cells_m[:-1], cells_m[1:])
    band = np.nan_to_num(np.ceil(exposure.potential_v / BAND_V - 1e-9))
    changes = (
        (np.diff(band) != 0) | np.diff(exposure.uncovered) | (np.diff(exposure.stretch[exposure.soil]) != 0)
    )
    bounds_m = _bounds_m(np.append(fixed_m, cells_m[1:-1][changes]), span_m)
    return bounds_m[:-1], bounds_m[1:]


def by_cells(line: LineSoil, span_m: Span, seed: int) -> LineSoil:
    """A table with a row every few metres, thinned to the most corrosive row of each cell."""
    if line.elsewhere < 2 or np.median(line.to_m - line.from_m) > CLOSE_INTERVAL_M:
        return line
    age_yr = np.nan_to_num(line.age_yr, nan=0.0)
    law = check_validity(line.model, line.soils, age_yr, seed)
    depth_mm = pit_depth_mm(law.k_used, law.alpha_used, law.t0_yr, age_yr)
    cells_m = np.append(_grid_m(span_m), span_m[1])
    at_m = np.append(cells_m[:-1], line.from_m[(line.from_m > span_m[0]) & (line.from_m < span_m[1])])
    row = line.soil_at(at_m)
    at_m, row = at_m[row != line.elsewhere], row[row != line.elsewhere]
    cell = np.searchsorted(cells_m, at_m, side="right") - 1
    order = np.lexsort((-depth_mm[row], cell))
    cell, first = np.unique(cell[order], return_index=True)
    row = row[order][first]
    opens = (np.diff(cell, prepend=-2) != 1) | (np.diff(depth_mm[row], prepend=-1) != 0)
    kept = np.append(row[opens], line.elsewhere)
    from_m, to_m = cells_m[cell[opens]], cells_m[cell[np.roll(opens, -1)] + 1]
    return replace(line, from_m=from_m, to_m=to_m, soils=line.soils.take(kept), age_yr=line.age_yr[kept])


def weakest_m(line: LineSoil, from_m: Floats, to_m: Floats) -> Floats:
    """Where to dig in each segment: at its least negative reading, or else in its middle."""
    place_m = (from_m + to_m) / 2
    if (readings := line.readings) is not None:
        inside = (readings.distance_m > from_m[0]) & (readings.distance_m < to_m[-1])
        at_m, volts = readings.distance_m[inside], readings.potential_v[inside]
        segment = np.searchsorted(from_m, at_m, side="right") - 1
        order = np.lexsort((np.abs(at_m - place_m[segment]), -volts, segment))
        read, first = np.unique(segment[order], return_index=True)
        place_m[read] = at_m[order][first]
    return place_m


def _grid_m(span_m: Span) -> Floats:
    return np.arange(*span_m, CELL_M)


def _bounds_m(at_m: Floats, span_m: Span) -> Floats:
    inner_m = np.unique(at_m[(at_m > span_m[0] + _SHORTEST_M) & (at_m < span_m[1] - _SHORTEST_M)])
    return np.concatenate([span_m[:1], inner_m[np.diff(inner_m, prepend=-np.inf) > _SHORTEST_M], span_m[1:]])
