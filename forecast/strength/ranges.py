"""Operations on many index ranges at once. `first` and `last` are both included."""

import numpy as np

from forecast.arrays import Floats, Ints

_NOTHING = np.iinfo(np.int64).max


def bounds(counts: np.ndarray) -> np.ndarray:
    """Where each range begins once they are laid end to end, and then their total."""
    return np.concatenate([[0], np.cumsum(counts)])


def expand(first: Ints, counts: Ints) -> Ints:
    """Every index of every range.

    >>> expand(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    begins = bounds(counts)
    return np.arange(begins[-1]) + np.repeat(first - begins[:-1], counts)


def top_bit(numbers: Ints) -> Ints:
    """floor(log₂ n)."""
    return (numbers.astype(np.float64).view(np.int64) >> 52) - 1023


def highest_within(values: Ints, first: Ints, last: Ints) -> Ints:
    """The greatest value in each range, from a table of the maxima over every power of two."""
    level = top_bit(last - first + 1)
    table = np.tile(values, (level.max(initial=0) + 1, 1))
    for row in range(1, len(table)):
        half = 1 << (row - 1)
        np.maximum(table[row - 1, :-half], table[row - 1, half:], out=table[row, :-half])
    base = level * len(values)
    return np.maximum(table.ravel()[base + first], table.ravel()[base + last + 1 - (1 << level)])


def lowest_covering(values: Ints, first: Ints, last: Ints, count: int) -> Ints:
    """For each of `count` places, the least value among the ranges over it; the largest integer if none."""
    level = top_bit(last - first + 1)
    table = np.full((level.max(initial=0) + 1, count), _NOTHING)
    np.minimum.at(table.ravel(), level * count + first, values)
    np.minimum.at(table.ravel(), level * count + last + 1 - (1 << level), values)
    for row in range(len(table) - 1, 0, -1):
        half = 1 << (row - 1)
        np.minimum(table[row - 1], table[row], out=table[row - 1])
        np.minimum(table[row - 1, half:], table[row, :-half], out=table[row - 1, half:])
    return table[0]


def which_lowest(values: Floats, first: Ints, last: Ints, count: int) -> Ints:
    """For each place, which range over it has the least value, or −1. The values must not be negative.

    >>> which_lowest(np.array([2.0, 1.0]), np.array([0, 1]), np.array([2, 1]), 4).tolist()
    [0, 1, 0, -1]
    """
    # Such floats sort as their bits do, so their last few bits can carry the range's number.
    mask = (1 << len(values).bit_length()) - 1
    lowest = lowest_covering(
        np.abs(values).view(np.int64) & ~mask | np.arange(len(values)), first, last, count
    )
    return np.where(lowest == _NOTHING, -1, lowest & mask)
