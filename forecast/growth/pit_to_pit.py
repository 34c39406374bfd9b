"""`model = "pit-to-pit"`: the difference of two depths over the time between them."""

from collections.abc import Sequence

import numpy as np

from forecast.arrays import Floats
from forecast.growth.base import GrowthFit, LinearGrowth
from forecast.growth.bayesian.readings import Readings
from forecast.growth.fixed import fixed_growth
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.matching.match import Matching
from forecast.notes import Flag, Note
from forecast.project.file import Project

# Our own choice: about 4 mpy, so that a reading that happens to fall never means "no corrosion".
DEFAULT_FLOOR_MM_PER_YR = 0.1


def floor_mm_per_yr(project: Project) -> float:
    stated = project.growth.floor_mm_per_yr
    return DEFAULT_FLOOR_MM_PER_YR if stated is None else stated


def measured_rates(readings: Readings) -> tuple[Floats, Floats]:
    """Rate = (d₂ − d₁) / Δt and StD = √(σ₁² + σ₂²) / Δt, in mm/yr, from the last two readings.

    Without an earlier reading, d₁ is the threshold of the last run that looked. NaN where none did.
    """
    rate, std = np.full((2, len(readings)), np.nan)
    linked = np.isfinite(readings.depth_mm[:, :-1])
    usable = np.where(linked.any(axis=1, keepdims=True), linked, readings.unreported[:, :-1])
    for run, rows in enumerate(usable.T):
        before_mm = np.where(linked[:, run], readings.depth_mm[:, run], readings.threshold_mm[:, run])
        rate[rows] = (readings.depth_mm[:, -1] - before_mm)[rows] / -readings.years[run]
        std[rows] = np.hypot(readings.std_mm[rows, run], readings.std_mm[rows, -1]) / -readings.years[run]
    return rate, std


def pit_to_pit_growth(
    project: Project, inspections: Sequence[Inspection], defects: Defects, matching: Matching
) -> GrowthFit:
    readings, floor = Readings.of(matching.history, inspections, defects.wall_mm), floor_mm_per_yr(project)
    rate, std = measured_rates(readings)
    matched, unknown = np.isfinite(readings.depth_mm[:, :-1]).any(axis=1), np.isnan(rate)
    fallback = fixed_growth(project.growth, defects, used_for=unknown)
    stated_rate, stated_variance = fallback.growth.rate()
    flags = (
        Flag("rate_floored", "Its measured rate is below the floor, which is used instead", rate < floor),
        Flag(
            "rate_from_threshold", "It is taken to have grown from an earlier threshold", ~matched & ~unknown
        ),
        Flag("rate_not_measured", "No earlier run covered it, so it takes the fixed rate", unknown),
    )
    counts = {flag.name: int(flag.rows.sum()) for flag in flags}
    return GrowthFit(
        model="pit-to-pit",
        description="Pit-to-pit: each defect's change in depth between its last two readings",
        growth=LinearGrowth(
            np.where(unknown, stated_rate, np.maximum(rate, floor)),
            np.where(unknown, np.sqrt(stated_variance), std),
        ),
        facts={"floor_mm_per_yr": floor, "matched": int(matched.sum()), **counts},
        flags=flags,
        notes=(*_notes(project, counts), *fallback.notes),
    )


def _notes(project: Project, counts: dict[str, int]) -> list[Note]:
    unit = project.units.rate
    floor = f"{floor_mm_per_yr(project) / unit.scale:.3g} {unit.symbol}"
    whose = "the default" if project.growth.floor_mm_per_yr is None else "the project's"
    notes = [
        Note(f"Rates below {whose} floor of {floor} are raised to it: {counts['rate_floored']:,} of them.")
    ]
    if count := counts["rate_from_threshold"]:
        text = (
            f"Defects without an earlier reading ({count:,}) are taken to have grown from that run's "
            "reporting threshold, which is inferred from its listing unless stated."
        )
        notes.append(Note(text))
    return notes
