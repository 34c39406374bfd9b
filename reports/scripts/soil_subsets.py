"""Small sets of field pits, such as one operator has, for testing `forecast fit`."""

from collections.abc import Iterator

import numpy as np

from forecast.arrays import Ints
from forecast.soil.variables import Pits


def subsets(pits: Pits, count: int, seed: int = 0) -> Iterator[Ints]:
    """15 to 60 rows each. Every second set is of the rows nearest to one age."""
    random = np.random.default_rng(seed)
    for number in range(count):
        size, order = random.integers(15, 61), random.permutation(len(pits))
        if number % 2:
            order = order[np.argsort(np.abs(pits.age_yr[order] - pits.age_yr[order[0]]), kind="stable")]
        yield order[:size]
