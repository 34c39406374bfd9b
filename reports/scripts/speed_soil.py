"""Speed of the soil model: the fit, and a million defects in 1,000 soil segments."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from forecast.arrays import chunks
from forecast.growth.soil import soil_growth
from forecast.project.file import load_project
from reports.scripts.common import real_data, table, write_report
from tests.builders import steady, write_project
from tests.corroded import corrode

SEGMENTS = 1000


def seconds(work, clock=time.process_time):
    def once():
        start = clock()
        work()
        return clock() - start

    return min(once() for _ in range(3))


def soil_project(folder):
    """Simulated. Six of the ten inputs are missing, so that both k and α are uncertain."""
    random = np.random.default_rng(0)
    soils = {
        "from_m": 100.0 * np.arange(SEGMENTS),
        "texture": random.choice(["clay", "clay loam", "sand", "loam"], SEGMENTS),
        "ph": random.uniform(4.5, 8, SEGMENTS),
        "resistivity_ohm_m": random.uniform(5, 150, SEGMENTS),
        "chloride_ppm": random.uniform(5, 150, SEGMENTS),
        "water_pct": random.uniform(12, 35, SEGMENTS),
    }
    pd.DataFrame(soils).to_csv(folder / "soil.csv", index=False)
    return load_project(write_project(folder, line={"installed": "1980-01-01"}, soil={"file": "soil.csv"}))


def growth_row(project, count):
    defects = corrode(project, np.full(count, 0.2), distance_m=np.linspace(0, 100 * SEGMENTS, count))
    years = np.random.default_rng(0).uniform(0, 50, count)

    def build():
        return soil_growth(project, defects, project.runs[-1].date).growth

    def evaluate(growth):
        return seconds(lambda: [growth.take(part).after(years[part]) for part in chunks(count)])

    soil_s, fixed_s = evaluate(build()), evaluate(steady(count))
    draw_s = seconds(lambda: np.random.default_rng(0).lognormal(size=count))
    return [
        f"{count:,}",
        f"{seconds(build):.2f}",
        f"{soil_s:.3f}",
        f"{soil_s / fixed_s:.0f}",
        f"{soil_s / draw_s:.1f}",
    ]


def fit_sentence(folder):
    def python(*arguments):
        command = [sys.executable, *map(str, arguments)]
        return seconds(lambda: subprocess.run(command, check=True, capture_output=True), time.perf_counter)

    fit_s = python("-m", "forecast", "fit", real_data() / "soil" / "field-pits.csv", "--out", folder / "fit")
    import_s = python("-c", "import lmfit, matplotlib.figure, statsmodels.regression.linear_model")
    return (
        f"`forecast fit` on the 245 field rows takes {fit_s:.1f} s from start to report, with both forms "
        f"cross-validated. That is {fit_s / import_s:.1f} times as long as importing its three libraries."
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        project = soil_project(Path(name))
        header = [
            "Defects",
            "Set-up (s)",
            "One evaluation (s)",
            "Times a fixed rate's",
            "Times one draw a defect",
        ]
        write_report(
            __file__,
            "Speed of the soil model",
            f"Simulated defects in {SEGMENTS:,} soil segments, each lacking six inputs. One evaluation "
            "gives the mean and variance of growth with a different time for every defect. Nothing is "
            "sampled per defect; the last column compares it with drawing a single random number for each. "
            "CPU time, best of three.",
            table(header, [growth_row(project, count) for count in (100_000, 1_000_000)]),
            fit_sentence(Path(name)),
        )


if __name__ == "__main__":
    main()
