"""How well runs are matched: against the truth on simulated lines, and against chance on the real ones."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from forecast.errors import InputError
from forecast.inputs.simulation import Pipe, simulate_line
from forecast.matching.match import match_runs
from reports.scripts import matching_cases as cases
from reports.scripts.common import real_data, table, write_report

TARGET = 0.98
SEEDS = range(200, 210)
HAZARD_SEEDS = SEEDS[:4]
PITS = 3000


def scored(case: cases.Case, seeds: range) -> tuple[pd.DataFrame, int, int]:
    """Every link made, the number of true links, and the number of lines refused."""
    made, true, refused = [], 0, 0
    for seed in seeds:
        line, inspections = case.simulate(seed, PITS)
        true += len(line.true_links(0, 1))
        try:
            links = match_runs(cases.PROJECT, inspections).pairs[0, 1].links
        except InputError:
            refused += 1
            continue
        made.append(pd.DataFrame({"confidence": links.confidence, "right": cases.are_true(line, links)}))
    return pd.concat(made), true, refused


def accuracy(named: dict[str, cases.Case], seeds: range, *, judged: bool = False) -> str:
    rows = []
    for name, case in named.items():
        links, true, refused = scored(case, seeds)
        scores = links["right"].mean(), links["right"].sum() / true
        cells = [f"{score:.3f}" + " (below the target)" * bool(judged and score < TARGET) for score in scores]
        rows.append([name, f"{true:,}", *cells, f"{links['confidence'].mean():.3f}", refused])
    return table(["Case", "True links", "Precision", "Recall", "Mean confidence", "Lines refused"], rows)


def calibration() -> str:
    links = scored(cases.Case(), SEEDS)[0]
    bands = links.groupby(pd.cut(links["confidence"], [0.499, 0.6, 0.7, 0.8, 0.9, 0.99, 1]))
    rows = [
        [f"{band.left:.2f} to {band.right:.2f}", f"{len(some):,}", *(f"{mean:.3f}" for mean in some.mean())]
        for band, some in bands
    ]
    return table(["Confidence", "Links", "Mean confidence", "Share right"], rows)


def strangers() -> Iterator[list[object]]:
    pipes = {"varied": Pipe(), "all alike": Pipe(joint_std_m=0.005, short_joint_share=0)}
    edits = {"welds": lambda one: one, "joint and offset": cases.joints_only, "no welds": cases.no_joints}
    for (joints, pipe), (listing, edit) in product(pipes.items(), edits.items()):
        refused = 0
        for seed in SEEDS:
            runs = [simulate_line(seed=seed + 50 * n, pits=1000, pipe=pipe).inspections[n] for n in (0, 1)]
            try:
                match_runs(cases.PROJECT, [edit(run) for run in runs])
            except InputError:
                refused += 1
        yield [joints, listing, f"{refused} of {len(SEEDS)}"]


def real() -> Iterator[list[object]]:
    for name, (project, inspections) in cases.real_lines(real_data()).items():
        matching = match_runs(project, inspections)
        for ((earlier, later), _), facts in zip(matching.consecutive, matching.facts["pairs"], strict=True):
            counts = ("matched", "matched_by_chance", "new", "missing", "repaired")
            yield [
                name,
                f"{earlier + 1} and {later + 1}",
                f"{facts['paired_welds']:,} of {facts['later_welds']:,}",
                *(f"{facts[count]:,}" for count in counts),
                f"{facts['position_std_mm']:.0f} mm, {facts['clock_std_deg']:.1f}°",
            ]


def scatter(case: cases.Case) -> str:
    facts = match_runs(cases.PROJECT, case.simulate(SEEDS[0], PITS)[1]).facts["pairs"][0]
    return f"{facts['position_std_mm']:.0f} mm and {facts['clock_std_deg']:.1f}°"


def main() -> None:
    tools = {
        f"default tools, which scatter by {scatter(cases.Case())}": cases.Case(),
        f"tools like the real ones, which scatter by {scatter(cases.AS_REAL)}": cases.AS_REAL,
    }
    real_header = [
        "Line",
        "Runs",
        "Welds paired",
        "Matched",
        "By chance",
        "New",
        "Missing",
        "Repaired",
        "Scatter",
    ]
    write_report(
        __file__,
        "Matching repeat runs",
        "## Simulated lines",
        f"{len(SEEDS)} simulated lines of {PITS:,} pits, with two runs each: ±10 % tools, a 10 % threshold, "
        "1 % of welds missed, pits in colonies and rates that vary by joint. Precision is the share of "
        "links made that are true, and recall the share of true links made. The target for both is "
        f"{TARGET}. Scatter is the standard deviation between two runs' reports of one small defect, as the "
        "matcher measures it.",
        accuracy(tools, SEEDS, judged=True),
        "The default tools were fixed before the matcher was written, and place a defect worse along the "
        "pipe than any pair of real runs below. The second row was added once the real scatter had been "
        "measured. Simulated pits may overlap and still be listed apart.",
        "### Confidence, with the default tools",
        calibration(),
        "### Hazards to alignment",
        f"{len(HAZARD_SEEDS)} lines each, with the default tools. A refused line counts against recall.",
        accuracy(cases.HAZARDS, HAZARD_SEEDS),
        "### Less to tell neighbours apart by",
        accuracy(cases.AMBIGUITIES, HAZARD_SEEDS),
        "### Runs of two different lines",
        table(["Joint lengths", "Listings give", "Refused"], strangers()),
        "## Real lines",
        "Matched, by chance and new count defects of the later run. By chance: matched by the same rules "
        "with the earlier run shifted by 1 m. The real lines have no known truth.",
        table(real_header, real()),
        "Three runs: the anonymised hand-out of a 2026 data-alignment challenge. Four runs: Yarveisy, Khan "
        "and Abbassi, Mendeley Data, doi 10.17632/c2h2jf5c54.1, CC BY 4.0; its welds are worked out from "
        "the offsets.",
    )


if __name__ == "__main__":
    main()
