"""Where a soil model is used beyond what its data support."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import CHUNK, Bools, Floats, Index
from forecast.notes import Effect, Flag, Note
from forecast.soil.model import MOST_SULFATE_PPM, SoilModel
from forecast.soil.moments import YOUNGEST_PIT_YR
from forecast.soil.sampling import draw_batches
from forecast.soil.texture import CLASSES, soil_class
from forecast.soil.variables import INPUTS, LABELS, Soils

FAR_OUTSIDE = "far_outside_soil_data"
# Far is this factor past the data for what spans decades, and this share of their range for the rest.
_FAR_FACTOR, _FAR_SHARE = 1.5, 0.2


@dataclass(frozen=True, eq=False)
class Validity:
    """One entry per soil. k and α are the regressions' own, with any missing input at its class's mean."""

    set_name: NDArray[np.object_]
    k: Floats
    alpha: Floats
    k_used: Floats
    alpha_used: Floats
    t0_yr: Floats
    drawn: dict[str, Bools]
    far_outside: dict[str, Bools]  # by input, with age_yr
    flags: tuple[Flag, ...]  # only those that some soil raises

    def range_warnings(self, rows: Index, where: str) -> list[Note]:
        """One warning for the inputs that are far out of range in `rows`. `where` says which those are."""
        if not (names := [LABELS[name] for name, far in self.far_outside.items() if far[rows].any()]):
            return []
        text = (
            f"Far outside the soil model's data: {', '.join(names)} ({where}). Such a value earns no credit, "
            "and the forecast there is a guess."
        )
        remedy = "Check the unit. If it is right, rely on measured pits, or fit your own digs."
        return [Note(text, True, remedy, Effect.WHOLE_PLAN, FAR_OUTSIDE)]


def check_validity(model: SoilModel, soils: Soils, age_yr: Floats, seed: int) -> Validity:
    count, values = len(soils), {**soils.values, "age_yr": age_yr}
    k, alpha, k_used, alpha_used, t0_yr = np.empty((5, count))
    drawn = {name: np.zeros(count, dtype=bool) for name in INPUTS}
    held = np.zeros(count, dtype=bool)
    outside = {name: np.zeros(count, dtype=bool) for name in values}
    far = {name: np.zeros(count, dtype=bool) for name in values}
    for batch in draw_batches(model, soils, seed, CHUNK, as_given=True):
        k[batch.rows], alpha[batch.rows] = batch.central_k_alpha()
    low_k, low_alpha = np.zeros((2, count), dtype=bool)
    for batch in draw_batches(model, soils, seed, CHUNK):
        rows, law = batch.rows, batch.law
        k_used[rows], alpha_used[rows] = law.floored(*batch.central_k_alpha())
        low_k[rows], low_alpha[rows] = k_used[rows] == law.k_floor, alpha_used[rows] == law.alpha_floor
        t0_yr[rows] = law.t0_yr
        for name in law.inputs:
            drawn[name][rows] = np.isnan(values[name][rows])
        for name, limits in law.limits.items():
            excess = values[name][rows] - np.clip(values[name][rows], *limits)
            held[rows] |= law.slopes[name] * excess > 0
        for name in law.ranges.keys() & values.keys():
            low, high = law.ranges[name]
            outside[name][rows] = (values[name][rows] < low - 1e-9) | (values[name][rows] > high + 1e-9)
            far[name][rows] = _far_outside(name, values[name][rows], low, high)
    flags = [
        Flag("negative_k", "The regression fails in this soil (k ≤ 0), so k is at its floor", k <= 0),
        Flag("low_k", "k is below the model's floor, which is used instead", (k > 0) & low_k),
        Flag("low_alpha", "α is below the model's floor, which is used instead", low_alpha),
        Flag("young_pipe", "The pipe is less than a year past t0", age_yr < t0_yr + YOUNGEST_PIT_YR),
        Flag("input_held", "An input is more aggressive than the limit at which the model holds it", held),
        *(_outside(name, rows) for name, rows in outside.items()),
        Flag(
            FAR_OUTSIDE, "An input is far outside the soil model's data", np.any(list(far.values()), axis=0)
        ),
        Flag(
            "texture_not_fitted",
            "The texture is unknown or has no coefficients of its own",
            ~np.isin(soils.texture, list(model.sets)) & (len(model.sets) > 1),
        ),
        Flag(
            "inputs_drawn",
            "Missing inputs are drawn from their distributions for the soil class",
            np.any(list(drawn.values()), axis=0),
        ),
    ]
    set_name = soil_class(soils.texture)
    for name in CLASSES:
        set_name[set_name == name] = model.set_name(name)
    raised = tuple(flag for flag in flags if flag.rows.any())
    return Validity(set_name, k, alpha, k_used, alpha_used, t0_yr, drawn, far, raised)


def _far_outside(name: str, value: Floats, low: float, high: float) -> Bools:
    if name == "resistivity_ohm_m":
        return (value < low / _FAR_FACTOR) | (value > high * _FAR_FACTOR)
    if name == "sulfate_ppm":
        return value > min(high * _FAR_FACTOR, max(high, MOST_SULFATE_PPM))
    if name.endswith("_ppm"):  # next to none of an ion is ordinary
        return value > high * _FAR_FACTOR
    margin = _FAR_SHARE * (high - low)
    return (value < low - margin) | (value > high + margin)


def _outside(name: str, rows: Bools) -> Flag:
    short = "bulk_density" if name.startswith("bulk") else name.split("_")[0]
    return Flag(f"{short}_out_of_range", f"The {LABELS[name]} is outside the soil model's fitted range", rows)
