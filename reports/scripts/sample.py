"""Writes reports/sample/: the simulated demo line's report, workbook and calendar."""

import shutil
import tempfile
from pathlib import Path

import forecast
from forecast.simulation.demo import write_demo
from reports.scripts.common import REPORTS


def main():
    with tempfile.TemporaryDirectory() as scratch:
        forecast.write_results(forecast.run(write_demo(Path(scratch))), scratch)
        (REPORTS / "sample").mkdir(exist_ok=True)
        for name in ("report.pdf", "schedule.xlsx", "schedule.ics"):
            shutil.copy(Path(scratch, name), REPORTS / "sample")


if __name__ == "__main__":
    main()
