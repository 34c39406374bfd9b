"""The reassessment interval for the pit measured at a dig (PHMSA report 330, step 7)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Bools, Floats
from forecast.assessment.crossing import STEP_YR, Timeline
from forecast.growth.base import Growth, depth_after
from forecast.inputs.soil.sites import SitePipes
from forecast.notes import Flag, Note
from forecast.strength import part_a
from forecast.strength.capacity import DEPTH_LIMIT
from forecast.strength.factors import CALIBRATED_STD, EDITION
from forecast.strength.sizing import Sizing

HORIZON_YR = 100.0
LIFE_FRACTION = 0.5  # NACE SP0502 (second-hand)
GAUGE_TOLERANCE_MM = 0.25
_ENDLESS_MM = 1e6
METHOD = f"half the remaining life by {EDITION}, Part A"


@dataclass(frozen=True, eq=False)
class Reassessment:
    """One entry per site; NaN or "" where the pipe or the pit is not known."""

    life_yr: Mapping[str, Floats]  # by source of growth; infinite beyond the horizon
    interval_yr: Floats
    governed_by: NDArray[np.object_]
    limit: NDArray[np.object_]
    flags: tuple[Flag, ...]
    notes: tuple[Note, ...]


def reassess(
    pipes: SitePipes, depth_mm: Floats, growths: Mapping[str, Growth], for_comparison: tuple[str, ...]
) -> Reassessment:
    """The fastest growth governs, other than those given only `for_comparison`. A NaN rate is no evidence."""
    assessed = pipes.known.all(axis=0) & ~np.isnan(depth_mm)
    pit = _MeasuredPit(pipes, depth_mm)
    lives = {
        name: np.where(assessed & ~np.isnan(growth.rate().mean), pit.life_yr(growth), np.nan)
        for name, growth in growths.items()
    }
    names = [name for name in growths if name not in for_comparison]
    candidates = np.nan_to_num([lives[name] for name in names], nan=np.inf, posinf=np.inf)
    first, life_yr = candidates.argmin(axis=0), np.minimum(candidates.min(axis=0), HORIZON_YR)
    then_yr = np.where(life_yr > 0, life_yr + STEP_YR, 0)
    depth, std = np.choose(first, [pit.size(growths[name], then_yr) for name in names])
    beyond = life_yr == HORIZON_YR
    cause = np.select([beyond, life_yr == 0], ["horizon", "unacceptable now"], np.array(names)[first])
    limit = np.select([~assessed | beyond, depth > DEPTH_LIMIT], ["", "depth"], "pressure")
    return Reassessment(
        life_yr=lives,
        interval_yr=np.where(assessed, LIFE_FRACTION * life_yr, np.nan),
        governed_by=np.where(assessed, cause, "").astype(object),
        limit=limit.astype(object),
        flags=_flags(pipes, assessed, life_yr, std),
        notes=_notes(pipes, assessed),
    )


class _MeasuredPit:
    def __init__(self, pipes: SitePipes, depth_mm: Floats) -> None:
        self.pipes, self.depth_frac = pipes, depth_mm / pipes.wall_mm
        tolerance_mm = np.nan_to_num(pipes.tolerance_mm, nan=GAUGE_TOLERANCE_MM)
        self.depth_std = tolerance_mm * Sizing(1.0, absolute=True).depth_std(pipes.wall_mm)
        self.length_mm = np.nan_to_num(pipes.pit_length_mm, nan=_ENDLESS_MM)

    def size(self, growth: Growth, years: Floats) -> tuple[Floats, Floats]:
        return depth_after(self.depth_frac, self.depth_std, self.pipes.wall_mm, growth, years)

    def life_yr(self, growth: Growth) -> Floats:
        timeline = Timeline(HORIZON_YR)
        step = timeline.failing_step(lambda years: self._acceptable(growth, years), len(self.depth_frac))
        return timeline.years_to_limit(step)

    def _acceptable(self, growth: Growth, years: Floats) -> Bools:
        pipes, (depth, std) = self.pipes, self.size(growth, years)
        factors = part_a.Factors.of(pipes.safety_class, std, absolute=True)
        allowable_mpa = part_a.allowable_pressure_mpa(
            pipes.diameter_mm, pipes.wall_mm, pipes.smts_mpa, depth, self.length_mm, factors
        )
        return allowable_mpa >= pipes.pressure_mpa


def _flags(pipes: SitePipes, assessed: Bools, life_yr: Floats, std: Floats) -> tuple[Flag, ...]:
    return (
        Flag("unacceptable_now", "The measured pit is unacceptable already", assessed & (life_yr == 0)),
        Flag(
            "length_unknown",
            "The pit has no length, so it is assessed as endless",
            assessed & np.isnan(pipes.pit_length_mm),
        ),
        Flag(
            "std_beyond_calibration",
            f"StD[d/t] passes {CALIBRATED_STD}, where RP-F101's factors end and are held",
            assessed & (std > CALIBRATED_STD),
        ),
        Flag(
            "no_interval",
            "An interval needs a pit depth, and the diameter, wall, grade or SMTS, and pressure",
            ~assessed & pipes.known.any(axis=0),
        ),
    )


def _notes(pipes: SitePipes, assessed: Bools) -> tuple[Note, ...]:
    if not (assessed & np.isnan(pipes.tolerance_mm)).any():
        return ()
    return (
        Note(
            f"A pit depth with no stated tolerance is taken as ±{GAUGE_TOLERANCE_MM} mm at 80 % confidence."
        ),
    )
