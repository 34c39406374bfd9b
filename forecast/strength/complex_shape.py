"""River-bottom profiles: DNV-RP-F101's progressive depth analysis (§6, §10), and B31G's effective area.

A profile is straight between its stations, which never go back.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecast.arrays import Floats, Values
from forecast.strength import b31g, part_b
from forecast.strength.capacity import remaining_strength
from forecast.strength.ranges import bounds

LEVELS = 50

# Part A's or B's equation for a single defect: wall, d/t, length, and the corroded share of that length.
Equation = Callable[[Values, Values, Values, Values], Floats]


class Level(NamedTuple):
    """One depth level: the patch above it, and the weakest pit or row of pits below it."""

    level_mm: float
    patch_depth_mm: float
    patch_mpa: float
    wall_mm: float  # te, of the pipe that is as strong as the patch
    pit_depth_mm: float = np.nan  # in that pipe
    pit_length_mm: float = np.nan
    pit_share: float = np.nan
    pit_mpa: float = np.inf


@dataclass(frozen=True, eq=False)
class DepthAnalysis:
    mean_depth_mm: float
    total_mpa: float  # the mean depth over the whole length
    single_mpa: float  # the greatest depth over the whole length
    levels: tuple[Level, ...]

    @property
    def level_mpa(self) -> Floats:
        return np.array([min(level.patch_mpa, level.pit_mpa) for level in self.levels])

    @property
    def weakest(self) -> Level:
        return self.levels[self.level_mpa.argmin()]

    @property
    def pressure_mpa(self) -> float:
        """The least of the total and of all levels, but no less than the single defect's (step 16)."""
        return max(min(self.total_mpa, float(self.level_mpa.min())), self.single_mpa)


def progressive_depth(
    diameter_mm: float,
    wall_mm: float,
    station_mm: Floats,
    depth_mm: Floats,
    equation: Equation,
    deepened_mm: float = 0.0,
) -> DepthAnalysis:
    """A profile's pressure by RP-F101's progressive depth analysis (October 2004, §6 and §10).

    At each of 50 levels the patch is the profile clipped at that level. The pits below it are combined in a
    wall te = P D / (2 fu + P), where P is the patch's failure pressure. Valid under internal pressure alone.

    Args:
        diameter_mm, wall_mm: the outside diameter D and the wall t.
        station_mm, depth_mm: the greatest depth at each place along the pipe.
        equation: a single defect's pressure, from the wall, d/t, length and corroded share of that length.
        deepened_mm: sinks the profile and its levels together, so the same pits are followed through time.

    >>> def by_part_b(wall_mm, depth_frac, length_mm, _):
    ...     return part_b.failure_pressure_mpa(610, wall_mm, 455, depth_frac, length_mm)
    >>> found = progressive_depth(610, 8, np.array([0, 100, 200.0]), np.array([0, 4, 0.0]), by_part_b)
    >>> round(found.single_mpa, 1), round(found.pressure_mpa, 1)
    (8.2, 9.9)
    """
    length_mm = float(station_mm[-1] - station_mm[0])
    mean_mm = float(np.trapezoid(depth_mm, station_mm)) / length_mm + deepened_mm

    def whole(deep_mm: float) -> float:
        return equation(wall_mm, deep_mm / wall_mm, length_mm, 1.0).item()

    levels = []
    for cut_mm in np.linspace(0, depth_mm.max(), LEVELS + 1)[1:].tolist():
        start_mm, end_mm, below_mm2 = _pits(station_mm, depth_mm - cut_mm)
        level_mm, patch_mm = cut_mm + deepened_mm, mean_mm - float(below_mm2.sum()) / length_mm
        te_mm = equivalent_wall_mm(diameter_mm, wall_mm, patch_mm / wall_mm, length_mm)
        area_mm2 = below_mm2 + (level_mm - (wall_mm - te_mm)) * (end_mm - start_mm)
        pits = (
            _weakest_pits(te_mm, start_mm, end_mm, area_mm2, equation) if len(start_mm) and te_mm > 0 else ()
        )
        levels.append(Level(level_mm, patch_mm, whole(patch_mm), te_mm, *pits))
    return DepthAnalysis(mean_mm, whole(mean_mm), whole(depth_mm.max() + deepened_mm), tuple(levels))


def equivalent_wall_mm(diameter_mm: float, wall_mm: float, depth_frac: float, length_mm: float) -> float:
    """te = P D / (2 fu + P), with P the failure pressure of the patch. fu cancels."""
    per_fu = float(part_b.failure_pressure_mpa(diameter_mm, wall_mm, 1.0, depth_frac, length_mm))
    return per_fu * diameter_mm / (2 + per_fu)


def _pits(station_mm: Floats, below_mm: Floats) -> tuple[Floats, Floats, Floats]:
    """The start, end and area of each stretch in which `below_mm` is positive."""
    x, y = np.pad(station_mm, 1, mode="edge"), np.pad(below_mm, 1)
    enters, leaves = (y[:-1] <= 0) & (y[1:] > 0), (y[:-1] > 0) & (y[1:] <= 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing_mm = x[:-1] + np.diff(x) * y[:-1] / (y[:-1] - y[1:])
    left_mm, right_mm = np.where(enters, crossing_mm, x[:-1]), np.where(leaves, crossing_mm, x[1:])
    strips_mm2 = (right_mm - left_mm) * (np.maximum(y[:-1], 0) + np.maximum(y[1:], 0)) / 2
    start_mm, end_mm = left_mm[enters], right_mm[leaves]
    real = end_mm > start_mm
    return start_mm[real], end_mm[real], np.add.reduceat(strips_mm2, np.flatnonzero(enters))[real]


def _weakest_pits(
    wall_mm: float, start_mm: Floats, end_mm: Floats, area_mm2: Floats, equation: Equation
) -> tuple[float, ...]:
    first, last = np.triu_indices(len(start_mm))
    length_mm, areas_mm2, corroded_mm = (
        end_mm[last] - start_mm[first],
        bounds(area_mm2),
        bounds(end_mm - start_mm),
    )
    depth_mm = (areas_mm2[last + 1] - areas_mm2[first]) / length_mm
    share = (corroded_mm[last + 1] - corroded_mm[first]) / length_mm
    pressure_mpa = equation(wall_mm, depth_mm / wall_mm, length_mm, share)
    return tuple(
        float(column[pressure_mpa.argmin()]) for column in (depth_mm, length_mm, share, pressure_mpa)
    )


class EffectiveArea(NamedTuple):
    start_mm: float
    length_mm: float
    mean_depth_mm: float
    burst_mpa: float


def effective_area(
    diameter_mm: float, wall_mm: float, flow_stress_mpa: float, station_mm: Floats, depth_mm: Floats
) -> EffectiveArea:
    """The weakest stretch between any two stations, by 2 t flow / D · (1 − A/A0) / (1 − A/(A0 M)).

    A/A0 is the stretch's mean d/t, and M is that of Modified B31G. This is the method of RSTRENG.

    Args:
        diameter_mm, wall_mm: the outside diameter D and the wall t.
        flow_stress_mpa: from `b31g.flow_stress_mpa`.
        station_mm, depth_mm: the greatest depth at each place along the pipe.

    Valid to a greatest d/t of 0.80. Source: ASME B31G, second-hand.

    >>> round(effective_area(610, 8, 427, np.array([0, 100, 200.0]), np.array([0, 4, 0.0])).burst_mpa, 1)
    9.4
    """
    first, last = np.nonzero(station_mm > station_mm[:, None])
    areas_mm2 = bounds(np.diff(station_mm) * (depth_mm[1:] + depth_mm[:-1]) / 2)
    length_mm = station_mm[last] - station_mm[first]
    mean_mm = (areas_mm2[last] - areas_mm2[first]) / length_mm
    bulging = b31g.bulging_factor(b31g.length_ratio(length_mm, diameter_mm, wall_mm), modified=True)
    burst_mpa = 2 * wall_mm * flow_stress_mpa / diameter_mm * remaining_strength(mean_mm / wall_mm, bulging)
    return EffectiveArea(
        *(float(one[burst_mpa.argmin()]) for one in (station_mm[first], length_mm, mean_mm, burst_mpa))
    )
