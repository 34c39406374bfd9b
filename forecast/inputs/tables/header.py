"""Finds the header among title blocks, and joins one that takes several rows."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from forecast.inputs.tables.names import is_unit, same_unit, split_header

_VALUE = re.compile(r"[-+−<>≤~]?\s*[.,]?\d[\d\s.,:/+eE%-]*|\(\d+\)")
_NO_UNIT = re.compile(r"[\[(]?[-–—/\s]*[\])]?")


@dataclass(frozen=True)
class Header:
    """It takes the rows from `first` up to, not including, `end`. A column without a name has ""."""

    first: int
    end: int
    names: list[str]


def find_header(head: list[list[str]], recognise: Callable[[str], bool]) -> Header | None:
    known = cache(lambda name: bool(name) and not _VALUE.fullmatch(name) and recognise(name))
    single = [Header(row, row + 1, cells) for row, cells in enumerate(head) if _word_count(cells)]
    if not single:
        return None
    double = [
        Header(top.first, top.end + 1, _joined(top.names, head[top.end], known))
        for top in single
        if top.end < len(head)
        and _word_count(top.names) > 1
        and _is_all_words(head[top.end])
        and not _is_units(head[top.end])
    ]

    def merit(header: Header) -> tuple[int, int, int]:
        """Known names, those with a unit, and few repeats."""
        names = [name for name in header.names if known(name)]
        return len(set(names)), sum(split_header(name)[1] is not None for name in set(names)), -len(names)

    best = max((_with_units(header, head) for header in (*single, *double)), key=merit)
    if not merit(best)[0]:
        best = _with_units(_by_shape(single, head), head)

    return Header(best.first, best.end, _distinct([" ".join(name.split()) for name in best.names]))


def _word_count(cells: list[str]) -> int:
    return sum(bool(cell) and not _VALUE.fullmatch(cell) for cell in cells)


def _is_all_words(cells: list[str]) -> bool:
    return 0 < _word_count(cells) == sum(map(bool, cells))


def _by_shape(candidates: list[Header], head: list[list[str]]) -> Header:
    """The first row of words that is about as wide as the table."""
    widest = max(sum(map(bool, cells)) for cells in head)
    if widest == 1:
        first_value = next(
            (row for row, cells in enumerate(head) if any(cells) and not _word_count(cells)), 0
        )
        above = [one for one in candidates if one.first < first_value and not _is_units(one.names)]
        return above[-1] if above else candidates[0]
    return next((one for one in candidates if _word_count(one.names) > 0.6 * widest), candidates[0])


def _spread(top: list[str], bottom: list[str]) -> list[str]:
    """A merged cell holds its text in its first column only."""
    spread, group = [], ""
    for upper, lower in zip(top, bottom, strict=True):
        group = (upper or group) if lower else ""
        spread.append(upper or group)
    return spread


def _joined(top: list[str], bottom: list[str], known: Callable[[str], bool]) -> list[str]:
    names = []
    for upper, lower in zip(_spread(top, bottom), bottom, strict=True):
        both = f"{upper} {lower}".strip()
        stands_alone = known(lower) and not known(both) and bottom.count(lower) == 1
        names.append(lower if stands_alone else both)
    return names


def _is_units(cells: list[str]) -> bool:
    if not _is_all_words(cells):
        return False
    filled = [cell for cell in cells if not _NO_UNIT.fullmatch(cell)]
    sure = sum(
        cell[0] in "[(" or (is_unit(cell) and (len(cell) > 1 or not cell.isupper())) for cell in filled
    )
    return sure > len(filled) / 2


def _with_units(header: Header, head: list[list[str]]) -> Header:
    if header.end == len(head) or not _is_units(below := head[header.end]):
        return header
    names = [
        _with_unit(name, unit.strip("[]()"))
        for name, unit in zip(_spread(header.names, below), below, strict=True)
    ]
    return Header(header.first, header.end + 1, names)


def _with_unit(name: str, unit: str) -> str:
    needless = not name or _NO_UNIT.fullmatch(unit) or same_unit(split_header(name)[1] or "", unit)
    return name if needless else f"{name} [{unit}]"


def numbers_the_columns(cells: list[str], names: list[str]) -> bool:
    numbers = [cell.strip("().") for cell, name in zip(cells, names, strict=True) if name]
    return len(numbers) >= 4 and numbers == [str(place + 1) for place in range(len(numbers))]


def _distinct(names: list[str]) -> list[str]:
    """A repeated header keeps its meaning but gains a trailing *, so that a reader sees both."""
    seen: Counter[str] = Counter()
    marked = []
    for name in names:
        marked.append(name and name + "*" * seen[name])
        seen[name] += 1
    return marked
