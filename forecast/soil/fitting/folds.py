"""Folds for cross-validation that keep related excavations on one side."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from forecast.arrays import Ints, chunks
from forecast.soil.variables import Pits

FOLDS, FEWEST_GROUPS = 10, 3
_FEWEST_SHARED = 4
_LARGEST_SHARE = 0.6  # of the rows in one group, which the others must predict


def related_groups(pits: Pits, inputs: tuple[str, ...]) -> tuple[Ints, str]:
    """A group for each row, and the rule in words.

    Digs of one line in one campaign share their age. A soil sample used twice shares its values.
    """
    ages = np.unique(np.round(pits.age_yr) if inputs else pits.age_yr, return_inverse=True)[1]
    measured = [name for name in inputs if name != "coating"]
    shared = max(_FEWEST_SHARED, math.ceil(2 * len(measured) / 3))
    twins = _near_duplicates(pits, measured, shared)
    same_age = [np.arange(len(pits)), np.unique(ages, return_index=True)[1][ages]]
    by_age = f"Rows of the same age{', to the year,' if inputs else ''} stay together"
    if twins.size:
        by_age += f", as do rows that share {shared} soil values"
    one_line = "The rows are too much alike to test on other ages, so the score holds for this line only."
    for pairs, rule in ((np.hstack([twins, same_age]), f"{by_age}."), (twins, one_line)):
        groups = _connected(pairs, len(pits))
        if groups.max() + 1 >= FEWEST_GROUPS and np.bincount(groups).max() <= _LARGEST_SHARE * len(pits):
            return groups, rule
    return np.arange(len(pits)), one_line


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
