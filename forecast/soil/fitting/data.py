"""Which inputs a table of excavations can support, and whether it has enough rows."""

import dataclasses

import numpy as np

from forecast.arrays import Floats
from forecast.errors import InputError
from forecast.notes import Note
from forecast.soil.variables import INPUTS, LABELS, Pits, Soils

ROWS_PER_COEFFICIENT, FEWEST_ROWS, FEWEST_AGES = 3, 5, 3
MOST_MISSING = 0.3
# Variance inflation factors: the usual mark for caution, and one at which a slope means nothing.
DOUBTFUL_INFLATION, HOPELESS_INFLATION = 10, 100


def usable_inputs(pits: Pits) -> tuple[tuple[str, ...], list[Note]]:
    usable, notes = [], []
    for name in INPUTS:
        missing = np.isnan(column := pits.soils.values[name])
        if missing.all():
            continue
        if missing.mean() > MOST_MISSING:
            notes.append(
                Note(f"The {LABELS[name]} is left out: {missing.sum():,} of the rows lack it.", True)
            )
        elif np.ptp(column[~missing]) == 0:
            notes.append(Note(f"The {LABELS[name]} is left out: it is the same in every row."))
        else:
            usable.append(name)
            if missing.any():
                notes.append(Note(f"The median {LABELS[name]} stands in for {missing.sum():,} of the rows."))
    return tuple(usable), notes


def with_medians(pits: Pits, source: Pits, inputs: tuple[str, ...]) -> Pits:
    """Gaps are filled from `source`, so that a test fold learns nothing from itself."""
    known = {name: column[~np.isnan(column)] for name, column in source.soils.values.items()}
    medians = {name: np.median(known[name]) for name in inputs if known[name].size}
    return dataclasses.replace(pits, soils=pits.soils.filled_from(Soils.of(1, **medians)))


def check_enough(pits: Pits, inputs: tuple[str, ...]) -> None:
    coefficients = len(inputs) + 3
    needed = ROWS_PER_COEFFICIENT * coefficients if inputs else FEWEST_ROWS
    if len(pits) < needed:
        fewer = ", or remove soil columns: with none, the plain power law is fitted" if inputs else ""
        raise InputError(
            f"too few rows: {len(pits)} with a depth and an age, for {coefficients} coefficients",
            f"Give at least {needed}{fewer}.",
        )
    if (ages := len(np.unique(pits.age_yr))) < FEWEST_AGES:
        raise InputError(
            f"too few different ages: {ages}, which cannot show how depth changes with time",
            f"Give pits of at least {FEWEST_AGES} ages, or use the published model with `forecast site`.",
        )
    if np.ptp(pits.depth_mm) == 0:
        raise InputError("every pit has the same depth", "Check that the column holds the measured depths.")


def check_collinearity(pits: Pits, inputs: tuple[str, ...]) -> list[Note]:
    columns = {name: pits.soils.values[name] for name in inputs} | {"age_yr": pits.age_yr}
    inflation = dict(zip(columns, _inflation(np.column_stack(list(columns.values()))), strict=True))

    def beyond(limit: float) -> str:
        return ", ".join(LABELS[name] for name, factor in inflation.items() if factor > limit)

    if names := beyond(HOPELESS_INFLATION):
        raise InputError(
            f"these inputs are collinear, so their effects cannot be told apart: {names}",
            "Remove one of their columns, or add excavations in which they differ.",
        )
    if names := beyond(DOUBTFUL_INFLATION):
        return [Note(f"These inputs are nearly collinear, so their slopes are unreliable: {names}.", True)]
    return []


def _inflation(columns: Floats) -> Floats:
    correlation = np.atleast_2d(np.corrcoef(columns, rowvar=False))
    return np.diag(np.linalg.inv(correlation + 1e-9 * np.eye(len(correlation))))
