"""The wait for a whole `forecast run`, beside that of the last release, in the same environment."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from reports.scripts.common import REPORTS, real_data, table, write_report
from reports.scripts.schedule import real_project

RELEASE, SEEDS, REPEATS = "686d575", (0, 1, 2), 3


def cold_seconds(code: Path, project: Path) -> float:
    """With no fit and no compiled model left from an earlier run."""
    with tempfile.TemporaryDirectory() as scratch:
        fresh = {
            "FORECAST_CACHE": scratch,
            "PYTENSOR_FLAGS": f"base_compiledir={scratch}",
            "PYTHONPATH": str(code),
        }
        command = [sys.executable, "-m", "forecast", "run", project, "--out", Path(scratch, "out")]
        start = time.perf_counter()
        subprocess.run(command, cwd=code, env=os.environ | fresh, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as scratch:
        release, ours = Path(scratch, "release"), REPORTS.parent
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ours, release], check=True)
        subprocess.run(["git", "-C", release, "checkout", "--quiet", RELEASE], check=True)
        for code in (release, ours):
            compileall.compile_dir(code / "forecast", quiet=1)
        projects = [Path(scratch, f"seed-{seed}.toml") for seed in SEEDS]
        for seed, path in zip(SEEDS, projects, strict=True):
            path.write_text(real_project(real_data(), assessment={"seed": seed}), encoding="utf-8")
        small = [
            [cold_seconds(code, code / "data" / "north-sea") for code in (release, ours)]
            for _ in range(REPEATS)
        ]
        real = [[cold_seconds(code, path) for code in (release, ours)] for path in projects]

    def row(work, times, pick, aim):
        then, now = zip(*times, strict=True)
        seconds = [", ".join(f"{one:.1f}" for one in side) for side in (then, now)]
        return [work, *seconds, f"{pick(now) / min(then):.2f}", f"0.55 ({aim})"]

    rows = [
        row(
            "The real workbook, three inspections, Bayesian: our slowest seed over its fastest",
            real,
            max,
            0.25,
        ),
        row("The four-defect example: the fastest of three, on each side", small, min, 0.33),
    ]
    write_report(
        __file__,
        "The wait, beside the last release",
        "Each command runs from start to exit with empty caches, and writes every report. "
        f"The release is {RELEASE}.",
        table(["Work", "Release (s)", "Now (s)", "Ratio", "Target (aim)"], rows),
    )


if __name__ == "__main__":
    main()
