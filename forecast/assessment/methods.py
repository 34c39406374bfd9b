"""The four acceptance methods behind one face."""

from dataclasses import dataclass, fields, replace
from typing import Literal, Self

import numpy as np

from forecast.arrays import Bools, Columns, Floats, Ints, Values
from forecast.inputs.defects import Defects
from forecast.project.file import Project
from forecast.project.sections.assessment import Interaction, MethodName
from forecast.strength import b31g, capacity, part_a, part_b
from forecast.strength.factors import EDITION, EDITIONS, Edition, material_factor
from forecast.strength.spacing import THREE_WALLS, Spacing

TITLES: dict[MethodName, str] = {
    "dnv-a": f"{EDITION}, Part A",
    "dnv-b": f"{EDITION}, Part B",
    "b31g": "ASME B31G (original)",
    "modified-b31g": "Modified B31G",
}
# So that 70 % and a tolerance of 10 % come to 80 %, and not past it.
_ROUNDING = 1e-9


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
    interaction: Interaction = True
    stated_edition: Edition = "2004"
    stated_incidental_factor: float = 1.0
    limits_depth: bool = True

    @classmethod
    def of(cls, project: Project, defects: Defects) -> "Method":
        stated = project.assessment
        return cls(
            stated.method,
            stated.allowance_stds,
            defects.absolute_sizing,
            defects.supplementary_material,
            stated.interaction,
            stated.edition,
            stated.incidental_factor,
        )

    def named(self, name: MethodName) -> "Method":
        """Another method with the same settings. B31G does not inherit RP-F101's rule of interaction."""
        inherited = self.interaction == "dnv" and not self.is_b31g
        return replace(self, name=name, interaction=True if inherited else self.interaction)

    @property
    def as_reported(self) -> "Method":
        """The method as its standard prints it, with no allowance."""
        return self if self.name == "dnv-a" else replace(self, allowance_stds=0.0)

    @property
    def rule(self) -> Spacing | Literal["dnv"] | None:
        """How neighbours interact, if they do."""
        if self.interaction is True:
            return THREE_WALLS if self.is_b31g else "dnv"
        return self.interaction or None

    @property
    def edition(self) -> Edition:
        """Of RP-F101. From 2015 on we have only Part A."""
        return self.stated_edition if self.name == "dnv-a" else "2004"

    @property
    def title(self) -> str:
        return TITLES[self.name].replace(EDITION, EDITIONS[self.edition])

    @property
    def is_b31g(self) -> bool:
        return self.name in ("b31g", "modified-b31g")

    @property
    def depth_limit(self) -> float:
        return b31g.DEPTH_LIMIT if self.is_b31g else capacity.DEPTH_LIMIT

    @property
    def material_factor(self) -> float:
        return material_factor(self.edition, supplementary=self.supplementary_material)

    @property
    def incidental_factor(self) -> float:
        return self.stated_incidental_factor if self.edition == "2015" else 1.0

    def pipe(self, defects: Defects) -> Pipe:
        """With the edition's strengths, and its pressure of comparison."""
        pipe, factor = Pipe.of(defects), self.material_factor
        if self.edition == "2004":
            return pipe
        local_mpa = self.compared_mpa(pipe.pressure_mpa, defects.head_mpa)
        return replace(pipe, fy_mpa=factor * pipe.fy_mpa, fu_mpa=factor * pipe.fu_mpa, pressure_mpa=local_mpa)

    def compared_mpa(self, operating_mpa: Values, head_mpa: Values) -> Floats:
        """The local pressure that a defect must tolerate, for a local operating pressure."""
        return operating_mpa + (self.incidental_factor - 1) * np.subtract(operating_mpa, head_mpa)

    def operating_mpa(self, tolerated_mpa: Floats, head_mpa: Floats) -> Floats:
        """The reverse of `compared_mpa`. What tolerates nothing allows nothing."""
        if self.incidental_factor == 1:
            return tolerated_mpa
        operating_mpa = (tolerated_mpa - head_mpa) / self.incidental_factor + head_mpa
        return np.clip(operating_mpa, 0, tolerated_mpa)

    def factors(self, pipe: Pipe, depth_std: Values) -> part_a.Factors:
        return part_a.Factors.of(
            pipe.safety_class,
            depth_std,
            absolute=self.absolute_sizing,
            supplementary=self.supplementary_material,
            edition=self.edition,
        )

    def flow_stress_mpa(self, pipe: Pipe) -> Floats:
        return b31g.flow_stress_mpa(pipe.fy_mpa, modified=self.name == "modified-b31g", smts_mpa=pipe.fu_mpa)

    def assessed_depth(self, depth_frac: Values, depth_std: Values) -> Floats:
        """The d/t that goes into the equation and against the depth limit."""
        if self.name == "dnv-a":
            return np.asarray(depth_frac)
        return np.add(depth_frac, self.allowance_stds * depth_std)

    def too_deep(self, depth_frac: Values, depth_std: Values) -> Bools:
        limit = self.depth_limit + _ROUNDING * self.is_b31g
        return (self.assessed_depth(depth_frac, depth_std) > limit) & self.limits_depth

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
            *size, pipe.fy_mpa, depth, length_mm, pipe.design_factor, modified=modified, smts_mpa=pipe.fu_mpa
        )
        return safe_mpa * ~self.too_deep(depth_frac, depth_std)
