"""A whole `forecast run` on a million simulated defects, beside pandas reading and rewriting the listings."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from forecast.simulation import simulate_line
from reports.scripts.common import table, write_report

MILLION = 1_000_000
LINE = {"diameter": "609.6 mm", "wall": "9.5 mm", "grade": "X65", "pressure": "7 MPa", "simulated": True}
FIXED = {"model": "fixed", "rate": "0.1 mm/yr", "rate_std": "0.05 mm/yr"}
PANDAS = """
import sys, time, pandas
start = time.perf_counter()
for name in sys.argv[1:]:
    pandas.read_csv(name).to_csv(name + ".copy", index=False)
print(time.perf_counter() - start)
"""


@dataclass(frozen=True)
class Work:
    title: str
    runs: int
    sections: dict
    target: str


WORKS = (
    Work("One inspection, fixed rate, Part A with its interaction", 1, {"growth": FIXED}, "3; 2,048 MiB"),
    Work(
        "The same by Modified B31G, with the 3t rule",
        1,
        {"growth": FIXED, "assessment": {"method": "modified-b31g"}},
        "no slower than Part A",
    ),
    Work(
        "Two inspections: matching, Bayesian growth, reliability and the plan",
        2,
        {"assessment": {"reliability": True}},
        "10; 4,096 MiB",
    ),
)


def write_listings(folder, defects):
    """The later listing is cut to that many defects, and the earlier at the same joint."""
    runs = simulate_line(seed=1, pits=int(1.5 * defects)).runs
    later = runs[-1].table
    last_joint = later.loc[(later["type"] == "metal loss").cumsum() <= defects, "joint"].astype(int).max()
    folder.mkdir()
    for run in runs:
        run.table[run.table["joint"].astype(int) <= last_joint].to_csv(
            folder / f"{run.date}.csv", index=False
        )


def in_own_process(*arguments, cache=""):
    """Its seconds on the clock, its peak memory in MiB, and what it printed."""
    start, command = time.perf_counter(), [sys.executable, *map(str, arguments)]
    env = os.environ | {"FORECAST_CACHE": str(cache)}
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=env)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, printed


def listings(folder, work):
    return sorted(folder.glob("*.csv"))[-work.runs :]


def whole_run(folder, work):
    """Seconds, peak MiB and the defects assessed."""
    runs = [{"file": str(path), "date": path.stem, "tolerance": "10 %"} for path in listings(folder, work)]
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "project.toml").write_text(tomlkit.dumps({"line": LINE, "run": runs, **work.sections}))
        seconds, mib, _ = in_own_process("-m", "forecast", "run", scratch, "--out", scratch, cache=scratch)
        return seconds, mib, json.loads(Path(scratch, "summary.json").read_text("utf-8"))["defects"]


def measure(work, small, large):
    pandas_s = float(in_own_process("-c", PANDAS, *listings(large, work))[2])
    (small_s, small_mib, _), (seconds, mib, defects) = whole_run(small, work), whole_run(large, work)
    figures = f"{seconds:.1f}", f"{pandas_s:.1f}", f"**{seconds / pandas_s:.1f}**", f"{mib:,.0f}"
    return [
        work.title,
        f"{defects:,}",
        *figures,
        work.target,
        f"{seconds / small_s:.1f}; {mib / small_mib:.1f}",
    ]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small"), Path(scratch, "large")
        # In a process of its own, because a child's peak memory starts from its parent's size.
        in_own_process("-m", "reports.scripts.speed_run", small, MILLION // 10)
        in_own_process("-m", "reports.scripts.speed_run", large, MILLION)
        rows = [measure(work, small, large) for work in WORKS]
    header = ["Work", "Defects", "Ours (s)", "pandas (s)", "Ratio", "Peak (MiB)", "Target", "Tenfold"]
    write_report(
        __file__,
        "A whole run on a million defects",
        "Simulated CSV listings with colonies and welds. Ours is `forecast run` from start to exit, with "
        "an empty cache and every report. Beside it are `read_csv` and `to_csv` on the same listings, "
        "without the import of pandas. Each is measured once.",
        table(header, rows),
        "Tenfold gives the time and the peak memory over those for a tenth of the defects. The target for "
        "each is at most 12. With two inspections most of the time goes to reliability, which solves every "
        "defect for each of the horizon's 50 years; a shorter horizon cuts that in proportion.",
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        write_listings(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        main()
