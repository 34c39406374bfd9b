"""`model = "bayesian"`: from matched runs to each defect's rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from forecast.growth.base import GrowthFit, LinearGrowth, SkewedGrowth
from forecast.growth.bayesian import anchors
from forecast.growth.bayesian.population import Population, RatePrior, fit_population, model_data
from forecast.growth.bayesian.priors import rate_priors
from forecast.growth.bayesian.rates import posterior_rates
from forecast.growth.bayesian.readings import Readings
from forecast.growth.bayesian.remarks import describe, rate_flags, remarks
from forecast.growth.bayesian.statistics import LEAST_CONFIDENCE, Cells, anchor_cells, growth_cells
from forecast.inputs.defects import Defects
from forecast.inputs.field_measurements import NO_MEASUREMENTS, FieldMeasurements, read_field_measurements
from forecast.inputs.inspection import Inspection
from forecast.matching.match import Matching
from forecast.notes import Note
from forecast.project.file import Project


@dataclass(frozen=True, eq=False)
class Update:
    """The line's readings, and what they and the anchors say of its population."""

    readings: Readings
    priors: tuple[RatePrior, ...]
    anchors: Mapping[str, int]
    population: Population


def bayesian_growth(
    project: Project,
    inspections: Sequence[Inspection],
    defects: Defects,
    matching: Matching,
    prior: GrowthFit | None = None,
    cache: Path | None = None,
) -> GrowthFit:
    """`prior` is from `soil_growth(..., as_prior=True)`. Raises AnalysisError without convergence."""
    description = "A hierarchical Bayesian model of the repeat runs"
    if not len(defects):
        return GrowthFit("bayesian", description, LinearGrowth(np.empty(0), np.empty(0)))
    measured, field_notes = field_measurements(project, inspections)
    update = update_population(project, inspections, defects, matching, prior, measured, cache)
    rates = posterior_rates(update.readings, update.population.draws)
    flags = rate_flags(rates)
    facts = describe(inspections, defects, update.readings, update.priors, update.population, rates)
    facts |= {"anchors": dict(update.anchors), "bias_prior_share": project.bayesian.bias_share}
    # The soil model only starts the estimate, so its warnings stay off page one.
    soil_notes = [Note(f"Soil prior: {note.text}") for note in (prior.notes if prior else ())]
    return GrowthFit(
        model="bayesian",
        description=description,
        growth=SkewedGrowth(rates.mean, rates.std),
        facts=facts,
        flags=(*(prior.flags if prior else ()), *flags),
        notes=(*soil_notes, *field_notes, *remarks(facts, flags, defects, project.units)),
    )


def field_measurements(
    project: Project, inspections: Sequence[Inspection]
) -> tuple[FieldMeasurements, tuple[Note, ...]]:
    settings = project.bayesian
    if not settings.field_measurements:
        return NO_MEASUREMENTS, ()
    return read_field_measurements(settings.field_measurements, settings.field_sheet, inspections)


def update_population(
    project: Project,
    inspections: Sequence[Inspection],
    defects: Defects,
    matching: Matching,
    prior: GrowthFit | None,
    measured: FieldMeasurements,
    cache: Path | None,
) -> Update:
    settings, history = project.bayesian, matching.history
    readings = Readings.of(history, inspections, defects.wall_mm)
    priors, relative_rate = rate_priors(project.growth, defects, prior, -readings.years[0])
    sealed = anchors.sealed(project, inspections, defects, history)
    readings = replace(
        readings,
        # A cluster's row repeats its members' readings, which must not count twice.
        joint=np.where(defects.stands_for_members, -1 - readings.joint, defects.joint),
        population=defects.internal.astype(np.int64),
        relative_rate=relative_rate,
        repaired=sealed & ~defects.internal[:, None],
        frozen=sealed & defects.external[:, None] & settings.sleeve_anchors,
    )
    readings = replace(readings, joint=np.unique(readings.joint, return_inverse=True)[1])
    line = readings.take(~defects.stands_for_members)
    mill = anchors.mill_readings(inspections, matching.mill_history)
    mill = mill if settings.mill_anchors else mill.take(slice(0))
    dug = anchors.measured_readings(measured, inspections, history, readings)
    field = list(anchors.field_cells(measured, inspections, dug, settings.field_std_mm))
    cells = [*growth_cells(line), *anchor_cells(line), *anchor_cells(mill), *field]
    data = model_data(Cells.joined(cells, len(inspections)), readings, priors, settings.bias_share)
    counts = {
        "field_measurements": len(measured) if field else 0,
        "mill_anomalies": _anchored(mill),
        "sleeved_defects": _anchored(line),
    }
    return Update(readings, priors, counts, fit_population(data, settings, project.assessment.seed, cache))


def _anchored(readings: Readings) -> int:
    return int(((readings.frozen & (readings.confidence >= LEAST_CONFIDENCE)).sum(axis=1) > 1).sum())
