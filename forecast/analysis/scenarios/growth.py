"""How the defects grow under a scenario's soil, coating and CP."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forecast.analysis.evidence import Evidence
from forecast.analysis.scenarios.protection import disagreement_notes, new_potential_v, protection_notes
from forecast.arrays import Bools, Floats
from forecast.errors import InputError
from forecast.growth.base import EitherGrowth, Growth
from forecast.growth.changed import FactoredGrowth, ScaledGrowth, SwitchedGrowth
from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.growth.soil import UNEXPLAINED, SoilGrowth, WorseGrowth, soil_flags, soil_law
from forecast.inputs.soil.exposure import Exposure
from forecast.notes import Effect, Note
from forecast.project.sections.scenario import ScenarioSection
from forecast.soil.protection import rate_factor_tenfold
from forecast.soil.validity import FAR_OUTSIDE
from forecast.soil.variables import LABELS


@dataclass(frozen=True, eq=False)
class Reach:
    """When and where a scenario acts. A predicted pit stands for a stretch, which may be `partly` in it."""

    start_yr: float
    end_yr: float
    touched: Bools
    partly: Bools


def changed_growth(evidence: Evidence, scenario: ScenarioSection, reach: Reach) -> tuple[Growth, list[Note]]:
    base, values = evidence.fit.growth, scenario.soil_values()
    values.pop("potential_v", None)
    if not values and not scenario.changes_potential:
        return base, []
    if (today := evidence.exposure) is None:
        problem = "a change of CP, coating or soil needs today's values to compare with"
        remedy = (
            'Add a [soil] section, like potential = "-850 mV" and coating = "coal tar", and [line] installed.'
        )
        raise InputError(problem, remedy, file=evidence.project.path, key=f'scenario "{scenario.name}"')
    affected, new_v = reach.touched & ~evidence.defects.internal, new_potential_v(today, scenario)
    tenfold, growth = scenario.cp_model == "tenfold", base
    notes: list[Note] = []
    if new_v is not None:
        notes += protection_notes(today, new_v, affected, tenfold)
    if values or not tenfold:
        changed = today.changed(values, None if tenfold else new_v, evidence.project.path)
        growth, soil_notes = _by_soil_model(evidence, today, changed, affected, reach.start_yr)
        notes += [
            *soil_notes,
            *_not_modelled(today, [*values, *["potential_v"] * (new_v is not None and not tenfold)]),
        ]
    if tenfold and new_v is not None:
        by_alpha = _rate_factor_by_alpha(evidence, today, new_v)
        # Without protection a pit corrodes freely, and no faster.
        free = np.fmax(NACE_RATE_MM_PER_YR / np.maximum(growth.rate().mean, 1e-9), np.fmax(by_alpha, 1))
        factor = rate_factor_tenfold(
            np.nan_to_num(new_v - today.likely_potential_v), scenario.cp_spread, free
        )
        growth = FactoredGrowth(growth, reach.start_yr, *factor)
        notes += disagreement_notes(factor.mean[affected], by_alpha[affected])
    if np.isfinite(reach.end_yr):
        growth = SwitchedGrowth(growth, reach.end_yr, base)
    for text, rows in _gaining_nothing(evidence, reach).items():
        if (rows & affected).any():
            growth = EitherGrowth(rows, WorseGrowth(growth, base), growth)
            notes.append(Note(f"{text}, so they take its harm and none of its benefit."))
    return EitherGrowth(affected, growth, base), notes


def _by_soil_model(
    evidence: Evidence, today: Exposure, changed: Exposure, affected: Bools, start_yr: float
) -> tuple[Growth, list[Note]]:
    """A defect that follows the soil's law takes the new law. Any other keeps its own pace, in proportion."""
    project, base, exposed = evidence.project, evidence.fit.growth, ~evidence.defects.internal
    (usual, usual_validity), (law, validity) = (soil_law(project, one, exposed) for one in (today, changed))
    known = {flag.name for flag in soil_flags(today, usual_validity, affected) if flag.rows.any()}
    notes = [
        Note(f"{flag.meaning}.", flag.name in ("negative_k", FAR_OUTSIDE), effect=Effect.LITTLE)
        for flag in soil_flags(changed, validity, affected)
        if flag.rows.any() and flag.name not in known
    ]
    switched, scaled = SwitchedGrowth(base, start_yr, law), ScaledGrowth(base, start_yr, usual, law)
    follows = _follows(base, usual, project.assessment.horizon_yr)
    if follows.all() or not follows.any():
        return switched if follows.all() else scaled, notes
    return EitherGrowth(follows, switched, scaled), notes


def _follows(base: Growth, law: SoilGrowth, years: float) -> Bools:
    same = np.isclose(base.after(years), law.after(years), rtol=1e-9, atol=0)
    return same[0] & same[1]


def _rate_factor_by_alpha(evidence: Evidence, today: Exposure, new_v: Floats) -> Floats:
    """NaN without the pipe's age, which the tenfold rule does not need."""
    project, exposed = evidence.project, ~evidence.defects.internal
    if np.isnan(today.age_yr).any():
        return np.full(len(new_v), np.nan)
    usual, changed = (
        soil_law(project, one, exposed)[0] for one in (today, today.changed({}, new_v, project.path))
    )
    return changed.rate().mean / usual.rate().mean


def _not_modelled(today: Exposure, names: list[str]) -> Iterator[Note]:
    inputs = {name for law in today.model.sets.values() for name in law.inputs}
    if idle := [LABELS[name] for name in names if name in LABELS and name not in inputs]:
        text = f"The soil model has no term for the {', '.join(idle)}, so changing it does nothing."
        yield Note(text, True, "Use the published model.", Effect.LITTLE, "scenario_not_modelled")


def _gaining_nothing(evidence: Evidence, reach: Reach) -> dict[str, Bools]:
    defects = evidence.defects
    flagged = [
        flag.rows for flag in evidence.fit.flags if flag.name == UNEXPLAINED and evidence.fit.model == "soil"
    ]
    return {
        "Defects on an unknown surface may be internal": ~defects.external & ~defects.internal,
        "Pits that the soil does not explain may be shielded from CP": np.any(
            [reach.partly & False, *flagged], axis=0
        ),
        "Some predicted pits may lie outside its range": reach.partly,
    }
