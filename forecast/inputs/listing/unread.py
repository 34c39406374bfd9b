"""Columns that were not read. One that could change the answer is a warning."""

import numpy as np
import pandas as pd

from forecast.inputs.listing.columns import Columns, mapping_hint, usual_unit
from forecast.inputs.listing.confirm import Sample
from forecast.inputs.listing.distances import DISTANCE_FIELDS
from forecast.inputs.listing.parts import OTHER
from forecast.notes import Effect
from forecast.project.listing_fields import FIELDS
from forecast.units import FRACTION, INCH_MM, LENGTH

# By the part of a header that suggests it: the field, those that would serve in its place, and its lack.
_MATTERS = {
    "wall": ("wall", ("wall",), "the project's wall is used"),
    "smys": ("smys", ("smys", "grade"), "the project's steel is used"),
    "grade": ("grade", ("smys", "grade"), "the project's steel is used"),
    "diameter": ("diameter", ("diameter",), "the project's diameter is used"),
    "distance": ("distance", DISTANCE_FIELDS, "distances are counted from the joints"),
    "clock": ("clock", ("clock", "start_clock", "deepest_clock"), "clock positions are unknown"),
    "width": ("width", ("width",), "widths are unknown"),
    "surface": ("surface", ("surface", "internal", "external"), "internal and external are not told apart"),
}
_ANOTHER_THING = {
    OTHER,
    "seam",
    "tolerance",
    "remaining",
    "loss",
    "depth",
    "date",
    "weld",
    "relative",
    "internal",
}
_USUAL_WALLS_MM = (3, 45)
_USUAL_WIDTHS_MM = (5, 500)
_MOST_WALLS = 12
_DEEPER_BY, _MOSTLY_DEEPER_BY = 0.1, 0.015
_SHOWN = 60


def note_unread(columns: Columns, rows: pd.DataFrame, wall_mm: float | None) -> None:
    table, unused = columns.table, columns.unused()
    for header in unused:
        if header in columns.explained or not len(sample := Sample(table, header)):
            continue
        if part := _likely_part(header, sample, columns, wall_mm):
            field, _, lack = _MATTERS[part]
            hint = mapping_hint(
                field, header, None if FIELDS[field].takes(None) else _unit(header, field, columns)
            )
            remedy = f"If it is the {field}, add {hint} under [[run]]."
            table.warn("unread_column", f'"{header[:80]}" is not read, so {lack}.', remedy)
        elif count := _deeper_count(header, columns, rows):
            text = f'"{header[:80]}" is not read, but gives a greater depth for {count:,} of the defects.'
            remedy = f"If it is the depth to assess, add {mapping_hint('depth', header)} under [[run]]."
            table.warn("unread_column", text, remedy, Effect.MISSING_DIG)
    if unused:
        table.note(f"These columns are not read: {'; '.join(header[:80] for header in unused[:_SHOWN])}.")


def _unit(header: str, field: str, columns: Columns) -> str | None:
    unit = columns.words.parts(header)[1]
    return unit if unit and FIELDS[field].takes(unit) else usual_unit(field)


def _likely_part(header: str, sample: Sample, columns: Columns, wall_mm: float | None) -> str | None:
    """What the header or else the values suggest, if no other column gives it."""
    parts, unit = columns.words.parts(header)
    if parts.meanings & _ANOTHER_THING:
        return None
    suggested = [part for part in _MATTERS if part in parts.meanings]
    if not suggested and sample.are_times:
        suggested = ["clock"]
    elif not parts.meanings - {"nominal", "joint"} and _are_walls(sample, unit, wall_mm):
        suggested = ["wall"]
    elif not suggested and (length := LENGTH.find(unit or "")):
        if length.scale > 100:
            suggested = ["distance"] * sample.are_rising
        else:
            suggested = ["width"] * (not parts.meanings and sample.within(*_USUAL_WIDTHS_MM, length.scale))
    lacking = [part for part in suggested if not any(map(columns.settles, _MATTERS[part][1]))]
    return next((part for part in lacking if not unit or FIELDS[_MATTERS[part][0]].takes(unit)), None)


def _are_walls(sample: Sample, unit: str | None, wall_mm: float | None) -> bool:
    """A few sizes that walls come in, one of them the project's; or, in a unit of length, any such few."""
    length = LENGTH.find(unit) if unit else None
    sizes = np.unique(sample.values[~np.isnan(sample.values)])
    for scale in (length.scale,) if length else () if unit else (1, INCH_MM):
        has_own = wall_mm is not None and bool(np.isclose(sizes * scale, wall_mm, rtol=0.02).any())
        repeats = len(sizes) <= min(_MOST_WALLS, len(sample) / 2)
        telling = (has_own and (length or (sizes % 1).any())) or (length and (sizes % 1).any())
        if repeats and telling and sample.within(*_USUAL_WALLS_MM, scale):
            return True
    return False


def _deeper_count(header: str, columns: Columns, rows: pd.DataFrame) -> int:
    parts, unit = columns.words.parts(header)
    if (
        not unit
        or not parts.meanings & {"depth", "loss"}
        or parts.meanings & {OTHER, "tolerance", "distance"}
    ):
        return 0
    share, length = FRACTION.find(unit), LENGTH.find(unit)
    if not share and not (length and length.scale < 100):
        return 0
    values = columns.table.numbers(header, np.zeros(len(rows), dtype=bool))
    depth_frac = values * share.scale if share else values * length.scale / rows["wall_mm"]  # type: ignore[union-attr]
    excess = (depth_frac - rows["depth_frac"])[rows["assessed"] & (depth_frac <= 1)]
    return int((excess > (_MOSTLY_DEEPER_BY if excess.median() > _MOSTLY_DEEPER_BY else _DEEPER_BY)).sum())
