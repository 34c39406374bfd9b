"""The four acceptance methods behind one face."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints, Values
from forecast.inputs.defects import Defects
from forecast.project.file import Project
from forecast.project.sections.assessment import MethodName
from forecast.strength import b31g, capacity, part_a, part_b
from forecast.strength.factors import EDITION

TITLES: dict[MethodName, str] = {
    "dnv-a": f"{EDITION}, Part A",
    "dnv-b": f"{EDITION}, Part B",
    "b31g": "ASME B31G (original)",
    "modified-b31g": "Modified B31G",
}


@dataclass(frozen=True, eq=False)
class Pipe(Columns):
    """What a method needs to know beside a defect's size."""

    diameter_mm: Floats
    wall_mm: Floats
    fy_mpa: Floats
    fu_mpa: Floats
    safety_class: Ints
    design_factor: Floats
    pressure_mpa: Floats  # local and differential

    @classmethod
    def of(cls, defects: Defects) -> Self:
        return cls(*(getattr(defects, field.name) for field in fields(cls)))

    def weakest(self, begins: Ints) -> "Pipe":
        """The worst of each property, in the runs of entries that start at `begins`."""
        return Pipe(
            diameter_mm=np.maximum.reduceat(self.diameter_mm, begins),
            wall_mm=np.minimum.reduceat(self.wall_mm, begins),
            fy_mpa=np.minimum.reduceat(self.fy_mpa, begins),
            fu_mpa=np.minimum.reduceat(self.fu_mpa, begins),
            safety_class=np.maximum.reduceat(self.safety_class, begins),
            design_factor=np.minimum.reduceat(self.design_factor, begins),
            pressure_mpa=np.maximum.reduceat(self.pressure_mpa, begins),
        )

    def only(self) -> "Pipe":
        """Its single entry, as plain numbers."""
        return Pipe(*(getattr(self, field.name)[0] for field in fields(self)))

    def holds(self, tolerated_mpa: Floats) -> Bools:
        """Water pressure outside cannot excuse a defect that tolerates nothing."""
        return (tolerated_mpa >= self.pressure_mpa) & (tolerated_mpa > 0)


@dataclass(frozen=True)
class Method:
    """A method as the verdict uses it: with its depth limit and, except in Part A, an allowance."""

    name: MethodName
    allowance_stds: float
    absolute_sizing: bool
    supplementary_material: bool
    limits_depth: bool = True

    @classmethod
    def of(cls, project: Project, defects: Defects) -> "Method":
        stated = project.assessment
        return cls(
            stated.method, stated.allowance_stds, defects.absolute_sizing, defects.supplementary_material
        )

    def named(self, name: MethodName) -> "Method":
        return replace(self, name=name)

    @property
    def as_reported(self) -> "Method":
        """The method as its standard prints it, with no allowance."""
        return (
            self if self.name == "dnv-a" else replace(self, allowance_stds=0.0, limits_depth=not self.is_b31g)
        )

    @property
    def title(self) -> str:
        return TITLES[self.name]

    @property
    def is_b31g(self) -> bool:
        return self.name in ("b31g", "modified-b31g")

    @property
    def depth_limit(self) -> float:
        return b31g.DEPTH_LIMIT if self.is_b31g else capacity.DEPTH_LIMIT

    def factors(self, pipe: Pipe, depth_std: Values) -> part_a.Factors:
        return part_a.Factors.of(
            pipe.safety_class,
            depth_std,
            absolute=self.absolute_sizing,
            supplementary=self.supplementary_material,
        )

    def assessed_depth(self, depth_frac: Values, depth_std: Values) -> Floats:
        """The d/t that goes into the equation and against the depth limit."""
        if self.name == "dnv-a":
            return np.asarray(depth_frac)
        return np.add(depth_frac, self.allowance_stds * depth_std)

    def too_deep(self, depth_frac: Values, depth_std: Values) -> Bools:
        return (self.assessed_depth(depth_frac, depth_std) > self.depth_limit) & self.limits_depth

    def pressure_mpa(self, pipe: Pipe, depth_frac: Values, depth_std: Values, length_mm: Values) -> Floats:
        """What a single defect tolerates under internal pressure alone."""
        size = pipe.diameter_mm, pipe.wall_mm
        if self.name == "dnv-a":
            factors = self.factors(pipe, depth_std)
            return part_a.allowable_pressure_mpa(*size, pipe.fu_mpa, depth_frac, length_mm, factors)
        depth = self.assessed_depth(depth_frac, depth_std)
        if self.name == "dnv-b":
            return part_b.safe_pressure_mpa(*size, pipe.fu_mpa, depth, length_mm, pipe.design_factor)
        modified = self.name == "modified-b31g"
        safe_mpa = b31g.safe_pressure_mpa(
            *size, pipe.fy_mpa, depth, length_mm, pipe.design_factor, modified=modified
        )
        return safe_mpa * ~self.too_deep(depth_frac, depth_std)
