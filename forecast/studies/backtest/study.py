"""Hides the last inspection, and scores what the product would have said without it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecast.analysis.evidence import Progress, hash_inputs, silent
from forecast.arrays import Ints
from forecast.errors import InputError
from forecast.growth.base import Growth
from forecast.growth.bayesian.constants import LEAST_CONFIDENCE
from forecast.growth.fixed import NACE_RATE_MM_PER_YR
from forecast.growth.pit_to_pit import floor_mm_per_yr, pit_to_pit_growth
from forecast.inputs.inspection import Inspection, read_inspections
from forecast.matching.history import History
from forecast.matching.match import match_runs
from forecast.notes import Note
from forecast.project.file import Project, load_project
from forecast.studies.backtest.joints import JointTest
from forecast.studies.backtest.past import Past, forecast_until, steady
from forecast.studies.backtest.scores import DepthForecast, deepest_tenth, score_forecasts
from forecast.units import years_between


@dataclass(frozen=True, eq=False)
class Backtest:
    """`table` is backtest.csv, and `scores` has a row per group of defects and method."""

    project: Project
    dates: tuple[dt.date, ...]
    table: pd.DataFrame
    scores: pd.DataFrame
    facts: Mapping[str, Any]
    notes: tuple[Note, ...]
    joints: JointTest
    past: Past

    def score(self, method: str, group: str = "all") -> pd.Series:
        return self.scores.set_index(["method", "group"]).loc[method, group]

    def outlook_score(self, method: str = "outlook") -> pd.Series:
        return self.joints.outlook.set_index("method").loc[method]


def backtest(
    project: Project | Path | str, progress: Progress = silent, depth_frac: float | None = None
) -> Backtest:
    """`depth_frac` is the d/t at which a joint counts as deep; without it, `[schedule] outlook_depth`."""
    if not isinstance(project, Project):
        project = load_project(project)
    if len(project.runs) < 3:
        raise InputError(
            f"a back-test needs three runs, and this project has {len(project.runs)}",
            "Two give the growth and the last is hidden. Add another [[run]].",
            file=project.path,
        )
    progress("Reading the listings")
    result = backtest_inspections(project, read_inspections(project), progress, depth_frac)
    return replace(result, facts={**result.facts, "input_hashes": hash_inputs(project)})


def backtest_inspections(
    project: Project,
    inspections: Sequence[Inspection],
    progress: Progress = silent,
    depth_frac: float | None = None,
) -> Backtest:
    depth_frac = project.schedule.outlook_depth_frac if depth_frac is None else depth_frac
    if not 0 < depth_frac < 1:
        raise InputError("the depth must lie between 0 and 100 % of the wall", 'Write it like "40 %".')
    *earlier, hidden = inspections
    past = forecast_until(hidden.date, project, earlier, depth_frac, progress)

    progress("Comparing with the hidden inspection")
    matching = match_runs(project, (*earlier, _without_depths(hidden)))
    rows = np.flatnonzero((matching.history.source[:, -2] >= 0) & ~hidden.listing.defects["repaired"])
    if not len(rows):
        problem = "no defect of the last inspection was found in the one before, so there is nothing to score"
        raise InputError(problem, "Check the matches that `forecast run` reports.", file=project.path)
    table, scores = _depths(past, hidden, rows, matching.history.take(rows))
    return Backtest(
        project=project,
        dates=tuple(inspection.date for inspection in inspections),
        table=table,
        scores=scores,
        facts={
            "model": past.evidence.fit.model,
            "defects_in_last_run": len(matching.history.source),
            "floor_mm_per_yr": floor_mm_per_yr(project),
            "seed": project.assessment.seed,
            "diagnostics": past.bayesian.facts["diagnostics"],
            "anchors": past.bayesian.facts["anchors"],
            "pairs": matching.facts["pairs"],
        },
        notes=_notes(project, inspections),
        joints=JointTest.of(past, hidden.listing, matching.pairs[len(earlier) - 1, len(earlier)]),
        past=past,
    )


def _without_depths(inspection: Inspection) -> Inspection:
    """So that no defect is paired for scoring because its depth agrees."""
    listing = inspection.listing
    defects, mill = (rows.assign(depth_frac=0.5) for rows in (listing.defects, listing.mill_anomalies))
    return replace(inspection, listing=replace(listing, defects=defects, mill_anomalies=mill))


def _depths(
    past: Past, hidden: Inspection, rows: Ints, history: History
) -> tuple[pd.DataFrame, pd.DataFrame]:
    source, listed = history.source[:, -2], hidden.listing.defects.iloc[rows]
    before, years = past.evidence.defects.take(source), years_between(past.evidence.latest.date, hidden.date)
    # The next tool is taken to scatter as the last one did.
    sizes = before.depth_frac * before.wall_mm, np.sqrt(2) * before.depth_std * before.wall_mm, before.wall_mm
    forecasts = {
        name: DepthForecast(*sizes, growth.take(source), years) for name, growth in _growths(past).items()
    }
    observed_mm, ours = (listed["depth_frac"] * listed["wall_mm"]).to_numpy(), forecasts["forecast"]
    groups = {
        "all": np.ones(len(rows), dtype=bool),
        "deepest_tenth": deepest_tenth(before.depth_frac),
        "deepest_tenth_observed": deepest_tenth(listed["depth_frac"].to_numpy()),
        "two_earlier_readings": (history.confidence[:, :-1] >= LEAST_CONFIDENCE).sum(axis=1) > 1,
    }
    columns = {
        "id": listed["id"],
        "observed_mm": observed_mm,
        "predicted_mm": ours.mean_mm,
        "p05_mm": ours.quantile_mm(0.05),
        "p95_mm": ours.quantile_mm(0.95),
        **{f"{name}_mm": forecasts[name].mean_mm for name in ("no_growth", "pit_to_pit", "nace")},
        **listed[["distance_m", "wall_mm"]],
    }
    return pd.DataFrame(columns).reset_index(drop=True), score_forecasts(
        forecasts, observed_mm, before.joint, groups
    )


def _growths(past: Past) -> dict[str, Growth]:
    evidence, count = past.evidence, len(past.evidence.defects)

    def pit_to_pit(floor: float) -> Growth:
        assert evidence.matching
        stated = evidence.project.growth.model_copy(update={"floor_mm_per_yr": floor})
        project = evidence.project.model_copy(update={"growth": stated})
        return pit_to_pit_growth(project, evidence.inspections, evidence.defects, evidence.matching).growth

    return {
        "forecast": evidence.fit.growth,
        "bayesian": past.bayesian.growth,
        "measured_plus_bayesian": past.bayesian.growth,  # an older name, which programs may read
        "no_growth": steady(count, 0.0),
        "pit_to_pit": pit_to_pit(floor_mm_per_yr(evidence.project)),
        "pit_to_pit_zero_floor": pit_to_pit(0.0),
        "nace": steady(count, NACE_RATE_MM_PER_YR),
    }


def _notes(project: Project, inspections: Sequence[Inspection]) -> tuple[Note, ...]:
    notes = [Note(f"Run of {run.date}: {note.text}") for run in inspections for note in run.listing.notes]
    if project.repairs or project.profiles or project.matching.corrections or project.matching.links:
        notes.append(
            Note("The project's repairs, profiles and corrected matches are left out of the forecast.")
        )
    return (*project.notes, *notes)
