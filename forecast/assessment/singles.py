"""Each defect by itself as it grows: as a box, or by its profile where it has one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecast.arrays import Bools, Floats, Index, Ints, Values
from forecast.assessment import longitudinal
from forecast.assessment.methods import Method, Pipe
from forecast.assessment.profile_rates import with_profile_rates
from forecast.growth.base import CoveredGrowth, Growth, depth_after
from forecast.inputs.defects import Defects
from forecast.project.file import Project
from forecast.strength.complex_shape import DepthAnalysis, EffectiveArea, effective_area, progressive_depth

LIMITS = np.array(["", "pressure", "depth", "longitudinal stress"], dtype=object)
NO_LIMIT, PRESSURE, DEPTH, STRESS = range(len(LIMITS))


class Size(NamedTuple):
    depth_frac: Floats
    depth_std: Floats
    length_mm: Floats


@dataclass(frozen=True, eq=False)
class Singles:
    """Defects with their growth and method. `years` is one time for all, or one per defect."""

    method: Method
    defects: Defects
    growth: Growth
    length_rate_mm_per_yr: float
    circumferential_frac: float

    @classmethod
    def of(cls, project: Project, defects: Defects, growth: Growth) -> "Singles":
        stated = project.growth.length_rate_mm_per_yr, project.conditions.circumferential_frac
        return cls(Method.of(project, defects), defects, with_profile_rates(defects, growth), *stated)

    def __len__(self) -> int:
        return len(self.defects)

    def take(self, index: Index) -> "Singles":
        return replace(self, defects=self.defects.take(index), growth=self.growth.take(index))

    def by(self, method: Method) -> "Singles":
        return replace(self, method=method)

    @cached_property
    def pipe(self) -> Pipe:
        return self.method.pipe(self.defects)

    @cached_property
    def assessed_growth(self) -> Growth:
        """Part A's factors cover the growth's spread. The other methods' allowance must reach its tail."""
        if self.method.name == "dnv-a":
            return self.growth
        return CoveredGrowth(self.growth, self.method.allowance_stds)

    def grown(self, rows: Ints, years: Floats) -> tuple[Floats, Floats]:
        """The d/t of those defects after `years`, and the StD of their growth as a share of the wall."""
        mean_mm, variance_mm2 = self.assessed_growth.take(rows).after(years)
        wall_mm = self.defects.wall_mm[rows]
        return self.defects.depth_frac[rows] + mean_mm / wall_mm, np.sqrt(variance_mm2) / wall_mm

    def size(self, years: Values) -> Size:
        defects, rate, growth = self.defects, self.length_rate_mm_per_yr, self.assessed_growth
        depth, std = depth_after(defects.depth_frac, defects.depth_std, defects.wall_mm, growth, years)
        return Size(depth, std, defects.length_mm + rate * years if rate else defects.length_mm)

    def pressure_mpa(self, years: Values) -> Floats:
        size = self.size(years)
        pressure_mpa = self._unloaded_mpa(size)
        return np.minimum(pressure_mpa, self.load_limit_mpa(size)) if self._loaded else pressure_mpa

    def box_mpa(self, size: Size) -> Floats:
        """For the greatest depth over the whole length, whatever the profile."""
        return np.minimum(self.method.pressure_mpa(self.pipe, *size), self.load_limit_mpa(size))

    def acceptable(self, years: Values) -> Bools:
        return self.pipe.holds(self.pressure_mpa(years))

    def limit(self, size: Size) -> Ints:
        """Which of LIMITS binds at that size."""
        binding = np.full(len(self), PRESSURE)
        if self._loaded:
            binding[self.load_limit_mpa(size) < self._unloaded_mpa(size)] = STRESS
        return np.where(self.method.too_deep(size.depth_frac, size.depth_std), DEPTH, binding)

    def load_limit_mpa(self, size: Size) -> Floats:
        """The RP has no equation for a profile under load, so this is always for the box."""
        method, defects = self.method, self.defects
        if not self._loaded:
            return np.full(len(self), np.inf)
        depth = method.assessed_depth(size.depth_frac, size.depth_std)
        limit_mpa = longitudinal.compression_limit_mpa(
            method, defects, depth, method.pressure_mpa(self.pipe, *size)
        )
        groove_mpa = np.minimum(*longitudinal.circumferential_limits_mpa(method, defects, depth))
        return np.where(self.circumferential, np.minimum(limit_mpa, groove_mpa), limit_mpa)

    @cached_property
    def circumferential(self) -> Bools:
        """Where §4.4 applies. Only Part A has it."""
        return longitudinal.is_circumferential(self.defects, self.circumferential_frac) & (
            self.method.name == "dnv-a"
        )

    def analyse_profile(self, row: int, size: Size) -> DepthAnalysis | EffectiveArea:
        """The profile, sunk and stretched to the defect's size."""
        method, pipe, std = self.method, self.pipe.take(slice(row, row + 1)), size.depth_std[row]
        profile = self.defects.profiles[self.defects.profile[row]]
        diameter_mm, wall_mm = pipe.diameter_mm.item(), pipe.wall_mm.item()
        station_mm = profile.station_mm * size.length_mm[row] / profile.station_mm[-1]
        # Where a dig has found the defect shallower than its profile, the profile keeps its shape.
        depth_mm = profile.depth_mm * min(self.defects.depth_frac[row] * wall_mm / profile.depth_mm.max(), 1)
        deepened_mm = float(method.assessed_depth(size.depth_frac[row], std) * wall_mm - depth_mm.max())
        if method.is_b31g:
            flow_mpa = method.flow_stress_mpa(pipe).item()
            return effective_area(diameter_mm, wall_mm, flow_mpa, station_mm, depth_mm + deepened_mm)

        def equation(wall_mm: Values, depth_frac: Values, length_mm: Values, share: Values) -> Floats:
            thinned = replace(pipe, wall_mm=np.asarray(wall_mm))
            return method.as_reported.pressure_mpa(thinned, depth_frac, std * share, length_mm)

        return progressive_depth(diameter_mm, wall_mm, station_mm, depth_mm, equation, deepened_mm)

    def _unloaded_mpa(self, size: Size) -> Floats:
        pressure_mpa = self.method.pressure_mpa(self.pipe, *size)
        for row in self._profiled:
            if not self.method.too_deep(size.depth_frac[row], size.depth_std[row]):
                found = self.analyse_profile(row, size)
                pressure_mpa[row] = (
                    found.burst_mpa * self.defects.design_factor[row]
                    if isinstance(found, EffectiveArea)
                    else found.pressure_mpa
                )
        return pressure_mpa

    @cached_property
    def _profiled(self) -> list[int]:
        return np.flatnonzero(self.defects.profile >= 0).tolist()

    @cached_property
    def _loaded(self) -> bool:
        return not self.method.is_b31g and bool(longitudinal.is_loaded(self.defects).any())
