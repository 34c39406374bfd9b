"""Growth of external defects by the soil power law, from the pipe's age on the day of the run."""

import dataclasses
import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecast.arrays import Bools, Floats, Ints, Values
from forecast.errors import InputError
from forecast.growth.base import EitherGrowth, Growth, GrowthFit, LinearGrowth, Moments
from forecast.growth.fixed import fixed_growth
from forecast.inputs.defects import Defects
from forecast.inputs.soil.exposure import Exposure, read_exposure
from forecast.notes import Effect, Flag, Note
from forecast.project.file import Project
from forecast.soil.moments import YOUNGEST_PIT_YR, GrowthLaws, growth_laws
from forecast.soil.sampling import DRAWS
from forecast.soil.validity import Validity, check_validity
from forecast.soil.variables import LABELS

_LISTED_SOILS = 1000
UNEXPLAINED = "deeper_than_soil_predicts"
_DEEPER = "The defect is deeper than the soil model's 95 % bound for the deepest pit"
_SURFACE_UNKNOWN = "The surface is not given, so the worse of the soil's growth and the internal rate is used"


@dataclass(frozen=True, eq=False)
class SoilGrowth(Growth):
    """Each defect looks up its soil's law. Negative years give the growth since then, negated."""

    soil: Ints
    laws: GrowthLaws

    def after(self, years: Values) -> Moments:
        if np.ndim(years) == 0 and len(self.laws) < len(self.soil):
            return self._looked_up(*self.laws.growth(np.arange(len(self.laws)), years))
        return Moments(*self.laws.growth(self.soil, years))

    def rate(self) -> Moments:
        return self._looked_up(*self.laws.rate(np.arange(len(self.laws))))

    def so_far(self) -> Moments:
        """The depth that the soil gives the deepest pit of a corroded site."""
        negated_mm, variance = self.laws.growth(np.arange(len(self.laws)), -self.laws.pit_age_yr)
        return self._looked_up(-negated_mm, variance)

    def _looked_up(self, mean: Floats, variance: Floats) -> Moments:
        return Moments(mean[self.soil], variance[self.soil])


@dataclass(frozen=True, eq=False)
class MultipliedGrowth(Growth):
    """So many `times` another growth. Without `spread`, only its mean."""

    law: Growth
    times: Floats
    spread: bool = True

    def after(self, years: Values) -> Moments:
        return self._multiplied(self.law.after(years))

    def rate(self) -> Moments:
        return self._multiplied(self.law.rate())

    def _multiplied(self, moments: Moments) -> Moments:
        return Moments(self.times * moments.mean, self.spread * np.square(self.times) * moments.variance)


@dataclass(frozen=True, eq=False)
class WorseGrowth(Growth):
    """The larger mean and the larger variance of two models, at every time."""

    one: Growth
    other: Growth

    def after(self, years: Values) -> Moments:
        return _worse(self.one.after(years), self.other.after(years))

    def rate(self) -> Moments:
        return _worse(self.one.rate(), self.other.rate())


def _worse(one: Moments, other: Moments) -> Moments:
    mean = np.where(np.abs(one.mean) >= np.abs(other.mean), one.mean, other.mean)
    return Moments(mean, np.maximum(one.variance, other.variance))


def soil_growth(
    project: Project,
    defects: Defects,
    run_date: dt.date,
    changes: Mapping[str, float | str] | None = None,
    *,
    as_prior: bool = False,
    exposure: Exposure | None = None,
) -> GrowthFit:
    """`changes` replaces soil values along the whole line, on the same random draws.

    Its keys and units are those of `SoilValues.soil_values()`: {"potential_v": -0.95, "coating": "fbe"}.
    `as_prior` gives the soil's growth alone, for rates that are then fitted. A caller that gives the
    `exposure` shows its notes too.
    """
    exposed = ~defects.internal
    notes: list[Note] = []
    if exposure is None:
        exposure = read_exposure(project, defects.distance_m, run_date)
        notes += exposure.notes(exposed)
    if changes:
        exposure = exposure.changed(changes, None, project.path)
    outer, validity = soil_law(project, exposure, exposed)
    inner = fixed_growth(project.growth, _as_internal(defects), used_for=~defects.external)
    depth_mm = defects.depth_frac * defects.wall_mm
    unexplained = exposed & (depth_mm > outer.so_far().lognormal_quantile(0.95))
    flags = [*soil_flags(exposure, validity, exposed), Flag(UNEXPLAINED, _DEEPER, unexplained)]
    notes += soil_notes(exposure, validity, exposed, "defects")
    growth: Growth = outer
    if not as_prior:
        flags.append(Flag("surface_unknown", _SURFACE_UNKNOWN, exposed & ~defects.external))
        notes += [*_defect_notes(unexplained, exposed & ~defects.external), *inner.notes]
        growth = with_own_history(outer, unexplained, depth_mm, exposure.age_yr[exposure.soil])
    return GrowthFit(
        model="soil",
        description=f"The soil power law ({exposure.model.title})",
        growth=_by_surface(defects, growth, inner.growth),
        facts=soil_facts(exposure, validity, outer, exposed)
        | {name: value for name, value in inner.facts.items() if name.startswith("internal")},
        flags=tuple(flag for flag in flags if flag.rows.any()),
        notes=tuple(notes),
    )


def soil_law(project: Project, exposure: Exposure, exposed: Bools) -> tuple[SoilGrowth, Validity]:
    """What the soil alone does at each defect."""
    undated = np.isnan(exposure.age_yr)
    if np.isnan(exposure.line.age_yr).all() or undated[exposure.soil[exposed]].any():
        remedy = "Add its date under [line], like installed = 1968-06-01."
        raise InputError(
            "the soil model needs the pipe's age", remedy, file=project.path, key="[line] installed"
        )
    # A soil that no external defect lies in may be undated; its law is never asked for.
    age_yr = np.where(undated, np.nanmax(exposure.line.age_yr), exposure.age_yr)
    inputs = (exposure.model, exposure.soils, age_yr, project.assessment.seed)
    return SoilGrowth(exposure.soil, growth_laws(*inputs)), check_validity(*inputs)


def with_own_history(growth: Growth, where: Bools, depth_mm: Floats, age_yr: Floats) -> Growth:
    """These pits grow at least at their depth over the pipe's age."""
    if not where.any():
        return growth
    rate_mm_per_yr = np.where(where, depth_mm / np.maximum(age_yr, YOUNGEST_PIT_YR), 0.0)
    return WorseGrowth(growth, LinearGrowth(rate_mm_per_yr, np.zeros(len(where))))


def _as_internal(defects: Defects) -> Defects:
    return dataclasses.replace(defects, internal=~defects.external)


def _by_surface(defects: Defects, outer: Growth, inner: Growth) -> Growth:
    if defects.external.all():
        return outer
    growth: Growth = EitherGrowth(defects.external, outer, inner)
    unknown = ~defects.external & ~defects.internal
    return EitherGrowth(unknown, WorseGrowth(outer, inner), growth) if unknown.any() else growth


def soil_flags(exposure: Exposure, validity: Validity, exposed: Bools) -> list[Flag]:
    uncovered = "The soil table or survey does not reach this place, so the values under [soil] stand in"
    return [
        *(Flag(flag.name, flag.meaning, flag.rows[exposure.soil] & exposed) for flag in validity.flags),
        Flag("outside_soil_table", uncovered, exposure.uncovered & exposed),
    ]


def soil_notes(exposure: Exposure, validity: Validity, exposed: Bools, noun: str) -> list[Note]:
    in_use, refit = exposure.soil[exposed], "Add more digs to the fit, or use the published model."
    notes = [Note(remark, True, refit, name="soil_model_remark") for remark in exposure.model.remarks]
    if drawn := [LABELS[name] for name, rows in validity.drawn.items() if rows[in_use].any()]:
        notes.append(Note(f"Drawn from the soil class's distribution where not given: {', '.join(drawn)}."))
    far = np.any(list(validity.far_outside.values()), axis=0)[in_use]
    notes += validity.range_warnings(in_use, f"{far.sum():,} of the {noun}")
    if count := int((validity.k[in_use] <= 0).sum()):
        text = f"The soil model fails (k ≤ 0) at {count:,} of the {noun}, so its lowest k is used."
        notes.append(Note(text, True, "Rely on measured pits there.", Effect.LATER_DATES, "negative_k"))
    return notes


def _defect_notes(unexplained: Bools, unknown_surface: Bools) -> Iterator[Note]:
    if count := int(unexplained.sum()):
        text = (
            f"The soil does not explain the depth of {count:,} of the defects, so each grows at least at its "
            "depth over the pipe's age. One that started late is faster still."
        )
        remedy = "Look for shielding, stray current or bacteria."
        yield Note(text, True, remedy, Effect.LATER_DATES, UNEXPLAINED)
    if count := int(unknown_surface.sum()):
        text = f"{_SURFACE_UNKNOWN} ({count:,} of the defects)."
        yield Note(text, True, "Add the surface to the listing.", Effect.LITTLE, "surface_unknown")


def soil_facts(exposure: Exposure, validity: Validity, outer: SoilGrowth, exposed: Bools) -> dict[str, Any]:
    line, count = exposure.line, len(exposure.soils)
    counts = np.bincount(outer.soil[exposed], minlength=count)
    mean, variance = outer.laws.rate(np.arange(count))
    in_use = np.flatnonzero(counts)
    fastest = np.sort(in_use[np.argsort(-mean[in_use], kind="stable")[:_LISTED_SOILS]])
    columns = {
        "from_m": np.append(line.from_m, np.nan)[exposure.stretch],
        "to_m": np.append(line.to_m, np.nan)[exposure.stretch],
        "coefficient_set": validity.set_name,
        "age_yr": exposure.age_yr,
        "potential_mv": 1e3 * exposure.soils.values["potential_v"],
        "k": validity.k_used,
        "alpha": validity.alpha_used,
        "rate_mm_per_yr": mean,
        "rate_std_mm_per_yr": np.sqrt(variance),
        "defects": counts,
    }
    return {
        "soil_model": line.model.name,
        "soil_model_version": line.model.version,
        "soil_model_source": line.model.source,
        "draws": DRAWS,
        "soils_in_use": len(in_use),
        "soils": {name: column[fastest].tolist() for name, column in columns.items()},
    }
