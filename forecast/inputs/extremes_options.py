"""What is asked of an extreme-value fit, from quantities as people type them."""

from dataclasses import dataclass

from forecast.errors import InputError
from forecast.inputs.maxima import PERCENT, Maxima, Reading, depth_unit
from forecast.notes import Note
from forecast.strength.sizing import Sizing
from forecast.units import AREA, DISTANCE, FRACTION, LENGTH, TIME, Dimension, Unit

_EXTENT = Dimension("a length or an area", "120 m", DISTANCE.units + AREA.units)
_DEPTH = Dimension("a depth", "6 mm", (*LENGTH.units, FRACTION.unit("%")))
EXPONENT_RANGE = (0.1, 2.0)


@dataclass(frozen=True)
class Options:
    """As on the command line: every quantity is text with its unit."""

    unit: str | None = None
    inspected: str | None = None
    total: str | None = None
    exceed: str | None = None
    wall: str | None = None
    age: str | None = None
    exponent: float | None = None
    tolerance: str | None = None
    reading: Reading | None = None

    @property
    def column_unit(self) -> Unit | None:
        if self.unit is None:
            return None
        if unit := depth_unit(self.unit):
            return unit
        raise InputError(f'unknown unit "{self.unit}"', "Use mm, µm, in, mil or % (of wall).", key="--unit")

    @property
    def wall_mm(self) -> float | None:
        return None if self.wall is None else _positive(LENGTH, self.wall, "--wall")[0]


@dataclass(frozen=True)
class Question:
    """Depths are in the unit of the maxima. `wall` is set whenever `age_years` is."""

    total_over_inspected: float
    exceed: float | None
    wall: float | None
    age_years: float | None
    exponent: float
    sizing_std: float
    notes: tuple[Note, ...]


def read_question(options: Options, maxima: Maxima) -> Question | None:
    """None for a column of which only the fit is asked."""
    asked = (
        options.inspected,
        options.total,
        options.exceed,
        options.age,
        options.exponent,
        options.tolerance,
    )
    wall_is_asked = options.wall is not None and maxima.reading == "depth"
    if maxima.column is not None and not wall_is_asked and all(option is None for option in asked):
        return None
    if (maxima.values < 0).any():
        problem = "has negative values, so it cannot be extrapolated as pit depths"
        raise InputError(problem, "Give depths as positive numbers.", file=maxima.path, column=maxima.column)
    notes: list[Note] = []
    ratio = _total_over_inspected(options, maxima, notes)
    wall = _wall(options, maxima, notes)
    exceed = None if options.exceed is None else _depth(options.exceed, "--exceed", options, maxima, wall)
    age_years = None if options.age is None else _positive(TIME, options.age, "--age")[0]
    if age_years and wall is None:
        raise InputError("the time to first failure needs the wall", 'Add --wall "9.5 mm".', key="--age")
    exponent, sizing_std = _exponent(options, notes), _sizing_std(options, maxima, wall)
    return Question(ratio, exceed, wall, age_years, exponent, sizing_std, tuple(notes))


def _total_over_inspected(options: Options, maxima: Maxima, notes: list[Note]) -> float:
    if options.total is None:
        if options.inspected is not None:
            raise InputError("has nothing to extrapolate to", 'Add --total "12 km".', key="--inspected")
        notes.append(
            Note("The size of the whole line was not given, so it is taken to be the part inspected.")
        )
        return 1.0
    total, total_unit = _positive(_EXTENT, options.total, "--total")
    if options.inspected is not None:
        inspected, inspected_unit = _positive(_EXTENT, options.inspected, "--inspected")
    elif maxima.inspected_m:
        inspected, inspected_unit = maxima.inspected_m, DISTANCE.unit("m")
        notes.append(Note(f"The length inspected is taken as the listing's span, {inspected:,.0f} m."))
    else:
        remedy = 'Add --inspected "120 m": the length or area of all the blocks together.'
        raise InputError("needs the size of what was inspected", remedy, key="--total")
    if (total_unit in AREA.units) != (inspected_unit in AREA.units):
        remedy = "Give --inspected and --total both as lengths, or both as areas."
        raise InputError("a length cannot be compared with an area", remedy, key="--total")
    if total < inspected * (1 - 1e-9):
        size = options.inspected or f"{inspected:,.1f} m"
        raise InputError(f"is less than the {size} inspected", "Check both, and their units.", key="--total")
    return max(round(total / inspected, 9), 1.0)


def _wall(options: Options, maxima: Maxima, notes: list[Note]) -> float | None:
    if maxima.unit == PERCENT:
        return 100.0
    if options.wall_mm:
        return options.wall_mm / _unit(maxima, "--wall").scale
    if maxima.thinnest_wall_mm:
        notes.append(
            Note(f"The wall is taken as the thinnest with corrosion, {maxima.thinnest_wall_mm:.3g} mm.")
        )
    return maxima.thinnest_wall_mm


def _sizing_std(options: Options, maxima: Maxima, wall: float | None) -> float:
    if options.tolerance is None:
        return 0.0
    text = options.tolerance.strip().removeprefix("±").removeprefix("+/-")
    return Sizing(_depth(text, "--tolerance", options, maxima, wall), confidence=0.8).reading_std


def _depth(text: str, option: str, options: Options, maxima: Maxima, wall: float | None) -> float:
    """In the unit of the maxima."""
    depth, unit = _positive(_DEPTH, text, option)
    own = _unit(maxima, option)
    if (unit == PERCENT) == (own == PERCENT):
        return round(depth / own.scale, 9)
    if unit == PERCENT and wall:
        return round(depth * wall, 9)
    if own == PERCENT and options.wall_mm:
        return round(100 * depth / options.wall_mm, 9)
    raise InputError("needs the wall, to compare a length with a percentage", "Add --wall.", key=option)


def _exponent(options: Options, notes: list[Note]) -> float:
    if options.exponent is None:
        if options.age is not None:
            notes.append(Note("No exponent was given, so pits are taken to deepen at a steady rate."))
        return 1.0
    if options.age is None:
        raise InputError("the time to first failure needs the age", 'Add --age "30 yr".', key="--exponent")
    low, high = EXPONENT_RANGE
    if not low <= options.exponent <= high:
        remedy = "1 is a steady rate; less than 1 slows with age."
        raise InputError(f"must lie between {low:g} and {high:g}", remedy, key="--exponent")
    return options.exponent


def _unit(maxima: Maxima, option: str) -> Unit:
    if maxima.unit is None:
        remedy = "Add --unit with mm, in, mil or %, or put the unit in the header."
        raise InputError(f"{option} needs this column's unit", remedy, file=maxima.path, column=maxima.column)
    return maxima.unit


def _positive(dimension: Dimension, text: str, option: str) -> tuple[float, Unit]:
    """The quantity in the unit used inside, and the unit that it was written in."""
    try:
        number, unit = dimension.split(text)
    except InputError as error:
        raise InputError(error.problem, error.remedy, key=option) from None
    if number <= 0:
        raise InputError(f'"{text}" is not above zero', f'Write it like "{dimension.example}".', key=option)
    return number * unit.scale, unit
