"""River-bottom profiles: the greatest depth at each station along a defect."""

import re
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
_DEPTH = re.compile(r"depth|loss|^d ?\d*$")
_NO_READING = re.compile(r"\b(tol\w*|accuracy|error|std|uncertainty|rate|cover)\b")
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
    """A table with a station column and one or more of depths, each with its unit in the header."""
    table = read_table(stated.file, stated.sheet, recognise=lambda name: _is_station(name) or _is_depth(name))
    stations = [header for header in table.headers if _is_station(header)]
    depths = [header for header in table.headers if _is_depth(header)]
    for name, headers in (("length", stations), ("depth", depths)):
        if not headers or (name == "length" and len(headers) > 1):
            problem = f"there is {'more than one' if headers else 'no'} {name} column"
            raise table.error(None, None, problem, f'Head one column "{name} (mm)".')
    station_mm, depth_mm = _column_mm(table, stations[0]), _deepest_mm(table, depths, wall_mm)
    for header, values in ((stations[0], station_mm), (depths[0], depth_mm)):
        table.refuse(np.isnan(values), header, "the cell is empty", "Fill it in, or remove the row.")
    table.refuse(
        np.diff(station_mm, prepend=-np.inf) < 0, stations[0], "the station goes back", "Sort the rows."
    )
    _warn_of_unread(table, [one for one in table.headers if one not in (*stations, *depths)])
    if not 2 <= len(table) <= MOST_STATIONS or not np.trapezoid(depth_mm, station_mm) > 0:
        remedy = f"Give from 2 to {MOST_STATIONS:,} stations, with some metal lost between them."
        raise InputError("this is no usable profile", remedy, file=table.path, sheet=table.sheet)
    sizing = (
        None if stated.tolerance_mm is None else Sizing(stated.tolerance_mm, stated.confidence, absolute=True)
    )
    rates = stated.rate_mm_per_yr, stated.rate_std_mm_per_yr or 0.0
    return Profile(station_mm - station_mm[0], depth_mm, sizing, *rates), tuple(table.notes)


def _is_station(header: str) -> bool:
    return split_header(header)[0] in _STATIONS


def _is_depth(header: str) -> bool:
    name = split_header(header.rstrip("*"))[0]
    return bool(_DEPTH.search(name)) and not _NO_READING.search(name)


def _deepest_mm(table: Table, headers: list[str], wall_mm: float) -> Floats:
    """The river bottom of a grid of readings, in which some cells may be empty."""
    readings_mm = [_column_mm(table, header, wall_mm) for header in headers]
    for header, depth_mm in zip(headers, readings_mm, strict=True):
        table.refuse(depth_mm < 0, header, "the depth is negative", "Give the metal lost, from the surface.")
        table.refuse(depth_mm > wall_mm * (1 + 1e-9), header, "the depth exceeds the wall", "Check the unit.")
    if len(headers) > 1:
        table.note(f"{table.path.name}: the deepest of {len(headers)} columns is taken at each station.")
    return np.fmax.reduce(readings_mm)


def _warn_of_unread(table: Table, headers: list[str]) -> None:
    """Any other column of numbers could be a further row of readings."""
    for header in headers:
        values = table.numbers(header, np.zeros(len(table), dtype=bool))
        steps = np.unique(np.diff(values[~np.isnan(values)]).round(9))
        if len(steps) > 1 and not _NO_READING.search(split_header(header)[0]):  # no constant, and no counter
            remedy = 'If it holds depths, head it like "Depth 2 (mm)".'
            table.warn(
                "unread_column", f'{table.path.name}: "{header}" is not read.', remedy, Effect.MISSING_DIG
            )


def _column_mm(table: Table, header: str, wall_mm: float | None = None) -> Floats:
    """A share of the wall is understood where `wall_mm` is given."""
    symbol, values = split_header(header.rstrip("*"))[1] or "", table.numbers(header)
    if unit := units.LENGTH.find(symbol):
        return values * unit.scale
    share = units.FRACTION.find(symbol)
    if share and wall_mm and (share.scale == 1 or (values > 1).any() or not (values > 0).any()):
        return values * share.scale * wall_mm
    problem = "the depths could be fractions or percentages" if share and wall_mm else "the unit is not clear"
    example = "depth" if wall_mm else "length"
    raise table.error(None, header, problem, f'Give lengths, headed like "{example} (mm)".')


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
