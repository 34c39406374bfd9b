"""Numbers as a reader wants them: in the project's units, with sensible digits."""

import math
import re
from dataclasses import dataclass

from forecast.units import FRACTION, DisplayUnits, Unit

_DECIMALS = {
    "mm": 1, "in": 2, "m": 2, "ft": 1, "MPa": 2, "bar": 1, "psi": 0, "kPa": 0, "ksi": 3, "kgf/cm²": 1,
    "mm/yr": 3, "µm/yr": 0, "mpy": 1, "in/yr": 4, "%": 1,
}  # fmt: skip
BLANK = "–"


def decimals(unit: Unit) -> int:
    return _DECIMALS.get(unit.symbol, 2)


def number(value: float, places: int = 0) -> str:
    return f"{value:,.{places}f}" if math.isfinite(value) else BLANK


def percent(fraction: float, places: int = 0) -> str:
    return f"{100 * fraction:.{places}f} %" if math.isfinite(fraction) else BLANK


def years(value: float) -> str:
    """Rounded down, like the dates, but never to the 0 that means "now"."""
    if 0 < value < 0.01:
        return "< 0.01"
    return number(math.floor(value * 100 + 1e-6) / 100, 2) if math.isfinite(value) else BLANK


def duration(value_yr: float) -> str:
    """
    >>> duration(7), duration(1), duration(4.756), duration(0.05)
    ('7 years', '1 year', '4.75 years', '0.05 years')
    """
    figure = years(value_yr).rstrip("0").rstrip(".") if value_yr else "0"
    return f"{figure} year{'s' * (figure != '1')}"


def ratio(value: float) -> str:
    """Rounded down, so that a ratio under a limit never reads as meeting it."""
    return number(math.floor(value * 100 + 1e-9) / 100, 2) if math.isfinite(value) else BLANK


def money(amount: float, currency: str) -> str:
    return f"{number(amount)} {currency}".strip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clock(degrees: float) -> str:
    if not math.isfinite(degrees):
        return BLANK
    hours, minutes = divmod(round(degrees * 2) % 720, 60)
    return f"{hours or 12}:{minutes:02d}"


@dataclass(frozen=True)
class Shown:
    """One kind of quantity in the reader's unit."""

    unit: Unit

    def label(self, name: str) -> str:
        return f"{name} ({self.unit.symbol})"

    def bare(self, value: float, extra_places: int = 0) -> str:
        return number(value / self.unit.scale, decimals(self.unit) + extra_places)

    def __call__(self, value: float, extra_places: int = 0) -> str:
        return f"{self.bare(value, extra_places)} {self.unit.symbol}" if math.isfinite(value) else BLANK

    def at_most(self, value: float) -> str:
        """Rounded down, for a limit that the reader must stay under."""
        step = self.unit.scale / 10 ** decimals(self.unit)
        return self(math.floor(value / step + 1e-9) * step)


class Show:
    """`show.pressure(7.07)` is "1,025 psi" for a project written in psi."""

    def __init__(self, units: DisplayUnits) -> None:
        self.length = Shown(units.length)
        self.distance = Shown(units.distance)
        self.pressure = Shown(units.pressure)
        self.rate = Shown(units.rate)

    def by_name(self, name: str) -> tuple[str, Shown | None]:
        """A result field such as `wall_mm` as a label, with the way to show its unit."""
        endings = {
            "_mm_per_yr": self.rate,
            "_mm": self.length,
            "_m": self.distance,
            "_mpa": self.pressure,
            "_frac": Shown(FRACTION.unit("%")),
        }
        ending = "" if "_per_m" in name else next(filter(name.endswith, endings), "")
        words = name.removesuffix(ending).replace("_", " ")
        return re.sub(r" (yr|years)$", " (years)", words[:1].upper() + words[1:]), endings.get(ending)
