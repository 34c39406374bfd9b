"""The pipe, its steel and its pressure."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from forecast import units
from forecast.errors import InputError
from forecast.inputs.checks.wording import doubt, shown
from forecast.inputs.listing.model import Listing
from forecast.notes import Note
from forecast.project.file import Project
from forecast.strength.steel import grade_strengths_mpa

# Outside diameters in inches, by nominal pipe size. From 14 in the two are the same.
_OUTSIDE_IN = {2: 2.375, 3: 3.5, 4: 4.5, 5: 5.563, 6: 6.625, 8: 8.625, 10: 10.75, 12: 12.75}
_OUTSIDE_IN |= {size: size for size in range(14, 82, 2)}
_BY_DN = {25 * size: outside for size, outside in _OUTSIDE_IN.items() if size <= 60} | {80: 3.5}
_METRIC_MM = (57, 76.1, 108, 133, 139.7, 159, 177.8, 193.7, 244.5, 325, 377, 426, 529, 630, 720, 820, 920)
_MADE_MM = np.array([*(units.INCH_MM * size for size in _OUTSIDE_IN.values()), *_METRIC_MM, 1020, 1220, 1420])

# A tenth of any design stress lies below this share of SMYS.
_LOW_STRESS = 0.10
_HIGHEST_DESIGN = 0.90
_HIGHEST_USUAL_MPA = 25.0
_LOWEST_MAIN_MPA = 0.1
_GRADE_B_MPA, _X42_MPA, _LARGEST_X42_MAIN_MM = 250, 300, 410
_OTHER_STEEL = 1.16  # more than from one usual grade to the next
_STOCKY_RATIO, _HEAVIEST_USUAL_MM = 8, 45


def pipe_notes(project: Project, listing: Listing | None, pressure_confirmed: bool) -> Iterator[Note]:
    """`pressure_confirmed` says that the vendor worked with the project's pressure too."""
    walls_mm = listing.defects["wall_mm"] if listing else ()
    wall_mm = float(np.median(walls_mm)) if len(walls_mm) else project.line.wall_mm
    yield from _diameter(project, wall_mm)
    yield from _steel(project, listing)
    yield from _segments(project)
    if wall_mm:
        yield from _stress(project, wall_mm, pressure_confirmed)


def _is_made(diameter_mm: float) -> bool:
    return bool(np.isclose(_MADE_MM, diameter_mm, rtol=0.002, atol=0.3).any())


def _diameter(project: Project, wall_mm: float | None) -> Iterator[Note]:
    diameter_mm = project.line.diameter_mm
    if _is_made(diameter_mm):
        return
    size_in, in_cm = round(diameter_mm / units.INCH_MM, 2), diameter_mm / 10
    if size_in in _OUTSIDE_IN:
        given, meant, what = f"{size_in:g} in", f"{_OUTSIDE_IN[int(size_in)]:g} in", "a nominal size"
    elif diameter_mm in _BY_DN:
        meant = f"{units.INCH_MM * _BY_DN[int(diameter_mm)]:.1f} mm"
        given, what = f"{diameter_mm:g} mm", "a nominal size"
    elif wall_mm and np.isclose(_MADE_MM, diameter_mm + 2 * wall_mm, rtol=0, atol=0.3).any():
        given, meant = (shown(mm, project.units.length) for mm in (diameter_mm, diameter_mm + 2 * wall_mm))
        what = "the inside diameter of a standard pipe"
    elif in_cm in _OUTSIDE_IN.values() and not np.isclose(_MADE_MM, diameter_mm, rtol=0.015).any():
        text = f"No standard pipe has a diameter of {in_cm:g} cm."
        yield doubt("pipe_proportions", text, f'Did you mean "{in_cm:g} in"?')
        return
    else:
        return
    text = f"The diameter, {given}, is {what}, but the outside diameter is needed."
    yield doubt("nominal_diameter", text, f'Did you mean "{meant}"?')


def _steel(project: Project, listing: Listing | None) -> Iterator[Note]:
    smys_mpa, smts_mpa = project.line.strengths_mpa
    if smts_mpa > 2 * smys_mpa or smts_mpa > smys_mpa + 250:
        smys, smts = (shown(mpa, project.units.pressure) for mpa in (smys_mpa, smts_mpa))
        text = f"No API 5L grade has an SMTS of {smts} with an SMYS of {smys}."
        yield doubt("steel_strengths", text, "Check both, or give the grade alone.")
    listed_mpa = listing.defects["smys_mpa"].min() if listing else np.nan
    graded_mpa = np.nan
    with suppress(InputError):  # beside the strengths, a grade is only a label
        graded_mpa = grade_strengths_mpa(project.line.grade or "")[0]
    for used, used_mpa, other, other_mpa in (
        ("The listing's SMYS", listed_mpa, "the project's", smys_mpa),
        ("The stated SMYS", smys_mpa, "the grade's", graded_mpa),
    ):
        if used_mpa > _OTHER_STEEL * other_mpa:
            high, low = (shown(mpa, project.units.pressure) for mpa in (used_mpa, other_mpa))
            text = f"{used} of {high} is used, though {other} is {low}."
            yield doubt("steel_differs", text, "Check which is right, and that it is no tensile strength.")


def _segments(project: Project) -> Iterator[Note]:
    line = project.line
    for number, segment in enumerate(project.segments, 1):
        for key, own, of_line, least, unit in (
            ("pressure", segment.pressure_mpa, line.pressure_mpa, 1 / 5, project.units.pressure),
            ("diameter", segment.diameter_mm, line.diameter_mm, 1 / 3, project.units.length),
        ):
            if own is not None and own < least * of_line:
                text = f"Segment {number} has a {key} of {shown(own, unit)}, not {shown(of_line, unit)}."
                yield doubt(f"segment_{key}", text, "Check the number and its unit.")


def _stress(project: Project, wall_mm: float, pressure_confirmed: bool) -> Iterator[Note]:
    """A stress far from any design names its likeliest cause: the pipe's proportions, else the pressure."""
    line, length = project.line, project.units.length
    share = line.pressure_mpa * line.diameter_mm / (2 * wall_mm) / line.strengths_mpa[0]
    pipe = f"a diameter of {shown(line.diameter_mm, length)} and a wall of {shown(wall_mm, length)}"
    pressure = shown(line.pressure_mpa, project.units.pressure)
    stress = f"{pressure} gives a hoop stress of {100 * share:.3g} % of SMYS"
    stocky, made = line.diameter_mm / wall_mm < _STOCKY_RATIO, _is_made(line.diameter_mm)
    if share > 1:
        remedy = "Check the pressure, diameter, wall and grade, and their units."
        yield doubt("high_stress", f"With {pipe}, {stress}, so sound pipe would yield.", remedy)
    elif share < _LOW_STRESS and (
        stocky or wall_mm > _HEAVIEST_USUAL_MM or _is_tenth(line.diameter_mm, made)
    ):
        text = f"Line pipe seldom has {pipe}: {stress}."
        yield doubt("pipe_proportions", text, _proportions_meant(line.diameter_mm, wall_mm, made))
    elif not pressure_confirmed and (meant := _pressures_meant(project, share)) is not None:
        text = f"The pressure of {stress}, which is very low for this pipe."
        if _is_main(project):
            yield Note(f"{text} It is taken for a low-pressure main.")
        else:
            guess = f"Did you mean {' or '.join(meant)}?" if meant else "Check the number and its unit."
            yield doubt("low_stress", text, guess)


def _is_tenth(diameter_mm: float, made: bool) -> bool:
    return not made and _is_made(10 * diameter_mm)


def _proportions_meant(diameter_mm: float, wall_mm: float, made: bool) -> str:
    if not made and _is_made(diameter_mm * units.INCH_MM):
        return f'Did you mean a diameter of "{diameter_mm:g} in"?'
    if _is_tenth(diameter_mm, made):
        return "Is the diameter ten times too small?"
    return "Is the wall ten times too thick?" if wall_mm > 30 else "Check the diameter and the wall."


def _pressures_meant(project: Project, share: float) -> list[str] | None:
    """Readings of the same digits that give a usual stress. None if the pressure is not in doubt."""
    pressure_mpa, written = project.line.pressure_mpa, project.units.pressure
    # Psi under kPa is the one slip that is less than a factor of ten.
    low = _LOW_STRESS * (1.2 if written.symbol == "kPa" and pressure_mpa < 1.5 else 1)
    if share >= low or 10 * pressure_mpa > _HIGHEST_USUAL_MPA:
        return None
    number = pressure_mpa / written.scale
    others = [(number, units.PRESSURE.unit(symbol)) for symbol in ("MPa", "bar", "psi")]
    readings = [*others, *((number * factor, written) for factor in (10, 100, 1000))]
    usual = [
        (n, unit) for n, unit in readings if 0.2 <= share * n * unit.scale / pressure_mpa <= _HIGHEST_DESIGN
    ]
    return [f'"{n:g} {unit.symbol}"' for n, unit in usual[:2]]


def _is_main(project: Project) -> bool:
    """Mains that run at a low stress by design are of the weakest steels."""
    line, smys_mpa = project.line, project.line.strengths_mpa[0]
    weak = smys_mpa <= _GRADE_B_MPA or (smys_mpa <= _X42_MPA and line.diameter_mm <= _LARGEST_X42_MAIN_MM)
    return weak and line.pressure_mpa >= _LOWEST_MAIN_MPA
