"""Speed of the soil model: the fit, a million defects in 1,000 soil segments, and a long survey."""

import os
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
from reports.scripts.common import REPORTS, real_data, table, write_report
from tests.builders import steady, write_project
from tests.corroded import corrode

SEGMENTS = 1000
LONG_LINE = """
soil = { survey = "survey.csv", date = 2026-01-01, texture = "clay", ph = 6.5, coating = "fbe" }
[line]
diameter = "610 mm"
wall = "9.5 mm"
grade = "X60"
pressure = "7 MPa"
installed = 1990-01-01
length = "100 km"
"""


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


def python(*arguments):
    """CPU seconds of a whole command."""
    command = [sys.executable, *map(str, arguments)]
    return seconds(
        lambda: subprocess.run(command, check=True, capture_output=True), lambda: sum(os.times()[2:4])
    )


def survey_sentence(folder):
    random, at_m = np.random.default_rng(0), np.arange(100_001)
    off_mv = np.round(-950 + 80 * np.sin(at_m / 900) + random.normal(0, 25, len(at_m)))
    stations = [f"{metres // 1000}+{metres % 1000:03d}" for metres in at_m]
    survey = pd.DataFrame({"Station": stations, "ON (mV)": off_mv - 170, "OFF (mV)": off_mv})
    survey.to_csv(folder / "survey.csv", index=False)
    (folder / "long.toml").write_text(LONG_LINE)
    long_s, small_s = (
        python("-m", "forecast", "run", project, "--out", folder / project.stem)
        for project in (folder / "long.toml", REPORTS.parent / "data" / "north-sea" / "project.toml")
    )
    return (
        f"`forecast run` on a simulated 100 km line with a reading every metre and no inspection takes "
        f"{long_s:.1f} s, for {len(pd.read_csv(folder / 'long' / 'segments.csv')):,} segments. The "
        f"four-defect example takes {small_s:.1f} s, so the ratio is **{long_s / small_s:.1f}**; the target "
        "is under 10."
    )


def fit_sentence(folder):
    fit_s = python("-m", "forecast", "fit", real_data() / "soil" / "field-pits.csv", "--out", folder / "fit")
    import_s = python("-c", "import lmfit, matplotlib.figure, statsmodels.regression.linear_model")
    return (
        f"`forecast fit` on the 245 field rows takes {fit_s:.1f} s from start to report, with every form "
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
            survey_sentence(Path(name)),
        )


if __name__ == "__main__":
    main()
