"""What a step assumed, mended or left out, for the whole line and for single rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from forecast.arrays import Bools


class Effect(IntEnum):
    """What a warning means for the plan if it proves right. Page one shows the gravest first."""

    WHOLE_PLAN = 1  # an input is probably wrong, or the method does not apply
    MISSING_DIG = 2  # something that may need a dig now is not in the plan
    LATER_DATES = 3  # dates may be later than they should be
    LITTLE = 4  # worth knowing, or on the safe side


@dataclass(frozen=True)
class Note:
    """A finding for the reader. A warning says what to do in `remedy`, and may be acknowledged by `name`."""

    text: str
    warning: bool = False
    remedy: str = ""
    effect: Effect = Effect.LATER_DATES
    name: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.remedy}".strip()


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


def some_named(names: Sequence[str] | NDArray[np.object_], noun: str, most: int = 3) -> str:
    """
    >>> some_named(["7"], "defect"), some_named(list("abcd"), "defect", most=2)
    ('defect 7', '4 defects (a, b, …)')
    """
    if len(names) == 1:
        return f"{noun} {names[0]}"
    return f"{len(names):,} {noun}s ({', '.join(map(str, names[:most]))}{', …' * (len(names) > most)})"


def listed(items: Iterable[str]) -> str:
    """
    >>> listed(["a"]), listed("abc")
    ('a', 'a, b and c')
    """
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def gravest_first(notes: Sequence[Note]) -> list[Note]:
    """The warnings, in the order of their effect on the plan."""
    return sorted((note for note in notes if note.warning), key=lambda note: note.effect)
