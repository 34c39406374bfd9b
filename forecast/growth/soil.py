"""Growth of external defects by the soil power law, from the pipe's age on the day of the run."""

import dataclasses
import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from forecast.arrays import Bools, Floats, Ints, Values
from forecast.errors import InputError
from forecast.growth.base import EitherGrowth, Growth, GrowthFit, Moments
from forecast.growth.fixed import fixed_growth
from forecast.inputs.defects import Defects
from forecast.inputs.soil.segments import LineSoil, read_line_soil, soil_of
from forecast.notes import Flag, Note
from forecast.project.file import Project
from forecast.soil.moments import GrowthLaws, growth_laws
from forecast.soil.sampling import DRAWS
from forecast.soil.texture import CLASSES, soil_class
from forecast.soil.validity import Validity, check_validity
from forecast.soil.variables import LABELS

_LISTED_SOILS = 1000
_WARNINGS = ("negative_k", "outside_soil_table", "deeper_than_soil_predicts", "surface_unknown")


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

    def _looked_up(self, mean: Floats, variance: Floats) -> Moments:
        return Moments(mean[self.soil], variance[self.soil])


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
) -> GrowthFit:
    """`changes` replaces soil values along the whole line, on the same random draws.

    Its keys and units are those of `SoilValues.soil_values()`: {"potential_v": -0.95, "coating": "fbe"}.
    `as_prior` leaves out the remarks on defects not known to be external, whose rates are then fitted.
    """
    line = read_line_soil(project, run_date)
    soil = line.soil_at(defects.distance_m)
    line = _dated(line, soil[~defects.internal], project)
    if changes:
        changed = soil_of(changes, line.model, project.path, len(line.soils))
        line = dataclasses.replace(line, soils=changed.filled_from(line.soils))
    laws = growth_laws(line.model, line.soils, line.age_yr, project.assessment.seed)
    validity = check_validity(line.model, line.soils, line.age_yr, project.assessment.seed)
    outer = SoilGrowth(soil, laws)
    inner = fixed_growth(project.growth, _as_internal(defects), used_for=~defects.external)
    flags = _flags(line, validity, outer, defects)
    if as_prior:
        flags = tuple(flag for flag in flags if flag.name != "surface_unknown")
        inner = dataclasses.replace(inner, notes=())
    return GrowthFit(
        model="soil",
        description=f"The soil power law ({line.model.title})",
        growth=_by_surface(defects, outer, inner.growth),
        facts=_facts(line, validity, outer, ~defects.internal)
        | {name: value for name, value in inner.facts.items() if name.startswith("internal")},
        flags=flags,
        notes=(*line.notes, *_notes(line, validity, flags, soil[~defects.internal]), *inner.notes),
    )


def base_potential_v(project: Project, defects: Defects, run_date: dt.date) -> tuple[Floats, Bools]:
    """The potential at each defect, and where it is given. Elsewhere it is the soil class's median."""
    line = read_line_soil(project, run_date)
    given_v, classes = line.soils.values["potential_v"], soil_class(line.soils.texture)
    median_v = np.full(len(given_v), np.nan)
    for name in CLASSES:
        if distribution := line.model.population(name).get("potential_v"):
            median_v[classes == name] = distribution.quantile(np.array([0.5]))
    soil = line.soil_at(defects.distance_m)
    return np.where(np.isnan(given_v), median_v, given_v)[soil], ~np.isnan(given_v)[soil]


def _dated(line: LineSoil, in_use: Ints, project: Project) -> LineSoil:
    undated = np.isnan(line.age_yr)
    if undated.all() or undated[in_use].any():
        remedy = "Add its date under [line], like installed = 1968-06-01."
        raise InputError(
            "the soil model needs the pipe's age", remedy, file=project.path, key="[line] installed"
        )
    # A soil that no external defect lies in may be undated; its law is never asked for.
    return dataclasses.replace(line, age_yr=np.where(undated, np.nanmax(line.age_yr), line.age_yr))


def _as_internal(defects: Defects) -> Defects:
    return dataclasses.replace(defects, internal=~defects.external)


def _by_surface(defects: Defects, outer: Growth, inner: Growth) -> Growth:
    if defects.external.all():
        return outer
    growth: Growth = EitherGrowth(defects.external, outer, inner)
    unknown = ~defects.external & ~defects.internal
    return EitherGrowth(unknown, WorseGrowth(outer, inner), growth) if unknown.any() else growth


def _flags(line: LineSoil, validity: Validity, outer: SoilGrowth, defects: Defects) -> tuple[Flag, ...]:
    flags = [
        *(Flag(flag.name, flag.meaning, flag.rows[outer.soil]) for flag in validity.flags),
        Flag(
            "outside_soil_table",
            "No row of the soil table covers this distance, so only the values under [soil] are known",
            (outer.soil == line.elsewhere) & (line.elsewhere > 0),
        ),
        Flag(
            "deeper_than_soil_predicts",
            "The defect is deeper than the soil model's 95 % bound for the deepest pit, "
            "so it may grow faster than forecast",
            defects.depth_frac * defects.wall_mm > _deepest_plausible_mm(outer.laws)[outer.soil],
        ),
        Flag(
            "surface_unknown",
            "The surface is not given, so the worse of the soil's growth and the internal rate is used",
            ~defects.external,
        ),
    ]
    exposed = (dataclasses.replace(flag, rows=flag.rows & ~defects.internal) for flag in flags)
    return tuple(flag for flag in exposed if flag.rows.any())


def _deepest_plausible_mm(laws: GrowthLaws) -> Floats:
    """The 95th percentile of a lognormal with the mean and variance of the depth so far."""
    negated_mean, variance = laws.growth(np.arange(len(laws)), -laws.pit_age_yr)
    spread = np.sqrt(np.log1p(variance / np.square(negated_mean)))
    return -negated_mean * np.exp(ndtri(0.95) * spread - np.square(spread) / 2)


def _notes(line: LineSoil, validity: Validity, flags: tuple[Flag, ...], in_use: Ints) -> list[Note]:
    notes = [Note(remark, warning=True) for remark in line.model.remarks]
    if drawn := [LABELS[name] for name, rows in validity.drawn.items() if rows[in_use].any()]:
        notes.append(Note(f"Drawn from the soil class's distribution where not given: {', '.join(drawn)}."))
    for flag in flags:
        if flag.name in _WARNINGS:
            notes.append(Note(f"{flag.meaning} ({flag.rows.sum():,} of the defects).", warning=True))
    return notes


def _facts(line: LineSoil, validity: Validity, outer: SoilGrowth, exposed: Bools) -> dict[str, Any]:
    counts = np.bincount(outer.soil[exposed], minlength=len(line.soils))
    mean, variance = outer.laws.rate(np.arange(len(line.soils)))
    in_use = np.flatnonzero(counts)
    fastest = np.sort(in_use[np.argsort(-mean[in_use], kind="stable")[:_LISTED_SOILS]])
    columns = {
        "from_m": np.append(line.from_m, np.nan),
        "to_m": np.append(line.to_m, np.nan),
        "coefficient_set": validity.set_name,
        "age_yr": line.age_yr,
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
