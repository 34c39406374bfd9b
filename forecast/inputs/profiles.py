"""River-bottom profiles: the greatest depth at each station along a defect."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecast import units
from forecast.arrays import Floats, Ints
from forecast.errors import InputError
from forecast.inputs.tables import Table, read_table, split_header
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.project.sections.conditions import ProfileSection
from forecast.strength.sizing import Sizing

MOST_STATIONS = 2000
_STATIONS = ("length", "station", "position", "axial position", "distance", "axial distance", "x")
_DEPTHS = ("depth", "pit depth", "metal loss", "d")
# More than a tool's usual error, as a share of the wall and of the length.
_SHALLOWER_BY, _SHORTER_BY = 0.15, 0.5


@dataclass(frozen=True, eq=False)
class Profile:
    station_mm: Floats  # from 0, never falling
    depth_mm: Floats
    sizing: Sizing | None = None  # where it was not measured by the run's tool
    rate_mm_per_yr: float | None = None  # where it does not deepen with its defect
    rate_std_mm_per_yr: float = 0.0


def attach_profiles(project: Project, table: pd.DataFrame) -> tuple[Ints, tuple[Profile, ...], list[Note]]:
    """For each row of a listing's `defects`, the number of its profile or −1; the profiles; and notes."""
    profiles: list[Profile] = []
    number, notes = np.full(len(table), -1), []
    for stated in project.profiles:
        rows = np.flatnonzero(table["id"] == stated.defect.strip())
        if not len(rows) or number[rows[0]] >= 0:
            problem = "has two profiles" if len(rows) else "is not a corrosion defect of the latest run"
            remedy = "Name each defect once, by its id in defects.csv."
            raise InputError(
                f'defect "{stated.defect}" {problem}', remedy, file=project.path, key="[[profile]]"
            )
        listed = table.iloc[rows[0]]
        profile, read_notes = read_profile(stated, listed["wall_mm"])
        number[rows[0]] = len(profiles)
        profiles.append(profile)
        notes += [*read_notes, *_disagreement(profile, listed)]
    return number, tuple(profiles), notes


def read_profile(stated: ProfileSection, wall_mm: float) -> tuple[Profile, tuple[Note, ...]]:
    """A table with a station and a depth column, each with its unit in the header."""
    table = read_table(
        stated.file, stated.sheet, recognise=lambda header: _name(header) in _STATIONS + _DEPTHS
    )
    station_header, station_mm = _column_mm(table, _STATIONS)
    depth_header, depth_mm = _column_mm(table, _DEPTHS, wall_mm)
    for header, wrong, problem, remedy in [
        (station_header, np.diff(station_mm, prepend=-np.inf) < 0, "the station goes back", "Sort the rows."),
        (depth_header, depth_mm < 0, "the depth is negative", "Give the metal lost, from the surface."),
        (depth_header, depth_mm > wall_mm * (1 + 1e-9), "the depth exceeds the wall", "Check the unit."),
    ]:
        if wrong.any():
            raise table.error(int(wrong.argmax()), header, problem, remedy)
    if not 2 <= len(table) <= MOST_STATIONS or not np.trapezoid(depth_mm, station_mm) > 0:
        remedy = f"Give from 2 to {MOST_STATIONS:,} stations, with some metal lost between them."
        raise InputError("this is no usable profile", remedy, file=table.path, sheet=table.sheet)
    sizing = (
        None if stated.tolerance_mm is None else Sizing(stated.tolerance_mm, stated.confidence, absolute=True)
    )
    rates = stated.rate_mm_per_yr, stated.rate_std_mm_per_yr or 0.0
    return Profile(station_mm - station_mm[0], depth_mm, sizing, *rates), tuple(table.notes)


def _name(header: str) -> str:
    return split_header(header)[0].casefold()


def _column_mm(table: Table, names: tuple[str, ...], wall_mm: float | None = None) -> tuple[str, Floats]:
    """A share of the wall is understood where `wall_mm` is given."""
    headers = [header for header in table.headers if _name(header) in names]
    if len(headers) != 1:
        problem = f"there is {'more than one' if headers else 'no'} {names[0]} column"
        raise InputError(problem, f'Head one column "{names[0]} (mm)".', file=table.path, sheet=table.sheet)
    header = headers[0]
    symbol, values = split_header(header)[1] or "", table.numbers(header)
    if (empty := np.isnan(values)).any():
        raise table.error(int(empty.argmax()), header, "the cell is empty", "Fill it in, or remove the row.")
    if unit := units.LENGTH.find(symbol):
        return header, values * unit.scale
    share = units.FRACTION.find(symbol)
    if share and wall_mm and (share.scale == 1 or values.max(initial=0) > 1):
        return header, values * share.scale * wall_mm
    problem = "the depths could be fractions or percentages" if share and wall_mm else "the unit is not clear"
    remedy = f'Give lengths, headed like "{names[0]} (mm)".'
    raise InputError(problem, remedy, file=table.path, sheet=table.sheet, column=header)


def _disagreement(profile: Profile, listed: pd.Series) -> list[Note]:
    depth_frac, length_frac = (
        profile.depth_mm.max() / listed["wall_mm"],
        profile.station_mm[-1] / listed["length_mm"],
    )
    if depth_frac >= listed["depth_frac"] - _SHALLOWER_BY and length_frac >= 1 - _SHORTER_BY:
        return []
    text = (
        f"The profile of defect {listed['id']} is much smaller than listed: {depth_frac:.0%} deep against "
        f"{listed['depth_frac']:.0%}, and {length_frac:.0%} of the length."
    )
    return [
        Note(
            text,
            True,
            "It is used in place of the listed size, so check its units.",
            Effect.MISSING_DIG,
            "profile_smaller",
        )
    ]
