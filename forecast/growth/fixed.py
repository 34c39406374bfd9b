"""Growth at the rates that the project states."""

import numpy as np

from forecast.arrays import Bools
from forecast.growth.base import GrowthFit, LinearGrowth
from forecast.inputs.defects import Defects
from forecast.notes import Note
from forecast.project.sections.growth import GrowthSection

# NACE SP0502's pitting rate for when nothing is known (second-hand).
NACE_RATE_MM_PER_YR = 0.4


def fixed_growth(stated: GrowthSection, defects: Defects, used_for: Bools | None = None) -> GrowthFit:
    """`used_for` marks the defects that another model leaves to these rates; the notes speak of them only."""
    rate = NACE_RATE_MM_PER_YR if stated.rate_mm_per_yr is None else stated.rate_mm_per_yr
    std = stated.rate_std_mm_per_yr or 0.0
    inner_rate = rate if stated.internal_rate_mm_per_yr is None else stated.internal_rate_mm_per_yr
    inner_std = std if stated.internal_rate_std_mm_per_yr is None else stated.internal_rate_std_mm_per_yr

    def by_surface(outer: float, inner: float) -> np.ndarray:
        return np.select([defects.external, defects.internal], [outer, inner], max(outer, inner))

    on_general_rate = ~defects.internal | (stated.internal_rate_mm_per_yr is None)
    count = int((on_general_rate if used_for is None else on_general_rate & used_for).sum())
    notes = []
    if count and stated.rate_mm_per_yr is None:
        text = f"No growth rate is given, so NACE's 0.4 mm/yr (16 mpy) is used for {count:,} defects."
        remedy = "State a rate under [growth], or add an earlier inspection or soil data."
        notes.append(Note(text, True, remedy, name="default_rate"))
    elif count and stated.rate_std_mm_per_yr is None:
        notes.append(Note("No rate_std is given, so the rate counts as exact and StD[d/t] does not grow."))
    return GrowthFit(
        model="fixed",
        description="A fixed rate of growth in depth",
        growth=LinearGrowth(by_surface(rate, inner_rate), by_surface(std, inner_std)),
        facts={
            "rate_mm_per_yr": rate,
            "rate_std_mm_per_yr": std,
            "internal_rate_mm_per_yr": inner_rate,
            "internal_rate_std_mm_per_yr": inner_std,
        },
        notes=tuple(notes),
    )
