"""The things that a listing's column can hold."""

from dataclasses import dataclass

from forecast.units import ANGLE, DISTANCE, FRACTION, LENGTH, PRESSURE, Dimension, Unit

CLOCK = Dimension(
    "a clock position", "6:30", (*ANGLE.units, Unit("h", 30), Unit("h:mm", 30), Unit("day", 720))
)
_OF_WALL = Dimension("a depth", "10 %", (*FRACTION.units, *LENGTH.units))


@dataclass(frozen=True)
class Field:
    """Doubt about a `vital` field's column stops the reading; any other is left unread, with a warning."""

    meaning: str
    dimension: Dimension | None = None
    vital: bool = False

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(unit.symbol for unit in self.dimension.units) if self.dimension else ()

    def takes(self, unit: str | None) -> bool:
        """Text needs no unit, and a clock shows its own form."""
        return bool(self.dimension and self.dimension.find(unit)) if unit else self.dimension in (None, CLOCK)


FIELDS = {
    "id": Field("the feature's own name"),
    "type": Field("what the feature is"),
    "distance": Field("distance to the upstream edge", DISTANCE, vital=True),
    "centre_distance": Field("distance to the centre", DISTANCE),
    "deepest_distance": Field("distance to the deepest point", DISTANCE),
    "end_distance": Field("distance to the downstream edge", DISTANCE),
    "depth": Field("greatest depth", _OF_WALL, vital=True),
    "remaining_wall": Field("least remaining wall", _OF_WALL, vital=True),
    "length": Field("axial length", LENGTH, vital=True),
    "width": Field("circumferential width", LENGTH, vital=True),
    "clock": Field("clock position of the centre", CLOCK),
    "start_clock": Field("clock position of the edge from which the width runs clockwise", CLOCK),
    "deepest_clock": Field("clock position of the deepest point", CLOCK),
    "wall": Field("wall thickness", LENGTH, vital=True),
    "surface": Field("internal or external"),
    "internal": Field("yes for internal, no for external"),
    "external": Field("yes for external, no for internal"),
    "joint": Field("joint number"),
    "joint_length": Field("length of the joint", DISTANCE),
    "weld_offset": Field("distance from the upstream weld", DISTANCE),
    "cluster": Field("the cluster that the feature belongs to"),
    "smys": Field("specified minimum yield strength", PRESSURE, vital=True),
    "grade": Field("steel grade, where there is no SMYS"),
    "diameter": Field("outside diameter", LENGTH),
    "pressure": Field("the pressure at which the vendor evaluated", PRESSURE),
    "elevation": Field("height of the pipe", DISTANCE),
    "tolerance": Field("the vendor's depth tolerance", _OF_WALL),
    "comment": Field("remarks"),
}
