"""The slow half of the chain: read the runs, match them and fit the growth. What-ifs reuse it."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import platformdirs

from forecast.analysis.carried import carry_forward
from forecast.analysis.field.findings import (
    FieldWork,
    Findings,
    apply_findings,
    gather_field_work,
    with_other_loss,
    with_sleeves,
)
from forecast.assessment.profile_rates import with_profile_rates
from forecast.errors import InputError
from forecast.files.digest import file_sha256
from forecast.growth.base import GrowthFit
from forecast.growth.fixed import fixed_growth
from forecast.inputs.checks.digs import field_length_notes
from forecast.inputs.checks.review import check_inputs
from forecast.inputs.defects import Defects, place_defects
from forecast.inputs.inspection import Inspection, read_inspections
from forecast.notes import Effect, Flag, Note
from forecast.project.file import Project

if TYPE_CHECKING:
    from forecast.inputs.soil.exposure import Exposure
    from forecast.inputs.soil.uninspected import Uninspected
    from forecast.matching.match import Matching

Progress = Callable[[str], None]
FROM_REPEAT_RUNS = ("pit-to-pit", "bayesian")


def silent(step: str) -> None:
    """A `Progress` that tells nobody."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known about a line. `defects` and `fit` speak of the latest run."""

    project: Project
    input_hashes: dict[str, str]
    inspections: tuple[Inspection, ...]
    defects: Defects
    matching: "Matching | None"
    soil: GrowthFit | None
    fit: GrowthFit
    flags: tuple[Flag, ...]
    notes: tuple[Note, ...]
    field: Findings | None = None  # None only for a line that has no inspection
    exposure: "Exposure | None" = None  # the soil at each defect, where the project gives any
    uninspected: "Uninspected | None" = None  # then `defects` are predicted

    @property
    def latest(self) -> Inspection:
        return self.inspections[-1]


def gather_evidence(project: Project, progress: Progress = silent) -> Evidence:
    choose_model(project)  # refuses a wrong choice before the slow reading
    progress("Reading the listings")
    evidence = evidence_from(project, carry_forward(project, read_inspections(project)), progress)
    return replace(evidence, input_hashes=hash_inputs(project))


def evidence_from(
    project: Project,
    inspections: tuple[Inspection, ...],
    progress: Progress = silent,
    records: pd.DataFrame | None = None,
) -> Evidence:
    """For inspections that are read already, with `records` in place of the project's. It has no hashes."""
    model, model_notes = choose_model(project, len(inspections))
    latest = inspections[-1]
    defects, flags, placing_notes = place_defects(project, latest)
    matching = _match(project, inspections, progress)
    work = gather_field_work(project, inspections, matching, defects, records)
    progress(f"Fitting the growth ({model})")
    exposure = _exposure(project, latest) if project.soil else None
    soil = _soil(model, project, latest, work.defects, exposure) if exposure else None
    fit = _fit(model, project, with_sleeves(inspections, matching, work), work, matching, soil)
    growth = with_profile_rates(work.defects, fit.growth)
    field, defects, growth = apply_findings(project, inspections, matching, work, growth)
    return Evidence(
        project=project,
        input_hashes={},
        inspections=with_other_loss(project, inspections, work),
        defects=defects,
        matching=matching,
        soil=soil,
        fit=replace(fit, growth=growth),
        field=field,
        exposure=exposure,
        flags=(*latest.listing.flags, *flags, *(matching.flags if matching else ()), *fit.flags),
        notes=(
            *project.notes,
            *check_inputs(project, inspections, matching.history.source if matching else None),
            *_listing_notes(inspections),
            *placing_notes,
            *field.notes,
            *field_length_notes(defects.ids, work.defects.length_mm, defects.length_mm),
            *(matching.notes if matching else ()),
            *model_notes,
            *(exposure.notes(~defects.internal) if exposure else ()),
            *fit.notes,
        ),
    )


def choose_model(project: Project, runs: int | None = None) -> tuple[str, tuple[Note, ...]]:
    """The model that the project names, or else the best that its data allow."""
    named, repeated = project.growth.model, (runs or len(project.runs)) > 1
    if named in FROM_REPEAT_RUNS and not repeated:
        remedy = "Add the earlier [[run]], or choose another model."
        raise InputError(f'"{named}" needs two runs or more', remedy, file=project.path, key="[growth] model")
    if named == "soil" and not project.soil:
        remedy = "Add a [soil] section, or choose another model."
        raise InputError('"soil" needs soil data', remedy, file=project.path, key="[growth] model")
    if named:
        return named, ()
    model = "bayesian" if repeated else "soil" if project.soil else "fixed"
    text = f'No growth model is named, so "{model}" is used: the best that the data allow.'
    if model != "fixed" and project.growth.rate_mm_per_yr is not None:
        remedy = 'To apply the stated rate to every defect, write model = "fixed".'
        return model, (Note(text, True, remedy, name="rate_not_applied"),)
    return model, (Note(text),)


def hash_inputs(project: Project) -> dict[str, str]:
    """SHA-256 of the project file and of every file that it names."""
    hashes = {project.path.name: project.sha256}
    for name, path in project.files.items():
        try:
            hashes[name] = file_sha256(path)
        except OSError as error:
            remedy = f"Check its name in {project.path.name}; paths are relative to that file."
            raise InputError(f"cannot be read ({error.strerror})", remedy, file=path) from None
    return hashes


def cache_folder() -> Path:
    """Where fits are kept. They are found by content, so the folder can be shared or deleted."""
    return Path(os.environ.get("FORECAST_CACHE") or platformdirs.user_cache_dir("corrosion-forecast"))


def _listing_notes(inspections: tuple[Inspection, ...]) -> list[Note]:
    """An earlier run's warnings stay off page one, unless it may be misread: it gives only the growth."""
    if len(inspections) == 1:
        return list(inspections[0].listing.notes)
    return [
        replace(
            note,
            text=f"Run of {inspection.date}: {note.text}",
            warning=note.warning and (inspection is inspections[-1] or note.effect == Effect.WHOLE_PLAN),
        )
        for inspection in inspections
        for note in inspection.listing.notes
    ]


# A run at a fixed rate needs none of the libraries behind the imports below.


def _match(project: Project, inspections: tuple[Inspection, ...], progress: Progress) -> "Matching | None":
    if len(inspections) == 1:
        return None
    from forecast.matching.match import match_runs

    progress("Matching the runs")
    return match_runs(project, inspections)


def _exposure(project: Project, latest: Inspection) -> "Exposure":
    from forecast.inputs.soil.exposure import read_exposure

    defects_m, welds_m = (
        table["distance_m"].to_numpy(dtype=float) for table in (latest.listing.defects, latest.listing.welds)
    )
    return read_exposure(project, defects_m, latest.date, welds_m)


def _soil(
    model: str, project: Project, latest: Inspection, defects: Defects, exposure: "Exposure"
) -> GrowthFit | None:
    if model not in ("soil", "bayesian"):
        return None
    from forecast.growth.soil import soil_growth

    return soil_growth(project, defects, latest.date, as_prior=model == "bayesian", exposure=exposure)


def _fit(
    model: str,
    project: Project,
    inspections: tuple[Inspection, ...],
    work: FieldWork,
    matching: "Matching | None",
    soil: GrowthFit | None,
) -> GrowthFit:
    defects = work.defects
    if matching and model == "bayesian":
        from forecast.growth.bayesian.fit import bayesian_growth

        measured = work.records.measurements
        return bayesian_growth(project, inspections, defects, matching, soil, cache_folder(), measured)
    if matching and model == "pit-to-pit":
        from forecast.growth.pit_to_pit import pit_to_pit_growth

        return pit_to_pit_growth(project, inspections, defects, matching)
    return soil or fixed_growth(project.growth, defects)
