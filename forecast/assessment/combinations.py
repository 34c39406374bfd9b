"""Which defects stand behind each defect's result."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Bools, Ints

_NAMED = 6


@dataclass(frozen=True, eq=False)
class Combinations:
    """Each defect's combination is `pool[begin:end]`, which is empty where it stands alone."""

    pool: Ints  # the members of every colony, by position
    colony_bounds: Ints  # in `pool`
    begin: Ints
    end: Ints

    @property
    def present(self) -> Bools:
        return self.end > self.begin

    def or_else(self, other: "Combinations") -> "Combinations":
        """With those of `other`, which shares the pool, for the defects that have none."""
        begin, end = np.where(self.present, [self.begin, self.end], [other.begin, other.end])
        return replace(self, begin=begin, end=end)

    def members(self, position: int) -> Ints:
        return self.pool[self.begin[position] : self.end[position]]

    def colony(self, position: int) -> Ints:
        """The whole colony from which the combination is drawn."""
        number = np.searchsorted(self.colony_bounds, self.begin[position], side="right")
        return self.pool[self.colony_bounds[number - 1] : self.colony_bounds[number]]

    def names(self, ids: NDArray[np.object_]) -> NDArray[np.object_]:
        """`17 + 18 + 21` along the pipe, or `17 + 18 + 21 + 22 + 23 + ... + 96 (40 defects)`."""
        rows, scale = np.flatnonzero(self.present), len(self.pool) + 1
        distinct, which = np.unique(self.begin[rows] * scale + self.end[rows], return_inverse=True)
        begin, end = np.divmod(distinct, scale)
        pooled = ids[self.pool].tolist()
        texts = [_name(pooled, one, other) for one, other in zip(begin.tolist(), end.tolist(), strict=True)]
        names = np.full(len(self.begin), "", dtype=object)
        names[rows] = np.array(texts, dtype=object)[which]
        return names


def _name(ids: list[str], begin: int, end: int) -> str:
    if end - begin <= _NAMED:
        return " + ".join(ids[begin:end])
    return f"{' + '.join(ids[begin : begin + _NAMED - 1])} + ... + {ids[end - 1]} ({end - begin:,} defects)"
