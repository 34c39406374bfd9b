"""A whole `forecast run` on a million simulated defects, beside pandas reading and rewriting the listing."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import forecast
from forecast.simulation import simulate_line
from reports.scripts.common import table, write_report

MILLION = 1_000_000
PROJECT = """
line = { diameter = "609.6 mm", wall = "9.5 mm", grade = "X65", pressure = "7 MPa", simulated = true }
run = { file = "listing.csv", date = 2020-01-01, tolerance = "10 %" }
growth = { model = "fixed", rate = "0.1 mm/yr", rate_std = "0.05 mm/yr" }
"""
PANDAS = """
import sys, time, pandas
start = time.perf_counter()
pandas.read_csv(sys.argv[1]).to_csv(sys.argv[2], index=False)
print(time.perf_counter() - start)
"""


def write_line(folder, defects):
    rows = simulate_line(seed=1, pits=int(1.8 * defects), years=(0,)).runs[0].table
    folder.mkdir()
    rows[(rows["type"] == "metal loss").cumsum() <= defects].to_csv(folder / "listing.csv", index=False)
    (folder / "project.toml").write_text(PROJECT)


def in_own_process(*arguments):
    """Its seconds on the clock, its peak memory in MiB, and what it printed."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, printed


def stages(folder, traced):
    """Each stage's seconds, or with `traced` the MiB that it allocates at its peak."""
    costs, current = {}, [None, 0]

    def step(name):
        if current[0]:
            now = tracemalloc.get_traced_memory()[1] / 2**20 if traced else time.perf_counter()
            costs[current[0]] = now - current[1]
        tracemalloc.reset_peak()
        current[:] = name, tracemalloc.get_traced_memory()[0] / 2**20 if traced else time.perf_counter()

    if traced:
        tracemalloc.start()
    forecast.write_results(forecast.run(folder, progress=step), folder / "out", step)
    step(None)
    tracemalloc.stop()
    return costs


def quickest(folder, repeats=3):
    tries = [stages(folder, traced=False) for _ in range(repeats)]
    return {name: min(one[name] for one in tries) for name in tries[0]}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small"), Path(scratch, "large")
        # In a process of its own, because a child's peak memory starts from its parent's size.
        in_own_process("-m", "reports.scripts.speed_run", small, MILLION // 10)
        in_own_process("-m", "reports.scripts.speed_run", large, MILLION)
        pandas_s = float(in_own_process("-c", PANDAS, large / "listing.csv", large / "copy.csv")[2])
        small_s, small_mib, _ = in_own_process("-m", "forecast", "run", small, "--out", small / "out")
        run_s, run_mib, _ = in_own_process("-m", "forecast", "run", large, "--out", large / "out")
        report_mb = max((large / "out" / name).stat().st_size for name in ("report.html", "report.pdf")) / 1e6
        defects = json.loads((large / "out" / "summary.json").read_text("utf-8"))["defects"]
        times = [quickest(folder) for folder in (small, large)]
        memory = [stages(folder, traced=True) for folder in (small, large)]
    whole = [
        ["pandas `read_csv` and `to_csv`, without its import", f"{pandas_s:.1f} s", ""],
        ["`forecast run`, from start to exit", f"{run_s:.1f} s", ""],
        ["Ratio", f"{run_s / pandas_s:.1f}", "at most 10"],
        ["Peak resident memory", f"{run_mib:,.0f} MiB", "under 2,048"],
        ["The larger report", f"{report_mb:.1f} MB", "under 10"],
    ]
    scaling = [
        [name, f"{times[0][name]:.3f}", f"{times[1][name]:.3f}", f"{times[1][name] / times[0][name]:.1f}",
         f"{memory[0][name]:.0f}", f"{memory[1][name]:.0f}", f"{memory[1][name] / memory[0][name]:.1f}"]
        for name in times[0]
    ]  # fmt: skip
    scaling.append(
        ["The whole command (resident memory)", f"{small_s:.1f}", f"{run_s:.1f}", f"{run_s / small_s:.1f}",
         f"{small_mib:.0f}", f"{run_mib:.0f}", f"{run_mib / small_mib:.1f}"]
    )  # fmt: skip
    write_report(
        __file__,
        "A whole run on a million defects",
        f"A simulated CSV listing of {defects:,} defects in colonies, with its welds. The rate is fixed, "
        "interaction is on, and every report is written.",
        table(["", "Measured", "Target"], whole),
        "## Ten times the defects",
        "The target for each ratio is at most 12. A stage's time is the least of three. Its memory is the "
        "peak that `tracemalloc` sees, which leaves out Arrow's buffers.",
        table(
            ["Stage", "100,000 (s)", "A million (s)", "Ratio", "100,000 (MiB)", "A million (MiB)", "Ratio"],
            scaling,
        ),
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        write_line(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        main()
