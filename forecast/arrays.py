"""Array types and the few helpers that every layer shares."""

import dataclasses
from collections.abc import Iterator
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Values: TypeAlias = float | Floats
Index: TypeAlias = slice | Ints | Bools

# Arrays of this many floats stay in the processor's cache through a long formula.
CHUNK = 8192


def chunks(count: int, size: int = CHUNK) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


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
