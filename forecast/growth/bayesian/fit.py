"""`model = "bayesian"`: from matched inspections to each defect's rate."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from forecast.growth.base import GrowthFit, SkewedGrowth
from forecast.growth.bayesian import anchors
from forecast.growth.bayesian import constants as c
from forecast.growth.bayesian.cells import Cells, anchor_cells, growth_cells
from forecast.growth.bayesian.facts import describe, rate_flags
from forecast.growth.bayesian.population import ModelData, fit_population
from forecast.growth.bayesian.priors import rate_priors
from forecast.growth.bayesian.rates import posterior_rates
from forecast.growth.bayesian.readings import Readings
from forecast.growth.bayesian.remarks import remarks
from forecast.growth.fixed import fixed_growth
from forecast.inputs.defects import Defects
from forecast.inputs.field_measurements import FieldMeasurements
from forecast.inputs.inspection import Inspection
from forecast.matching.match import Matching
from forecast.notes import Note
from forecast.project.file import Project


def bayesian_growth(
    project: Project,
    inspections: Sequence[Inspection],
    defects: Defects,
    matching: Matching,
    prior: GrowthFit | None = None,
    cache: Path | None = None,
    measured: FieldMeasurements | None = None,
) -> GrowthFit:
    """`prior` is from `soil_growth(..., as_prior=True)`. Raises AnalysisError without convergence."""
    description, settings = "A hierarchical Bayesian model of the repeat runs", project.bayesian
    if not len(defects):
        return GrowthFit("bayesian", description, SkewedGrowth(np.empty(0), np.empty(0)))
    readings = _readings(project, inspections, defects, matching)
    priors, soil_factor = rate_priors(project.growth, defects, prior, -readings.years[0])
    readings = replace(readings, relative_rate=soil_factor)

    # A cluster's row repeats its members' readings, and a depth that was carried forward is no reading.
    carried = np.full(len(defects), inspections[-1].listing.defects.get("carried", False), dtype=bool)
    line = readings.take(~defects.stands_for_members & ~carried)
    mill = anchors.mill_readings(inspections, matching.mill_history)
    mill = mill if settings.mill_anchors else mill.take(slice(0))
    field = list(anchors.field_cells(measured, inspections, matching.history)) if measured else []
    cells = Cells.joined([*growth_cells(line), *anchor_cells(line), *anchor_cells(mill), *field])
    data = ModelData.of(
        cells, readings, np.array([one.median_mm_per_yr for one in priors]), settings.bias_share
    )
    population = fit_population(data, settings, project.assessment.seed, cache)

    rates = posterior_rates(readings, population.draws)
    stated_rate = fixed_growth(project.growth, defects).growth.rate().mean
    flags = rate_flags(rates)
    facts = describe(inspections, defects, readings, priors, population, rates)
    facts["bias_prior_share"] = settings.bias_share
    facts["anchors"] = {
        "field_measurements": len(measured) if measured and field else 0,
        "mill_anomalies": _anchored(mill),
        "sleeved_defects": _anchored(line),
    }
    # The soil model only starts the estimate, so its warnings stay off page one.
    soil_notes = [Note(f"Soil prior: {note.text}") for note in (prior.notes if prior else ())]
    return GrowthFit(
        model="bayesian",
        description=description,
        growth=SkewedGrowth(np.maximum(rates.mean, carried * stated_rate), rates.std),
        facts=facts,
        flags=(*(prior.flags if prior else ()), *flags),
        notes=(*soil_notes, *remarks(facts, flags, defects, project.units)),
    )


def _readings(
    project: Project, inspections: Sequence[Inspection], defects: Defects, matching: Matching
) -> Readings:
    readings = Readings.of(matching.history, inspections, defects.wall_mm)
    sealed = anchors.sealed(project, inspections, defects, matching.history)
    joint = np.where(defects.stands_for_members, -1 - readings.joint, defects.joint)
    return replace(
        readings,
        joint=np.unique(joint, return_inverse=True)[1],
        population=defects.internal.astype(np.int64),
        repaired=sealed & ~defects.internal[:, None],
        frozen=sealed & defects.external[:, None] & project.bayesian.sleeve_anchors,
    )


def _anchored(readings: Readings) -> int:
    return int(((readings.frozen & (readings.confidence >= c.LEAST_CONFIDENCE)).sum(axis=1) > 1).sum())
