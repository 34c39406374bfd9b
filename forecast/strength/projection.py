"""Which defects may interact: DNV-RP-F101, October 2004, §4.1, and steps 2 to 5 of §5.2 and §9.2."""

from dataclasses import dataclass

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints, Values
from forecast.errors import InputError
from forecast.strength.ranges import bounds, expand

# Positions closer than this are equal, so that the unit of a listing cannot decide what touches.
SLACK_MM = 1e-4
_SLACK_DEG = 1e-6
# The search is quadratic in time, so a colony with more composites is cut into sections that overlap by half.
LONGEST_COLONY = 8192
SECTION = 128


def axial_limit_mm(diameter_mm: Values, wall_mm: Values) -> Floats:
    """2 sqrt(D t): defects farther apart along the pipe do not interact."""
    return 2 * np.sqrt(diameter_mm * wall_mm)


def angular_limit_deg(diameter_mm: Values, wall_mm: Values) -> Floats:
    """Z = 360 sqrt(t/D): the same around the pipe, and the spacing of the projection lines."""
    return 360 * np.sqrt(wall_mm / diameter_mm)


@dataclass(frozen=True, eq=False)
class Layout(Columns):
    """Where defects lie, in order of `start_mm`."""

    start_mm: Floats
    length_mm: Floats
    clock_deg: Floats  # the centre; where it is NaN the defect lies on every projection line
    width_mm: Floats
    diameter_mm: Floats
    wall_mm: Floats

    def __post_init__(self) -> None:
        if (np.diff(self.start_mm) < 0).any():
            raise InputError("the defects are not in order along the pipe", "Sort them by start_mm.")

    @property
    def end_mm(self) -> Floats:
        return self.start_mm + np.maximum(self.length_mm, 10 * SLACK_MM)

    def stretches(self, lengthening_mm: float = 0.0) -> Ints:
        """The bounds of runs of defects so far apart that each can be assessed by itself."""
        limit_mm = axial_limit_mm(self.diameter_mm, self.wall_mm)
        opens = _gaps_mm(self.start_mm - limit_mm, self.end_mm + limit_mm) > lengthening_mm
        return np.append(np.flatnonzero(opens), len(opens))


@dataclass(frozen=True, eq=False)
class Colonies:
    """A colony is a row of composites on one projection line. A composite is a run of overlapping defects.

    A defect appears in `member` once for each colony that it belongs to.
    """

    member: Ints
    member_bounds: Ints  # of each composite, in `member`
    start_mm: Floats  # of each composite
    end_mm: Floats
    colony: Ints
    composite_bounds: Ints  # of each colony
    limit_mm: Floats  # of each colony: the widest gap across which it interacts
    sectioned: Bools  # of each colony

    @property
    def colony_bounds(self) -> Ints:
        """Of each colony, in `member`."""
        return self.member_bounds[self.composite_bounds]

    @classmethod
    def in_a_row(cls, layout: Layout) -> "Colonies":
        """Two or more defects as one colony, wherever they lie."""
        member, gap_mm = np.arange(len(layout.start_mm)), _gaps_mm(layout.start_mm, layout.end_mm)
        return _gather(layout, member, gap_mm, member == 0, np.full(len(member), np.inf))


def find_colonies(layout: Layout, lengthening_mm: float = 0.0) -> Colonies:
    """The colonies that exist now, or will once every defect is `lengthening_mm` longer."""
    stretches = layout.stretches(lengthening_mm)

    def greatest(values: np.ndarray) -> np.ndarray:
        return np.repeat(np.maximum.reduceat(values, stretches[:-1]), np.diff(stretches))

    limit_mm = greatest(axial_limit_mm(layout.diameter_mm, layout.wall_mm))
    z_deg = greatest(angular_limit_deg(layout.diameter_mm, layout.wall_mm))
    half_deg = 180 * layout.width_mm / (np.pi * layout.diameter_mm)
    reach_mm, end_mm = limit_mm + lengthening_mm + SLACK_MM, layout.end_mm
    rows = np.flatnonzero(_has_neighbour(layout, reach_mm, half_deg, z_deg))
    line_count = np.where(greatest(~np.isnan(layout.clock_deg)), np.ceil(360 / z_deg), 1)[rows]
    clock_deg, z_deg, within_deg = layout.clock_deg[rows], z_deg[rows], (z_deg + half_deg)[rows]
    lines = [
        rows[(line < line_count) & _within(clock_deg - line * z_deg, within_deg)]
        for line in range(int(line_count.max(initial=1)))
    ]
    member = np.concatenate(lines)
    gap_mm = np.concatenate([_gaps_mm(layout.start_mm[line], end_mm[line]) for line in lines])
    return _gather(layout, member, gap_mm, gap_mm > reach_mm[member], limit_mm[member])


def _gaps_mm(start_mm: Floats, end_mm: Floats) -> Floats:
    """The clear distance back to everything upstream; negative in an overlap."""
    return start_mm - np.append(-np.inf, np.maximum.accumulate(end_mm))[:-1]


def _within(turn_deg: Floats, limit_deg: Floats) -> Bools:
    """The short way round, across 12 o'clock if need be. True for an unknown angle."""
    return ~(np.abs(turn_deg - 360 * np.rint(turn_deg / 360)) > limit_deg + _SLACK_DEG)


def _has_neighbour(layout: Layout, reach_mm: Floats, half_deg: Floats, z_deg: Floats) -> Bools:
    """False for what §4.1 calls isolated. Each defect looks ahead, then back, until it finds one."""
    start_mm, end_mm, clock_deg = layout.start_mm, layout.end_mm, layout.clock_deg
    found, reached_mm = np.zeros(len(start_mm), dtype=bool), np.maximum.accumulate(end_mm)
    for step in (1, -1):
        one = other = np.flatnonzero(~found)
        while len(one):
            other = other + step
            inside = (other >= 0) & (other < len(found))
            one, other = one[inside], other[inside]
            ahead_mm = start_mm[other] - end_mm[one]
            near = np.maximum(ahead_mm, start_mm[one] - end_mm[other]) <= reach_mm[one]
            near &= _within(clock_deg[one] - clock_deg[other], z_deg[one] + half_deg[one] + half_deg[other])
            found[one[near]] = True
            looking = ~near & (np.maximum(ahead_mm, start_mm[one] - reached_mm[other]) <= reach_mm[one])
            one, other = one[looking], other[looking]
    return found


def _gather(layout: Layout, member: Ints, gap_mm: Floats, opens_colony: Bools, limit_mm: Floats) -> Colonies:
    begins = np.flatnonzero(gap_mm >= -SLACK_MM)
    colony_begins = np.flatnonzero(opens_colony)
    kept = _worth_searching(member, colony_begins)
    composite_bounds = np.append(np.flatnonzero(opens_colony[begins]), len(begins))
    source, first, count, sectioned = _sections(composite_bounds[kept], np.diff(composite_bounds)[kept])
    composites = expand(first, count)
    sizes = np.diff(begins, append=len(member))[composites]
    return Colonies(
        member=member[expand(begins[composites], sizes)],
        member_bounds=bounds(sizes),
        start_mm=layout.start_mm[member[begins[composites]]],
        end_mm=np.maximum.reduceat(layout.end_mm[member], begins)[composites],
        colony=np.repeat(np.arange(len(count)), count),
        composite_bounds=bounds(count),
        limit_mm=limit_mm[colony_begins[kept[source]]],
        sectioned=sectioned,
    )


def _worth_searching(member: Ints, begins: Ints) -> Ints:
    """Colonies of two or more. Neighbouring lines often carry the same one, known by its 64-bit checksum."""
    tokens = np.random.default_rng(0).integers(2**64, size=member.max(initial=0) + 1, dtype=np.uint64)
    distinct = np.sort(np.unique(np.add.reduceat(tokens[member], begins), return_index=True)[1])
    return distinct[np.diff(begins, append=len(member))[distinct] > 1]


def _sections(first: Ints, count: Ints) -> tuple[Ints, Ints, Ints, Bools]:
    """Each section's colony, its first composite, its size, and whether it is less than the colony."""
    cut, stride = count > LONGEST_COLONY, SECTION // 2
    pieces = np.where(cut, (count - 1) // stride, 1)
    source = np.repeat(np.arange(len(count)), pieces)
    offset = stride * expand(np.zeros_like(pieces), pieces)
    size = np.where(cut[source], np.minimum(SECTION, count[source] - offset), count[source])
    return source, first[source] + offset, size, cut[source]
