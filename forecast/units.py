"""Quantities as people write them, and the units used inside: mm, MPa and years.

The table is closed on purpose. A general unit library reads `mil` as an angle and `mPa` as a
millipascal, and such a misread would pass in silence.
"""

import datetime as dt
import math
import re
from dataclasses import dataclass
from functools import lru_cache

from forecast.errors import InputError

DAYS_PER_YEAR = 365.25
INCH_MM = 25.4
FOOT_MM = 304.8
POUND_FORCE_N = 4.4482216152605
PSI_MPA = POUND_FORCE_N / INCH_MM**2


@dataclass(frozen=True)
class Unit:
    """`inside = written * scale + offset`."""

    symbol: str
    scale: float
    aliases: str = ""
    offset: float = 0.0


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity. Its first unit is the one used inside."""

    name: str
    example: str
    units: tuple[Unit, ...]

    def find(self, symbol: str) -> Unit | None:
        wanted = _plain(symbol)
        for unit in self.units:
            if wanted in map(_plain, (unit.symbol, *unit.aliases.split())):
                return unit
        return None

    def unit(self, symbol: str) -> Unit:
        if unit := self.find(symbol):
            return unit
        known = ", ".join(unit.symbol for unit in self.units)
        raise InputError(f'unknown unit "{symbol}" for {self.name}', f"Use one of: {known}.")

    def split(self, text: object) -> tuple[float, Unit]:
        """The number and the unit of a quantity such as `"24 in"`."""
        match = _QUANTITY.fullmatch(str(text).strip().replace("−", "-"))
        if not match:
            raise InputError(f'"{text}" is not {self.name}', f'Write it like "{self.example}".')
        if not match["unit"]:
            raise InputError(f'"{text}" has no unit', f'Write it in quotes, like "{self.example}".')
        unit = self.unit(match["unit"])
        return _number(match["number"], unit), unit

    def parse(self, text: object) -> float:
        number, unit = self.split(text)
        return number * unit.scale + unit.offset


_QUANTITY = re.compile(r"(?P<number>[-+]?[.,]?\d(?:[\d.,]|\s(?=\d{3}))*(?:[eE][-+]?\d+)?)\s*(?P<unit>.*)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_POINT_FOR_THOUSANDS = re.compile(r"[1-9]\d?\.\d{3}")


@lru_cache(4096)
def _plain(symbol: str) -> str:
    symbol = symbol.casefold().replace("³", "3").replace("²", "2").replace("μ", "u")
    return re.sub(r"[\s.·*^_-]", "", symbol)


def _number(text: str, unit: Unit) -> float:
    digits = re.sub(r"\s", "", text)
    if unit.symbol in ("psi", "kPa") and _POINT_FOR_THOUSANDS.fullmatch(digits):
        raise InputError(
            f'the point in "{text}" could mark thousands or decimals', f"Write {digits.replace('.', '')}."
        )
    if not _THOUSANDS.fullmatch(digits):
        plain = digits.replace(",", ".")
    elif "." in digits or digits.count(",") > 1 or unit.symbol in ("psi", "kPa", "ft", "mV", "ohm·cm"):
        plain = digits.replace(",", "")  # nobody gives these units to three decimals
    else:
        raise InputError(
            f'the comma in "{text}" could mark thousands or decimals',
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}.",
        )
    try:
        number = float(plain)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f'"{text}" is not a number', "Write it with digits and one decimal point.")
    return number


_LENGTHS = (
    Unit("mm", 1, "millimetre millimetres millimeter millimeters мм"),
    Unit("cm", 10, "см"),
    Unit("m", 1e3, "metre metres meter meters м"),
    Unit("km", 1e6, "км"),
    Unit("µm", 1e-3, "micron microns"),
    Unit("in", INCH_MM, 'inch inches " ″'),
    Unit("mil", INCH_MM / 1e3, "mils thou"),
    Unit("ft", FOOT_MM, "foot feet '"),
    Unit("mi", FOOT_MM * 5280, "mile miles"),
)
_METRES = tuple(Unit(unit.symbol, unit.scale / 1e3, unit.aliases) for unit in _LENGTHS)

LENGTH = Dimension("a length", "12.7 mm", _LENGTHS)
DISTANCE = Dimension("a distance", "1200 m", tuple(sorted(_METRES, key=lambda unit: unit.symbol != "m")))
AREA = Dimension(
    "an area",
    "2 m²",
    (Unit("m²", 1), Unit("cm²", 1e-4), Unit("mm²", 1e-6), Unit("ft²", 0.3048**2, "sqft"),
     Unit("in²", 0.0254**2, "sqin")),
)  # fmt: skip
PRESSURE = Dimension(
    "a pressure or stress",
    "7 MPa",
    (
        Unit("MPa", 1, "MPag N/mm2 МПа"),
        Unit("kPa", 1e-3, "kPag"),
        Unit("bar", 0.1, "barg bars"),
        Unit("psi", PSI_MPA, "psig"),
        Unit("ksi", PSI_MPA * 1e3),
        Unit("kgf/cm²", 0.0980665, "kg/cm2"),
    ),
)
TIME = Dimension(
    "a time",
    "10 yr",
    (
        Unit("yr", 1, "y yrs year years a"),
        Unit("months", 1 / 12, "month mo"),
        Unit("days", 1 / DAYS_PER_YEAR, "day d"),
    ),
)
RATE = Dimension(
    "a growth rate",
    "0.1 mm/yr",
    (
        Unit("mm/yr", 1, "mm/y mm/year mm/a mmpy"),
        Unit("µm/yr", 1e-3, "um/y um/year um/a"),
        Unit("mpy", INCH_MM / 1e3, "mil/yr mils/yr mil/year mils/year mil/y"),
        Unit("in/yr", INCH_MM, "in/y in/year ipy"),
    ),
)
FRACTION = Dimension("a percentage", "10 %", (Unit("fraction", 1), Unit("%", 0.01, "percent pct %wt %t")))
TEMPERATURE = Dimension(
    "a temperature", "80 °C", (Unit("°C", 1, "C degC"), Unit("°F", 5 / 9, "F degF", offset=-160 / 9))
)
FORCE = Dimension(
    "a force",
    "-500 kN",
    (Unit("N", 1), Unit("kN", 1e3), Unit("MN", 1e6), Unit("lbf", POUND_FORCE_N),
     Unit("kip", POUND_FORCE_N * 1e3, "kips")),
)  # fmt: skip
MOMENT = Dimension(
    "a bending moment",
    "200 kN·m",
    (Unit("N·mm", 1), Unit("N·m", 1e3), Unit("kN·m", 1e6), Unit("lbf·ft", POUND_FORCE_N * FOOT_MM, "ftlbf"),
     Unit("kip·ft", POUND_FORCE_N * FOOT_MM * 1e3, "ftkip")),
)  # fmt: skip
DENSITY = Dimension(
    "a density",
    "850 kg/m³",
    (Unit("kg/m³", 1), Unit("g/cm³", 1e3, "g/cc g/ml"), Unit("lb/ft³", 16.01846337, "pcf")),
)
POTENTIAL = Dimension("a potential", "-850 mV", (Unit("V", 1, "volt volts"), Unit("mV", 1e-3)))
RESISTIVITY = Dimension("a resistivity", "50 ohm·m", (Unit("ohm·m", 1, "Ωm"), Unit("ohm·cm", 0.01, "Ωcm"),
                                                      Unit("kohm·cm", 10, "kΩcm")))  # fmt: skip
CONCENTRATION = Dimension("a concentration", "40 ppm", (Unit("ppm", 1, "mg/kg mg/l"),))
ANGLE = Dimension("an angle", "30 deg", (Unit("deg", 1, "° degree degrees"),))


@dataclass(frozen=True)
class DisplayUnits:
    """The units that a project was written in, for reports. Divide by `scale` to show a value."""

    length: Unit = LENGTH.units[0]
    distance: Unit = DISTANCE.units[0]
    pressure: Unit = PRESSURE.units[0]
    rate: Unit = RATE.units[0]


US_UNITS = DisplayUnits(LENGTH.unit("in"), DISTANCE.unit("ft"), PRESSURE.unit("psi"), RATE.unit("mpy"))


def years_between(start: dt.date, end: dt.date) -> float:
    return (end - start).days / DAYS_PER_YEAR


def date_after(start: dt.date, years: float) -> dt.date:
    """Rounded down to the day, because a due date must not be late."""
    return start + dt.timedelta(days=math.floor(years * DAYS_PER_YEAR + 1e-6))
