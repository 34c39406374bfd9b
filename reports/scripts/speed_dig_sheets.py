"""The time that the dig sheets add to a run."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import tomlkit

from forecast.analysis import chain
from forecast.analysis.result import Result
from forecast.output.digs.files import MOST_SHEETS, write_dig_files
from forecast.project.file import Project, parse_project
from forecast.simulation import simulate_line
from reports.scripts.common import real_data, table, write_report

TARGET_S = 3


def project(listing: Path, **run: str) -> Project:
    settings = {
        "line": {"diameter": "24 in", "wall": "0.344 in", "grade": "X65", "pressure": "1025 psi"},
        "run": [{"file": listing.name, "date": "2022-02-23", "tolerance": "10 %"} | run],
        "growth": {"model": "fixed", "rate": "0.3 mm/yr"},
    }
    return parse_project(tomlkit.dumps(settings), listing.with_name("project.toml"))


def timed(name: str, result: Result, sheets: int, folder: Path) -> list[object]:
    started = time.process_time()
    write_dig_files(result, folder, sheets)
    seconds, digs = time.process_time() - started, result.plan.digs
    return [name, f"{len(result.evidence.defects):,}", f"{digs:,}", min(sheets, digs), f"{seconds:.1f}"]


def timings(folder: Path) -> Iterator[list[object]]:
    real = chain.run(project(real_data() / "ili" / "three-runs.xlsx", sheet="2022"))
    yield timed("real, 2022", real, 100, folder)
    simulate_line(seed=1, pits=130_000).runs[-1].table.to_csv(folder / "listing.csv", index=False)
    yield timed("simulated", chain.run(project(folder / "listing.csv")), MOST_SHEETS, folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = list(timings(Path(folder)))
    write_report(
        __file__,
        "Speed of the dig sheets",
        f"The time is that of `write_dig_files`, measured once. The target is {TARGET_S} s for 100 sheets of "
        "the real line. The first row includes loading the fonts.",
        table(["Line", "Defects", "Digs in the plan", "Sheets", "CPU time (s)"], rows),
    )


if __name__ == "__main__":
    main()
