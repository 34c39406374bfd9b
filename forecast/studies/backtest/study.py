"""Hides the last run's depths, forecasts them from the earlier runs, and scores the forecast."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Progress, cache_folder, hash_inputs, silent
from forecast.arrays import Floats, Ints
from forecast.errors import InputError
from forecast.growth.bayesian.fit import Update, field_measurements, update_population
from forecast.growth.bayesian.next_reading import NextRun, next_reading
from forecast.growth.bayesian.rates import posterior_rates
from forecast.growth.bayesian.readings import Readings, stated_std_mm
from forecast.growth.bayesian.statistics import LEAST_CONFIDENCE
from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.growth.pit_to_pit import floor_mm_per_yr, measured_rates
from forecast.growth.thresholds import reporting_threshold
from forecast.inputs.defects import place_defects
from forecast.inputs.field_measurements import FieldMeasurements
from forecast.inputs.inspection import Inspection, read_inspections
from forecast.matching.history import History
from forecast.matching.match import match_runs
from forecast.notes import Note
from forecast.project.file import Project, load_project
from forecast.studies.backtest.scores import Forecast, NormalForecast, deepest_tenth, score_forecasts
from forecast.units import years_between

_HIDDEN_FRAC = 0.5


@dataclass(frozen=True, eq=False)
class Backtest:
    """`table` is backtest.csv, and `scores` has a row per group of defects and method."""

    project: Project
    dates: tuple[dt.date, ...]
    table: pd.DataFrame
    scores: pd.DataFrame
    facts: Mapping[str, Any]
    notes: tuple[Note, ...]

    def score(self, method: str, group: str = "all") -> pd.Series:
        return self.scores.set_index(["method", "group"]).loc[method, group]


def backtest(project: Project | Path | str, progress: Progress = silent) -> Backtest:
    if not isinstance(project, Project):
        project = load_project(project)
    if len(project.runs) < 3:
        raise InputError(
            f"a back-test needs three runs, and this project has {len(project.runs)}",
            "Two give the growth and the last is hidden. Add another [[run]].",
            file=project.path,
        )
    progress("Reading the listings")
    result = backtest_inspections(project, read_inspections(project), progress)
    return replace(result, facts={**result.facts, "input_hashes": hash_inputs(project)})


def backtest_inspections(
    project: Project, inspections: Sequence[Inspection], progress: Progress = silent
) -> Backtest:
    blind = (*inspections[:-1], _without_depths(inspections[-1]))
    progress("Matching the runs")
    matching = match_runs(project, blind)
    rows = np.flatnonzero((matching.history.source[:, :-1] >= 0).any(axis=1))
    if not len(rows):
        problem = "no defect of the last run was found in an earlier one, so there is nothing to forecast"
        raise InputError(problem, "Check the matches that `forecast run` reports.", file=project.path)
    progress("Fitting the growth to the earlier runs")
    update = _update_from_earlier(project, blind, matching.history)
    history = History(*(table[rows, :-1] for table in vars(matching.history).values()))
    targets = _targets(blind, history, rows, update.readings)
    forecasts = _forecasts(project, blind, targets, history.source[:, -1], rows, update)

    listed = inspections[-1].listing.defects.iloc[rows]
    wall_mm = listed["wall_mm"].to_numpy()
    observed_mm = listed["depth_frac"].to_numpy() * wall_mm
    groups = {
        "all": np.ones(len(rows), dtype=bool),
        "deepest_tenth": deepest_tenth(forecasts["no_growth"].mean_mm / wall_mm),
        "deepest_tenth_observed": deepest_tenth(observed_mm / wall_mm),
        "two_earlier_readings": (history.confidence >= LEAST_CONFIDENCE).sum(axis=1) > 1,
    }
    return Backtest(
        project=project,
        dates=tuple(inspection.date for inspection in inspections),
        table=_table(listed, observed_mm, forecasts),
        scores=score_forecasts(forecasts, observed_mm, wall_mm, groups),
        facts={
            "defects_in_last_run": len(matching.history.source),
            "floor_mm_per_yr": floor_mm_per_yr(project),
            "seed": project.assessment.seed,
            "diagnostics": dict(update.population.diagnostics),
            "anchors": dict(update.anchors),
            "pairs": matching.facts["pairs"],
        },
        notes=_notes(project, inspections),
    )


def _without_depths(inspection: Inspection) -> Inspection:
    listing = inspection.listing
    defects, mill = (
        rows.assign(depth_frac=_HIDDEN_FRAC) for rows in (listing.defects, listing.mill_anomalies)
    )
    return replace(inspection, listing=replace(listing, defects=defects, mill_anomalies=mill))


def _update_from_earlier(project: Project, blind: Sequence[Inspection], history: History) -> Update:
    """The fit as it stood before the last run, without the entries that name that run's defects."""
    earlier, matching = blind[:-1], project.matching.model_copy(update={"corrections": None})
    then = project.model_copy(
        update={"runs": project.runs[:-1], "repairs": (), "profiles": (), "matching": matching}
    )
    defects, soil = place_defects(then, earlier[-1])[0], None
    if not len(defects):
        problem = f"the run of {earlier[-1].date} lists no corrosion, so it gives no growth to test"
        raise InputError(problem, "Leave that [[run]] out.", file=project.path)
    if then.soil:
        from forecast.growth.soil import soil_growth

        soil = soil_growth(then, defects, earlier[-1].date, as_prior=True)
    measured = _dug_before(field_measurements(project, blind)[0], blind[-1].date, history)
    return update_population(
        then, earlier, defects, match_runs(then, earlier), soil, measured, cache_folder()
    )


def _dug_before(measured: FieldMeasurements, date: dt.date, history: History) -> FieldMeasurements:
    """A measurement that names a defect of the hidden run passes to its match in the run before."""
    last = history.source.shape[1] - 1
    hidden, defect = measured.run == last, measured.defect.copy()
    defect[hidden] = history.source[defect[hidden], last - 1]
    moved = replace(measured, run=measured.run - hidden, defect=defect)
    return moved.take((measured.day < date.toordinal()) & (defect >= 0))


def _targets(blind: Sequence[Inspection], history: History, rows: Ints, line: Readings) -> Readings:
    listed = blind[-1].listing.defects.iloc[rows]
    readings = Readings.of(history, blind[:-1], listed["wall_mm"].to_numpy())
    internal = (listed["surface"] == "internal").to_numpy(dtype=np.int64)
    return replace(readings, joint=readings.joint + line.joint.max() + 1, population=internal)


def _forecasts(
    project: Project, blind: Sequence[Inspection], targets: Readings, source: Ints, rows: Ints, update: Update
) -> dict[str, Forecast]:
    hidden, wall_mm = blind[-1], blind[-1].listing.defects["wall_mm"].to_numpy()[rows]
    threshold = reporting_threshold(blind[-2] if hidden.threshold_frac is None else hidden)
    run = NextRun(
        years_between(blind[-2].date, hidden.date), stated_std_mm(hidden, wall_mm), threshold.mm(wall_mm)
    )
    # A target that the run before missed gets a row of its own below that run's defects.
    everyone = _stacked(update.readings, targets.take(source < 0))
    place = np.where(source < 0, len(update.readings) + np.cumsum(source < 0) - 1, source)
    rates = posterior_rates(everyone, update.population.draws).take(place)
    measured, measured_std = map(np.nan_to_num, measured_rates(everyone.take(place)))

    latest = (
        np.arange(len(targets)),
        np.where(np.isnan(targets.depth_mm), -np.inf, targets.years).argmax(axis=1),
    )
    depth_mm, years = targets.depth_mm[latest], run.years - np.array(targets.years)[latest[1]]

    growing = ~everyone.frozen[place, -1]  # no method lets a sleeved defect grow
    years = years * growing

    def grown(rate: Floats | float, rate_std: Floats | float) -> NormalForecast:
        variance = targets.std_mm[latest] ** 2 + run.std_mm**2 + (rate_std * years) ** 2
        return NormalForecast(np.clip(depth_mm + rate * years, 0, wall_mm), np.sqrt(variance))

    rate = replace(
        rates, mean=rates.mean * growing, std=rates.std * growing, shared_std=rates.shared_std * growing
    )
    return {
        "bayesian": next_reading(targets, wall_mm, rate, update.population.draws, run),
        "measured_plus_bayesian": grown(rates.mean, rates.std),
        "no_growth": grown(0, 0),
        "pit_to_pit": grown(np.maximum(measured, floor_mm_per_yr(project)), measured_std),
        "pit_to_pit_zero_floor": grown(np.maximum(measured, 0), measured_std),
        "nace": grown(NACE_RATE_MM_PER_YR, 0),
    }


def _stacked(upper: Readings, lower: Readings) -> Readings:
    names = [field.name for field in fields(Readings) if field.name != "years"]
    columns: dict[str, Any] = {name: np.r_[getattr(upper, name), getattr(lower, name)] for name in names}
    return replace(upper, **columns)


def _table(listed: pd.DataFrame, observed_mm: Floats, forecasts: Mapping[str, Forecast]) -> pd.DataFrame:
    ours = forecasts["bayesian"]
    columns = {
        "id": listed["id"],
        "observed_mm": observed_mm,
        "predicted_mm": ours.mean_mm,
        "p05_mm": ours.quantile_mm(0.05),
        "p95_mm": np.minimum(ours.quantile_mm(0.95), listed["wall_mm"]),
        **{f"{name}_mm": forecasts[name].mean_mm for name in ("no_growth", "pit_to_pit", "nace")},
        **listed[["distance_m", "wall_mm"]],
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def _notes(project: Project, inspections: Sequence[Inspection]) -> tuple[Note, ...]:
    notes = [Note(f"Run of {run.date}: {note.text}") for run in inspections for note in run.listing.notes]
    if inspections[-1].threshold_frac is None:
        notes.append(
            Note("The hidden run states no reporting threshold, so that of the run before is assumed.")
        )
    if project.repairs or project.matching.corrections:
        text = "The project's repairs and link corrections choose the pairs that are scored, but not the fit."
        notes.append(Note(text))
    return (*project.notes, *notes)
