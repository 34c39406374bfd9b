"""The deepest pit of each inspected block."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from forecast.arrays import Bools, Floats
from forecast.notes import Note
from forecast.units import FRACTION, LENGTH, Unit

PERCENT = FRACTION.unit("%")
Reading: TypeAlias = Literal["depth", "remaining-wall"]


@dataclass(frozen=True, eq=False)
class Maxima:
    """One depth for each block or, where `censored`, a limit that it lies below.

    `unit` is a length, per cent of wall, or unknown. `reading` says what the file itself held.
    """

    path: Path
    sheet: str | None
    column: str | None
    values: Floats
    censored: Bools
    unit: Unit | None
    notes: tuple[Note, ...] = ()
    empty_joints: int | None = None
    inspected_m: float | None = None
    thinnest_wall_mm: float | None = None
    reading: Reading = "depth"

    @property
    def measured(self) -> Floats:
        return self.values[~self.censored]


def depth_unit(symbol: str) -> Unit | None:
    return PERCENT if FRACTION.find(symbol) == PERCENT else LENGTH.find(symbol)
