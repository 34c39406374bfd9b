"""Whether the time to match two runs grows in proportion to the number of defects."""

import time
from collections.abc import Iterator

from forecast.matching.match import match_runs
from reports.scripts import matching_cases as cases
from reports.scripts.common import table, write_report

LISTINGS = {
    "with welds": (cases.Case(), (13_000, 130_000, 1_300_000)),
    "no welds or joints": (cases.HAZARDS["no welds or joints"], (13_000, 130_000)),
}


def timings() -> Iterator[list[object]]:
    for name, (case, sizes) in LISTINGS.items():
        each_s = []
        for pits in sizes:
            line, inspections = case.simulate(1, pits)
            started = time.process_time()
            matching = match_runs(cases.PROJECT, inspections)
            seconds, defects = time.process_time() - started, len(matching.history.source)
            each_s.append(seconds / defects)
            scores = (
                f"{score:.3f}" for score in cases.precision_and_recall(line, matching.pairs[0, 1].links)
            )
            yield [name, f"{defects:,}", f"{seconds:.1f}", f"{each_s[-1] / each_s[0]:.2f}", *scores]


def main() -> None:
    header = [
        "Listings",
        "Defects in the later run",
        "CPU time (s)",
        "Time per defect, relative",
        "Precision",
        "Recall",
    ]
    write_report(
        __file__,
        "Speed of matching",
        "Two runs of a simulated line, which is longer for more defects. The time is that of `match_runs`, "
        "measured once: alignment, links, the count of chance links and the histories.",
        table(header, timings()),
    )


if __name__ == "__main__":
    main()
