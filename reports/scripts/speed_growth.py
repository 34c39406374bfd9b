"""The cost of a Bayesian fit against the number of defects, and of a whole run on the real workbook."""

import importlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import tomlkit

from forecast.growth.bayesian.fit import bayesian_growth
from forecast.inputs.defects import place_defects
from forecast.matching.match import match_runs
from forecast.simulation import simulate_line
from reports.scripts.common import real_data, table, write_report
from reports.scripts.matching_cases import PROJECT


def _fit_seconds(pits: int) -> tuple[int, float]:
    inspections = simulate_line(seed=1, pits=pits).inspections
    defects, matching = place_defects(PROJECT, inspections[-1])[0], match_runs(PROJECT, inspections)
    start = time.process_time()
    bayesian_growth(PROJECT, inspections, defects, matching)
    return len(defects), time.process_time() - start


def _workbook_seconds() -> tuple[float, float]:
    """Processor and wall-clock time of `forecast run` in a new process, with empty caches."""
    run = {"file": str(real_data() / "ili" / "three-runs.xlsx"), "tolerance": "10 %"}
    runs = [run | {"sheet": date[:4], "date": date} for date in ("2007-06-19", "2015-05-06", "2022-02-23")]
    line = {"diameter": "24 in", "wall": "0.344 in", "grade": "X65", "pressure": "1025 psi"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "project.toml").write_text(tomlkit.dumps({"line": line, "run": runs}), encoding="utf-8")
        cold = os.environ | {"FORECAST_CACHE": folder, "PYTENSOR_FLAGS": f"base_compiledir={folder}"}
        command = [sys.executable, "-m", "forecast", "run", folder, "--out", f"{folder}/out"]
        before = os.times()
        subprocess.run(command, env=cold, check=True, capture_output=True)
        after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), after.elapsed - before.elapsed


def main() -> None:
    processor, wall = _workbook_seconds()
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
        f"`forecast run` takes the real three-run workbook from file to report in {processor:.0f} s of "
        f"processor time and {wall:.0f} s by the clock, with empty caches. The target is under a minute.",
    )


if __name__ == "__main__":
    main()
