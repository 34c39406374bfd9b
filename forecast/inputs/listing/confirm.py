"""Whether a column's values bear out what its header suggests."""

from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecast.arrays import Floats
from forecast.inputs.listing.words import Vocabulary
from forecast.inputs.tables import Table, numbers

_SAMPLE = 300
_MOSTLY = 0.7
_TIME = r"(?i)^(1899-12-3\d[T ])?'?([01]?\d|2[0-4])\s*[:h]\s*[0-5]\d(:\d\d(\.\d+)?)?\s*([ap]m|o.?clock)?$"
_STATION = r"\d\s*\+\s*\d"
# Where most of a field's values lie, in the unit used inside.
_RANGES = {
    "wall": (1, 100), "remaining_wall": (0, 100), "depth": (0, 100), "length": (0, 3e4), "width": (0, 6e3),
    "weld_offset": (-30, 30), "joint_length": (0, 40), "diameter": (20, 3000), "smys": (100, 1200),
    "pressure": (0, 150), "tolerance": (0, 10), "latitude": (-90, 90), "longitude": (-180, 180),
}  # fmt: skip
_CLOCKS = ("clock", "start_clock", "deepest_clock", "seam_clock")
_TEXTS = ("joint", "cluster", "grade", "comment", "pipe_type")


class Sample:
    """Some of a column's filled cells, from all along it."""

    def __init__(self, table: Table, header: str) -> None:
        cells = table.cells[header]
        if len(spread := self._filled(cells, len(cells) // (10 * _SAMPLE))) < 10:
            spread = cells.filter(pc.not_equal(cells, ""))
        self.cells = self._filled(spread, len(spread) // _SAMPLE)

    @staticmethod
    def _filled(cells: pa.Array, step: int) -> pa.Array:
        cells = cells.take(np.arange(0, len(cells), max(step, 1)))
        return cells.filter(~numbers.matches(cells, numbers.EMPTY))

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def values(self) -> Floats:
        bare = pc.replace_substring_regex(numbers.tidy(self.cells), r"^[<≤±]\s*|\s*[%°]$|\s*[a-z]{1,3}$", "")
        point = numbers.to_numbers(bare, ".")
        comma = numbers.to_numbers(bare, ",")
        return np.where(np.isnan(point) | (numbers.decimal_marks([bare]) == {","}), comma, point)

    def mostly(self, true: np.ndarray | list[bool]) -> bool:
        return len(self) > 0 and bool(np.mean(true) >= _MOSTLY)

    def within(self, least: float, most: float, scale: float = 1) -> bool:
        return self.mostly((self.values * scale >= least) & (self.values * scale <= most))

    @property
    def are_times(self) -> bool:
        return self.mostly(numbers.matches(self.cells, _TIME))

    @property
    def are_rising(self) -> bool:
        return len(self) > 2 and self.mostly(np.diff(self.values) > 0)

    def are_surfaces(self, words: Vocabulary, shortest: int = 1) -> bool:
        return self.mostly([len(text) >= shortest and bool(words.surfaces.only(text)) for text in self.texts])

    @cached_property
    def texts(self) -> list[str]:
        return [text[:80] for text in self.cells.to_pylist()]

    def confirms(self, field: str, scale: float, words: Vocabulary, named_clock: bool) -> bool:
        """An empty column confirms nothing. Bare numbers are a clock only if the header says so."""
        if field in _RANGES:
            return self.within(*_RANGES[field], scale)
        if field in _CLOCKS:
            return self.are_times or (
                named_clock and self.mostly([any(map(str.isdigit, one)) for one in self.texts])
            )
        if field == "surface":
            return self.are_surfaces(words) or {"external", "internal"} <= set(
                map(words.surfaces.only, self.texts)
            )
        if field == "type":
            return self.mostly([bool(words.types.find(text)) for text in self.texts])
        if field == "id":
            return len(set(self.texts)) >= _MOSTLY * len(self) > 0
        if field in _TEXTS:
            return len(self) > 0
        return self.mostly(~np.isnan(self.values) | numbers.matches(self.cells, _STATION))


def contradicts(table: Table, header: str, field: str, words: Vocabulary) -> bool:
    """Vendors use "position", "location" and "orientation" both for the clock and for the surface."""
    if field == "surface":
        return Sample(table, header).are_times
    return field in _CLOCKS and Sample(table, header).are_surfaces(words, shortest=2)
