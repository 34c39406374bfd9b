"""Which inputs a table of excavations can support, and whether it has enough rows."""

import dataclasses

import numpy as np
from scipy.stats import linregress

from forecast.arrays import Floats
from forecast.errors import InputError
from forecast.notes import Effect, Note
from forecast.soil.calibration import LOWEST_ALPHA
from forecast.soil.variables import INPUTS, LABELS, Pits, Soils

ROWS_PER_COEFFICIENT, FEWEST_ROWS, FEWEST_AGES = 3, 5, 3
MOST_MISSING = 0.3
# The published sets' α differ by about this, so a vaguer estimate is no better than theirs.
WIDEST_ALPHA_ERROR = 0.2
# Variance inflation factors: the usual mark for caution, and one at which a slope means nothing.
DOUBTFUL_INFLATION, HOPELESS_INFLATION = 10, 100


def usable_inputs(pits: Pits) -> tuple[tuple[str, ...], list[Note]]:
    usable, notes = [], []
    for name in INPUTS:
        missing = np.isnan(pits.soils.values[name])
        if missing.all():
            continue
        if missing.mean() > MOST_MISSING:
            text = f"The {LABELS[name]} is left out: {missing.sum():,} of the rows lack it."
            notes.append(Note(text, True, "Fill the gaps if it matters on your line.", Effect.LITTLE))
        else:
            usable.append(name)
            if missing.any():
                notes.append(Note(f"The median {LABELS[name]} stands in for {missing.sum():,} of the rows."))
    return tuple(usable), notes


def varying(pits: Pits, inputs: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in inputs if np.ptp(pits.soils.values[name]) > 0)


def with_medians(pits: Pits, source: Pits, inputs: tuple[str, ...]) -> Pits:
    """Gaps are filled from `source`, so that a test fold learns nothing from itself."""
    known = {name: column[~np.isnan(column)] for name, column in source.soils.values.items()}
    medians = {name: np.median(known[name]) for name in inputs if known[name].size}
    return dataclasses.replace(pits, soils=pits.soils.filled_from(Soils.of(1, **medians)))


def check_enough(pits: Pits) -> None:
    if len(pits) < FEWEST_ROWS:
        raise InputError(
            f"too few rows: {len(pits)} with a depth and an age",
            f"Give at least {FEWEST_ROWS}, or use the published model with `forecast site`.",
        )
    if np.ptp(pits.depth_mm) == 0:
        raise InputError("every pit has the same depth", "Check that the column holds the measured depths.")


def shows_growth_with_age(pits: Pits) -> bool:
    """Whether the ages can identify α: the slope of ln(depth) on ln(age) is positive and well determined."""
    if len(np.unique(pits.age_yr)) < FEWEST_AGES:
        return False
    line = linregress(np.log(pits.age_yr), np.log(pits.depth_mm))
    return bool(line.slope > LOWEST_ALPHA and line.stderr <= WIDEST_ALPHA_ERROR)


def why_not_freely(pits: Pits, inputs: tuple[str, ...]) -> str:
    """Why these rows cannot identify every coefficient by themselves; "" if they can."""
    if not shows_growth_with_age(pits):
        return "the rows do not show how depth grows with age"
    if inputs and len(pits) < (needed := ROWS_PER_COEFFICIENT * (len(inputs) + 3)):
        return f"{len(inputs) + 3} coefficients need {needed} rows"
    names = collinear(pits, inputs, HOPELESS_INFLATION)
    return f"the effects of these inputs cannot be told apart: {names}" if names else ""


def collinear(pits: Pits, inputs: tuple[str, ...], limit: float) -> str:
    """The labels of the inputs whose variance inflation factor is above the limit."""
    columns = {name: pits.soils.values[name] for name in inputs} | {"age_yr": pits.age_yr}
    inflation = _inflation(np.column_stack(list(columns.values())))
    return ", ".join(LABELS[name] for name, factor in zip(columns, inflation, strict=True) if factor > limit)


def _inflation(columns: Floats) -> Floats:
    correlation = np.atleast_2d(np.corrcoef(columns, rowvar=False))
    return np.diag(np.linalg.inv(correlation + 1e-9 * np.eye(len(correlation))))
