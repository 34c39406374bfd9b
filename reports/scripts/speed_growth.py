"""The cost of a Bayesian fit against the number of defects."""

import importlib
import time

from forecast.growth.bayesian.fit import bayesian_growth
from forecast.inputs.defects import place_defects
from forecast.matching.match import match_runs
from forecast.simulation import simulate_line
from reports.scripts.common import table, write_report
from reports.scripts.matching_cases import PROJECT


def _fit_seconds(pits: int) -> tuple[int, float]:
    inspections = simulate_line(seed=1, pits=pits).inspections
    defects, matching = place_defects(PROJECT, inspections[-1])[0], match_runs(PROJECT, inspections)
    start = time.process_time()
    bayesian_growth(PROJECT, inspections, defects, matching)
    return len(defects), time.process_time() - start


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
    )


if __name__ == "__main__":
    main()
