"""What a step assumed, mended or left out, for the whole line and for single rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Bools


@dataclass(frozen=True)
class Note:
    """One sentence for the reader. A warning goes on the first page of the report."""

    text: str
    warning: bool = False


@dataclass(frozen=True, eq=False)
class Flag:
    """A remark on some rows, such as use outside a method's range."""

    name: str
    meaning: str
    rows: Bools


def join_flags(flags: Sequence[Flag], count: int) -> NDArray[np.object_]:
    """Each row's flag names, joined by semicolons."""
    raised = [flag for flag in flags if flag.rows.any()]
    pattern = np.zeros(count, dtype=np.uint64)
    for bit, flag in enumerate(raised):
        pattern |= flag.rows.astype(np.uint64) << np.uint64(bit)
    distinct, position = np.unique(pattern, return_inverse=True)
    texts = [
        ";".join(flag.name for bit, flag in enumerate(raised) if bits >> bit & 1)
        for bits in distinct.tolist()
    ]
    return np.array(texts, dtype=object)[position]
