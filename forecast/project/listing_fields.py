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
    needs_unit: bool = True

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(unit.symbol for unit in self.dimension.units) if self.dimension else ()

    def takes(self, unit: str | None) -> bool:
        """Text needs no unit, and a clock shows its own form."""
        if unit:
            return bool(self.dimension and self.dimension.find(unit))
        return self.dimension is None or not self.needs_unit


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
    "clock": Field("clock position of the centre", CLOCK, needs_unit=False),
    "start_clock": Field(
        "clock position of the edge from which the width runs clockwise", CLOCK, needs_unit=False
    ),
    "deepest_clock": Field("clock position of the deepest point", CLOCK, needs_unit=False),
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
    "seam_clock": Field("clock position of the long seam", CLOCK, needs_unit=False),
    "seam_distance": Field("distance round the pipe to the long seam", LENGTH),
    "pipe_type": Field("how the pipe was made, such as ERW or seamless"),
    "vendor_burst": Field("the vendor's failure pressure", PRESSURE),
    "vendor_safe": Field("the vendor's safe pressure", PRESSURE),
    "erf": Field("the vendor's estimated repair factor"),
    "latitude": Field("degrees north, WGS 84", ANGLE, needs_unit=False),
    "longitude": Field("degrees east, WGS 84", ANGLE, needs_unit=False),
    "comment": Field("remarks"),
}
