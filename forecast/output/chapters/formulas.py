"""Each strength equation written out with its numbers, so that a reader can follow it by hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from forecast.assessment import longitudinal
from forecast.assessment.cases import Case
from forecast.output.wording import Show
from forecast.strength import b31g, capacity, factors, part_b
from forecast.strength.complex_shape import DepthAnalysis, EffectiveArea
from forecast.strength.longitudinal import area_factor, compression_factor

# The formula, the same with its numbers, and the result.
Step = tuple[str, str, str]


def ratio(value: Any) -> str:
    return f"{np.asarray(value).item():.4f}"


class Formulas:
    def __init__(self, case: Case, show: Show) -> None:
        self._case, self._show, self._method, self._pipe = case, show, case.members.method, case.pipe.only()
        self._depth, self._std, self._length_mm = (one.item() for one in case.size)
        self._assessed = float(self._method.assessed_depth(self._depth, self._std))
        self._d, self._t = self._mm(self._pipe.diameter_mm), self._mm(self._pipe.wall_mm)

    def steps(self) -> list[Step]:
        case, method = self._case, self._method
        steps = [*self._size(), *self._allowance()]
        if method.too_deep(self._depth, self._std):
            return [
                *steps,
                ("Depth limit", f"{ratio(self._assessed)} > {method.depth_limit:.2f}", "not accepted"),
            ]
        if len(case.members) > 1:
            return [*steps, *self._box()]
        members = case.members
        profile = members.analyse_profile(0, case.size) if members.defects.profile[0] >= 0 else None
        loaded = np.isfinite(members.load_limit_mpa(case.size)).item()
        if profile is None or loaded:
            steps += self._box()
        if profile is not None:
            steps += self._area(profile) if isinstance(profile, EffectiveArea) else self._levels(profile)
        if loaded:
            steps += [*self._compression(), *self._circumferential()]
            steps.append(("The least pressure that applies", "", self._pressure(case.pressure_mpa)))
        return steps

    def _mm(self, value_mm: Any) -> str:
        return self._show.length.bare(np.asarray(value_mm).item(), 2)

    def _mpa(self, value_mpa: Any) -> str:
        return self._show.pressure.bare(np.asarray(value_mpa).item(), 1)

    def _pressure(self, value_mpa: Any) -> str:
        return self._show.pressure(np.asarray(value_mpa).item())

    def _size(self) -> Iterator[Step]:
        case, defects, length = self._case, self._case.members.defects, self._mm(self._length_mm)
        if (parts := case.composites) is not None:
            gaps_mm = max(self._length_mm - parts.length_mm.sum(), 0)
            yield (
                "l = lengths + gaps",
                f"{self._mm(parts.length_mm.sum())} + {self._mm(gaps_mm)}",
                self._show.length(self._length_mm, 2),
            )
            yield (
                "d/t = Σ (d/t)i li / l",
                f"{self._mm(parts.depth_frac @ parts.length_mm)} / {length}",
                ratio(self._depth),
            )
            yield (
                "StD = Σ StDi li / l",
                f"{self._mm(parts.depth_std @ parts.length_mm)} / {length}",
                ratio(self._std),
            )
        elif len(case.members) > 1:
            yield (
                "l = first start to last end",
                "of the cluster's members",
                self._show.length(self._length_mm, 2),
            )
            yield "d/t, of the member that governs", self._governing(), ratio(self._depth)
            yield "StD, of that member", "", ratio(self._std)
        elif case.years:
            mean_mm, variance_mm2 = case.members.assessed_growth.after(case.years)
            plain_mm2 = case.members.growth.after(case.years).variance
            yield (
                "d/t = measured + growth / t",
                f"{ratio(defects.depth_frac)} + {self._mm(mean_mm)} / {self._t}",
                ratio(self._depth),
            )
            if variance_mm2 > plain_mm2:
                yield (
                    "StD of growth, widened for the few pits that grow fast",
                    f"from {self._mm(np.sqrt(plain_mm2))}",
                    self._show.length(np.sqrt(variance_mm2).item(), 2),
                )
            yield (
                "StD = √(StD0² + (StD of growth / t)²)",
                f"√({ratio(defects.depth_std)}² + ({self._mm(np.sqrt(variance_mm2))} / {self._t})²)",
                ratio(self._std),
            )
            if rate := case.members.length_rate_mm_per_yr:
                yield (
                    "l = measured + rate × years",
                    f"{self._mm(defects.length_mm)} + {self._mm(rate)} × {case.years:g}",
                    self._show.length(self._length_mm, 2),
                )

    def _governing(self) -> str:
        members = self._case.members
        size = members.size(self._case.years)
        same = np.isclose(size.depth_frac, self._depth) & np.isclose(size.depth_std, self._std)
        return f"defect {members.defects.ids[same.argmax()]}" if same.any() else "internal + external"

    def _allowance(self) -> Iterator[Step]:
        if self._assessed != self._depth:
            numbers = f"{ratio(self._depth)} + {ratio(self._method.allowance_stds)} × {ratio(self._std)}"
            yield "d/t with its allowance = d/t + k StD", numbers, ratio(self._assessed)

    def _box(self) -> Iterator[Step]:
        result = self._pressure(self._method.pressure_mpa(self._pipe, *self._case.size))
        return self._b31g(result) if self._method.is_b31g else self._dnv(result)

    def _dnv(self, result: str) -> Iterator[Step]:
        pipe, x = self._pipe, self._assessed
        q = capacity.length_factor(self._length_mm, pipe.diameter_mm, pipe.wall_mm)
        yield (
            "Q = √(1 + 0.31 l² / (D t))",
            f"√(1 + 0.31 × {self._mm(self._length_mm)}² / ({self._d} × {self._t}))",
            ratio(q),
        )
        if self._method.name == "dnv-a":
            partial = self._method.factors(pipe, self._std)
            x = float(partial.design_depth(self._depth))
            yield from self._factors()
            yield (
                "x = γd (d/t + εd StD)",
                f"{ratio(partial.gamma_d)} × "
                f"({ratio(self._depth)} + {ratio(partial.epsilon_d)} × {ratio(self._std)})",
                ratio(x),
            )
            formula, safety = "pcorr = γm p0 R", f"{partial.gamma_m:g}"
        else:
            yield "x = d/t", "", ratio(x)
            formula, safety = "Psw = 0.9 F p0 R", f"{part_b.MODELLING_FACTOR} × {pipe.design_factor:g}"
        strength = ratio(capacity.remaining_strength(x, q))
        yield (
            "R = (1 − x) / (1 − x / Q)",
            f"(1 − {ratio(x)}) / (1 − {ratio(x)} / {ratio(q)})" if x < 1 else "no wall is left",
            strength,
        )
        if (factor := self._method.material_factor) != 1:
            numbers = f"{factor:g} × {self._mpa(pipe.fu_mpa / factor)}"
            yield "fu = material factor × (SMTS − de-rating)", numbers, self._pressure(pipe.fu_mpa)
        yield (
            "p0 = 2 t fu / (D − t)",
            f"2 × {self._t} × {self._mpa(pipe.fu_mpa)} / ({self._d} − {self._t})",
            self._pressure(self._intact_mpa),
        )
        yield formula, f"{safety} × {self._mpa(self._intact_mpa)} × {strength}", result

    @property
    def _intact_mpa(self) -> Any:
        return capacity.intact_pressure_mpa(self._pipe.diameter_mm, self._pipe.wall_mm, self._pipe.fu_mpa)

    def _factors(self) -> Iterator[Step]:
        method, partial = self._method, self._method.factors(self._pipe, self._std)
        number, a = int(self._pipe.safety_class), min(self._std, factors.CALIBRATED_STD)
        sizing = "absolute" if method.absolute_sizing else "relative"
        table = f"Table {'3-11' if method.supplementary_material else '3-2'}"
        yield (
            f"γm, {table if method.edition == '2004' else 'from 2015 on'}",
            f"class {factors.class_name(number, method.edition)}, {sizing} sizing",
            f"{partial.gamma_m:g}",
        )
        low = "1 + 4 a" if a < 0.04 else "1 + 5.5 a − 37.5 a²" if a < 0.08 else "1.2"
        very_high = "1 + 4 a" if a < 0.03 else "0.92 + 7.1 a − 8.3 a²"
        curve = (low, "1 + 4.6 a − 13.9 a²", "1 + 4.3 a − 4.1 a²", very_high)[number]
        where = f"a = {ratio(a)}, {'where the calibration ends' if a < self._std else 'the StD'}"
        yield f"γd = {curve}", where, ratio(partial.gamma_d)
        yield (
            f"εd = {'−1.33 + 37.5 a − 104.2 a²' if a > 0.04 else '0 up to a = 0.04'}",
            where,
            ratio(partial.epsilon_d),
        )

    def _b31g(self, result: str) -> Iterator[Step]:
        modified = self._method.name == "modified-b31g"
        z = b31g.length_ratio(self._length_mm, self._pipe.diameter_mm, self._pipe.wall_mm)
        shape = b31g.shape_factor(z, modified=modified)
        lost = shape * min(self._assessed, 1)
        yield "A = shape factor × d/t", f"{ratio(shape)} × {ratio(min(self._assessed, 1))}", ratio(lost)
        yield from self._bulging(self._length_mm, lost, result, modified=modified)

    def _area(self, found: EffectiveArea) -> Iterator[Step]:
        lost, length = found.mean_depth_mm / self._pipe.wall_mm, self._show.length
        yield (
            "l, of the profile's weakest stretch",
            f"from {length(found.start_mm)}",
            length(found.length_mm, 2),
        )
        yield "A = its mean depth / t", f"{self._mm(found.mean_depth_mm)} / {self._t}", ratio(lost)
        result = self._pressure(found.burst_mpa * self._pipe.design_factor)
        yield from self._bulging(found.length_mm, lost, result, modified=True)

    def _bulging(self, length_mm: float, lost: Any, result: str, *, modified: bool) -> Iterator[Step]:
        pipe, adds = self._pipe, self._method.name == "modified-b31g"
        z = b31g.length_ratio(length_mm, pipe.diameter_mm, pipe.wall_mm)
        bulging, flow_mpa = b31g.bulging_factor(z, modified=modified), self._method.flow_stress_mpa(pipe)
        yield "z = l² / (D t)", f"{self._mm(length_mm)}² / ({self._d} × {self._t})", ratio(z)
        if modified:
            curve = "√(1 + 0.6275 z − 0.003375 z²)" if z <= 50 else "0.032 z + 3.3"
        else:
            curve = "√(1 + 0.8 z)" if np.isfinite(bulging) else "infinite past z = 20"
        yield f"M = {curve}", f"z = {ratio(z)}", (shown := ratio(bulging).replace("inf", "∞"))
        strength = ratio(capacity.remaining_strength(lost, bulging))
        yield "R = (1 − A) / (1 − A / M)", f"(1 − {ratio(lost)}) / (1 − {ratio(lost)} / {shown})", strength
        uncapped_mpa = b31g.flow_stress_mpa(pipe.fy_mpa, modified=adds)
        formula, numbers = (
            ("+ 10 ksi", f"+ {self._mpa(uncapped_mpa - pipe.fy_mpa)}") if adds else ("× 1.1",) * 2
        )
        cap = f", at most {self._mpa(pipe.fu_mpa)}" if uncapped_mpa > flow_mpa else ""
        yield (
            f"flow = fy {formula}, at most fu",
            f"{self._mpa(pipe.fy_mpa)} {numbers}{cap}",
            self._pressure(flow_mpa),
        )
        yield (
            "safe = F 2 t flow R / D",
            f"{pipe.design_factor:g} × 2 × {self._t} × {self._mpa(flow_mpa)} × {strength} / {self._d}",
            result,
        )

    def _levels(self, found: DepthAnalysis) -> Iterator[Step]:
        level, length = found.weakest, self._show.length
        whole = f"deep, {length(self._length_mm, 2)} long"
        if self._method.name == "dnv-a":
            yield from self._factors()
        yield (
            "The profile at its mean depth",
            f"{length(found.mean_depth_mm, 2)} {whole}",
            self._pressure(found.total_mpa),
        )
        yield "The weakest depth level", f"of {len(found.levels)}", length(level.level_mm, 2)
        yield "Its patch", f"{length(level.patch_depth_mm, 2)} {whole}", self._pressure(level.patch_mpa)
        if np.isfinite(level.pit_mpa):
            yield "te = P D / (2 fu + P)", "P is the patch's failure pressure", length(level.wall_mm, 2)
            size = f"{length(level.pit_depth_mm, 2)} deep, {length(level.pit_length_mm, 2)} long"
            spread = f", StD {ratio(self._std * level.pit_share)}" if self._method.name == "dnv-a" else ""
            yield "Its weakest pit or row of pits, in a wall te", size + spread, self._pressure(level.pit_mpa)
        yield (
            "The profile at its greatest depth",
            f"{length(self._assessed * float(self._pipe.wall_mm), 2)} {whole}",
            self._pressure(found.single_mpa),
        )
        yield (
            "The least of the first three, but no less than the last",
            "each by the single-defect equation",
            self._pressure(found.pressure_mpa),
        )

    def _compression(self) -> Iterator[Step]:
        defects, pipe = self._case.members.defects, self._pipe
        xi, usage = longitudinal.usage_factors(self._method, defects)
        stress_mpa, width_mm = (
            longitudinal.compressive_stress_mpa(defects),
            longitudinal.loaded_width_mm(defects),
        )
        unloaded_mpa = self._method.pressure_mpa(pipe, *self._case.size)
        area, share = (
            area_factor(self._assessed, width_mm, pipe.diameter_mm),
            unloaded_mpa / usage / self._intact_mpa,
        )
        factor = compression_factor(stress_mpa, pipe.fu_mpa, area, share, xi)
        yield (
            "σL = axial − bending",
            f"{self._mpa(defects.axial_mpa)} − {self._mpa(defects.bending_mpa)}",
            self._pressure(stress_mpa),
        )
        yield (
            "Ar = 1 − (d/t) c / (π D)",
            f"1 − {ratio(self._assessed)} × {self._mm(width_mm)} / (π × {self._d})",
            ratio(area),
        )
        hoop, xi_text = "γm R" if self._method.name == "dnv-a" else "R", f"{np.asarray(xi).item():g}"
        yield (
            f"H1 = (1 + σL / (ξ fu Ar)) / (1 − {hoop} / (2 ξ Ar)), from 0 to 1",
            f"(1 + {self._mpa(stress_mpa)} / ({xi_text} × {self._mpa(pipe.fu_mpa)} × {ratio(area)})) / "
            f"(1 − {ratio(share)} / (2 × {xi_text} × {ratio(area)}))",
            ratio(factor),
        )
        yield (
            "Under compression",
            f"{self._mpa(unloaded_mpa)} × {ratio(factor)}",
            self._pressure(unloaded_mpa * factor),
        )

    def _circumferential(self) -> Iterator[Step]:
        members = self._case.members
        if members.circumferential[0]:
            groove_mpa, ligament_mpa = longitudinal.circumferential_limits_mpa(
                self._method, members.defects, self._case.size.depth_frac
            )
            gamma_mc, eta = longitudinal.circumferential_factors(members.defects)
            yield (
                "pcorr,circ = γmc p0 H1, with γmc for γm R",
                f"γmc = {gamma_mc.item():g}",
                self._pressure(groove_mpa),
            )
            limit = f"{eta.item():g} × {self._mpa(self._pipe.fy_mpa)} × (1 − {ratio(self._depth)})"
            yield (
                "p up to which |σL + p (D − t) / (4 t)| ≤ η fy (1 − d/t)",
                f"limit = {limit}",
                self._pressure(ligament_mpa),
            )
