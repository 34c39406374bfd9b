"""Folds for cross-validation that keep related excavations on one side."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from forecast.arrays import Ints, chunks
from forecast.errors import InputError
from forecast.soil.variables import Pits

FOLDS, FEWEST_GROUPS = 10, 3
_FEWEST_SHARED = 4


def related_groups(pits: Pits, inputs: tuple[str, ...]) -> tuple[Ints, str]:
    """A group for each row, and the rule in words.

    Digs of one line in one campaign share their age. A soil sample used twice shares its values.
    """
    ages = np.unique(np.round(pits.age_yr) if inputs else pits.age_yr, return_inverse=True)[1]
    if not inputs:
        return ages, "Rows of the same age stay together."
    measured = [name for name in inputs if name != "coating"]
    shared = max(_FEWEST_SHARED, math.ceil(2 * len(measured) / 3))
    twins = _near_duplicates(pits, measured, shared)
    first_of_age = np.unique(ages, return_index=True)[1]
    groups = _connected(np.hstack([twins, [np.arange(len(pits)), first_of_age[ages]]]), len(pits))
    if groups.max() + 1 < FEWEST_GROUPS:
        raise InputError(
            "the rows are too much alike to test a fit on: nearly all share an age or a soil sample",
            f"Give excavations of at least {FEWEST_GROUPS} ages, each with its own soil samples.",
        )
    rule = "Rows of the same age, to the year, stay together"
    return groups, f"{rule}, as do rows that share {shared} soil values." if twins.size else f"{rule}."


def assign_folds(groups: Ints, seed: int) -> Ints:
    """Whole groups, in random order, each to the fold that is smallest so far."""
    sizes = np.bincount(groups)
    fold_of_group, filled = np.empty(len(sizes), dtype=np.int64), np.zeros(min(FOLDS, len(sizes)))
    for group in np.random.default_rng(seed).permutation(len(sizes)):
        fold_of_group[group] = filled.argmin()
        filled[fold_of_group[group]] += sizes[group]
    return fold_of_group[groups]


def _near_duplicates(pits: Pits, names: list[str], shared: int) -> Ints:
    pairs = []
    for part in chunks(len(pits), 256):
        equal = np.zeros((part.stop - part.start, len(pits)), dtype=np.int8)
        for name in names:
            equal += pits.soils.values[name][part, None] == pits.soils.values[name]
        one, other = np.nonzero(equal >= shared)
        pairs.append(np.array([one + part.start, other])[:, one + part.start < other])
    return np.hstack(pairs)


def _connected(pairs: Ints, count: int) -> Ints:
    links = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)
