"""The cost of a Bayesian fit: against the number of defects, by seed, and when it cannot converge."""

import importlib
import os
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import pandas as pd

import forecast
from forecast.growth.bayesian import population
from forecast.growth.bayesian.fit import bayesian_growth
from forecast.inputs.defects import place_defects
from forecast.matching.match import match_runs
from forecast.project.file import parse_project
from forecast.simulation import simulate_line
from reports.scripts.common import real_data, table, write_report
from reports.scripts.matching_cases import PROJECT
from reports.scripts.schedule import real_project


def _fit_seconds(pits: int) -> tuple[int, float]:
    inspections = simulate_line(seed=1, pits=pits).inspections
    defects, matching = place_defects(PROJECT, inspections[-1])[0], match_runs(PROJECT, inspections)
    start = time.process_time()
    bayesian_growth(PROJECT, inspections, defects, matching)
    return len(defects), time.process_time() - start


def _real_line(seed: int) -> tuple[forecast.Result | None, float]:
    """With an empty cache. There is no result if the fit was refused."""
    project = parse_project(real_project(real_data(), assessment={"seed": seed}), Path("p.toml"))
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, FORECAST_CACHE=folder):
        start = time.perf_counter()
        try:
            forecast.write_results(result := forecast.run(project), Path(folder, "out"))
        except forecast.AnalysisError:
            return None, time.perf_counter() - start
        return result, time.perf_counter() - start


def _seeds() -> str:
    results, seconds = zip(*map(_real_line, range(10)), strict=True)
    dates = pd.concat([result.defects["repair_by"] for result in results], axis=1)
    apart_days = (dates.max(axis=1) - dates.min(axis=1)).max().days
    points = sorted({result.evidence.fit.facts["diagnostics"]["draws"] for result in results})
    with patch.object(population, "MOST_R_HAT", 0):
        refused, refusal_s = _real_line(0)
    assert refused is None
    usual_s = pd.Series(seconds).median()
    return (
        f"On the real three-run line, ten seeds converge with {' or '.join(f'{one:,}' for one in points)} "
        f"points, and no defect's date differs between them by more than **{apart_days} days** (target: 7). "
        f"From workbook to reports, without imports, takes {min(seconds):.1f} to {max(seconds):.1f} s. With "
        f"a limit on R-hat that no fit can meet, the refusal takes {refusal_s:.0f} s: "
        f"**{refusal_s / usual_s:.1f} times** as long."
    )


def main() -> None:
    importlib.import_module("forecast.growth.bayesian.model")  # so that neither fit pays for the import
    fits = [_fit_seconds(pits) for pits in (4000, 130_000)]
    write_report(
        __file__,
        "Speed of the Bayesian growth model",
        "One fit to two simulated runs, without the cache and without matching:",
        table(
            ["Defects", "Processor time (s)", "Ratio"],
            [[f"{count:,}", f"{seconds:.1f}", f"{seconds / fits[0][1]:.2f}"] for count, seconds in fits],
        ),
        _seeds(),
    )


if __name__ == "__main__":
    main()
