"""Array types and the few helpers that every layer shares."""

import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = float | Floats
Index: TypeAlias = slice | Ints | Bools

# Arrays of this many floats stay in the processor's cache through a long formula.
CHUNK = 8192
_MOST_THREADS = 4  # more would only queue for the interpreter
Part = TypeVar("Part")
Found = TypeVar("Found")


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def side_by_side(work: Callable[[Part], Found], parts: Iterable[Part]) -> Iterator[Found]:
    """`map` on several cores, for work that NumPy or Arrow does. The results keep their order."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield from pool.map(work, parts)
    finally:
        pool.shutdown(cancel_futures=True)


@dataclasses.dataclass(frozen=True, eq=False)
class Columns:
    """A dataclass whose arrays have one entry per defect along their first axis."""

    def take(self, index: Index) -> Self:
        picked: dict[str, Any] = {}
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray):
                picked[field.name] = value[index]
            elif isinstance(value, Columns):
                picked[field.name] = value.take(index)
        return dataclasses.replace(self, **picked)
