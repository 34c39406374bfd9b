"""Where a soil model is used beyond what its data support."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import CHUNK, Bools, Floats
from forecast.notes import Flag
from forecast.soil.model import SoilModel
from forecast.soil.moments import YOUNGEST_PIT_YR
from forecast.soil.sampling import draw_batches
from forecast.soil.texture import CLASSES, soil_class
from forecast.soil.variables import INPUTS, LABELS, Soils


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
    flags: tuple[Flag, ...]  # only those that some soil raises


def check_validity(model: SoilModel, soils: Soils, age_yr: Floats, seed: int) -> Validity:
    count, values = len(soils), {**soils.values, "age_yr": age_yr}
    k, alpha, k_used, alpha_used, t0_yr = np.empty((5, count))
    drawn = {name: np.zeros(count, dtype=bool) for name in INPUTS}
    held = np.zeros(count, dtype=bool)
    outside = {name: np.zeros(count, dtype=bool) for name in values}
    for batch in draw_batches(model, soils, seed, CHUNK):
        rows, law = batch.rows, batch.law
        k[rows], alpha[rows] = batch.central_k_alpha()
        k_used[rows], alpha_used[rows] = law.floored(k[rows], alpha[rows])
        t0_yr[rows] = law.t0_yr
        for name in law.inputs:
            drawn[name][rows] = np.isnan(values[name][rows])
        for name, limits in law.limits.items():
            excess = values[name][rows] - np.clip(values[name][rows], *limits)
            held[rows] |= law.slopes[name] * excess > 0
        for name in law.ranges.keys() & values.keys():
            low, high = law.ranges[name]
            outside[name][rows] = (values[name][rows] < low - 1e-9) | (values[name][rows] > high + 1e-9)
    flags = [
        Flag("negative_k", "The regression fails in this soil (k ≤ 0), so k is at its floor", k <= 0),
        Flag("low_k", "k is below the model's floor, which is used instead", (k > 0) & (k < k_used)),
        Flag("low_alpha", "α is below the model's floor, which is used instead", alpha < alpha_used),
        Flag("young_pipe", "The pipe is less than a year past t0", age_yr < t0_yr + YOUNGEST_PIT_YR),
        Flag("input_held", "An input is more aggressive than the limit at which the model holds it", held),
        *(_outside(name, rows) for name, rows in outside.items()),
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
    return Validity(set_name, k, alpha, k_used, alpha_used, t0_yr, drawn, raised)


def _outside(name: str, rows: Bools) -> Flag:
    short = "bulk_density" if name.startswith("bulk") else name.split("_")[0]
    return Flag(f"{short}_out_of_range", f"The {LABELS[name]} is outside the soil model's fitted range", rows)
