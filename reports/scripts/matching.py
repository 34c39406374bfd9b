"""How well runs are matched: against the truth on simulated lines, and against chance on the real ones."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from forecast.errors import InputError
from forecast.matching.links import Links
from forecast.matching.match import match_runs
from forecast.simulation import Pipe, SimulatedLine, simulate_line
from reports.scripts import matching_cases as cases
from reports.scripts import matching_oracle as oracle
from reports.scripts.common import real_data, table, write_report

TARGET = 0.98
SEEDS = range(200, 210)
HAZARD_SEEDS = SEEDS[:4]
PITS = 3000
HARD_SEEDS = range(400, 404)  # none of them was looked at while the alignment was written
STRANGER_SEEDS = SEEDS[:6]
PIPES = {"varied": Pipe(), "all alike": Pipe(joint_std_m=0.005, short_joint_share=0)}
LISTINGS = {
    "welds": cases.Case().edit,
    "joint and offset": cases.joints_only,
    "no welds": cases.no_joints,
    "no welds or clocks": cases.AMBIGUITIES["no clocks, welds or joints"].edit,
}
MISTAKES = (
    "Two different pits, each seen in one run only",
    "A pit seen in one run only takes the place of its neighbour",
    "Neighbours swapped",
    "A false merge or split",
)


def marked(line: SimulatedLine, links: Links) -> pd.DataFrame:
    """Whether each link is right and, in case it is not, which of the `MISTAKES` it is."""
    truth = line.true_links(0, 1)
    has_partner = np.isin(links.earlier, truth["earlier"]), np.isin(links.later, truth["later"])
    several = pd.Index(links.earlier).duplicated(keep=False) | pd.Index(links.later).duplicated(keep=False)
    mistake = np.where(several, 3, np.sum(has_partner, axis=0))
    right = cases.are_true(line, links)
    return pd.DataFrame({"confidence": links.confidence, "right": right, "mistake": mistake})


@cache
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
        made.append(marked(line, links))
    return pd.concat(made), true, refused


def accuracy(named: dict[str, cases.Case], seeds: range) -> str:
    rows = []
    for name, case in named.items():
        links, true, refused = scored(case, seeds)
        scores = links["right"].mean(), links["right"].sum() / true
        cells = [f"{score:.3f}" for score in scores]
        rows.append([name, f"{true:,}", *cells, f"{links['confidence'].mean():.3f}", refused])
    return table(["Case", "True links", "Precision", "Recall", "Mean confidence", "Lines refused"], rows)


def calibration() -> str:
    links = scored(cases.Case(), SEEDS)[0][["confidence", "right"]]
    bands = links.groupby(pd.cut(links["confidence"], [0.549, 0.6, 0.7, 0.8, 0.9, 0.99, 1]))
    rows = [
        [f"{band.left:.2f} to {band.right:.2f}", f"{len(some):,}", *(f"{mean:.3f}" for mean in some.mean())]
        for band, some in bands
    ]
    return table(["Confidence", "Links", "Mean confidence", "Share right"], rows)


def beside_the_oracle() -> tuple[str, str]:
    """Precision and recall as fewer links are kept, and what the wrong links are."""
    own, true, _ = scored(cases.Case(), SEEDS)
    lines = [oracle.told_line(seed, PITS) for seed in SEEDS]
    found = map(oracle.candidate_links, lines)
    ideal = pd.concat(
        marked(line, one.take(one.confidence > 0.55)) for line, one in zip(lines, found, strict=True)
    )
    rows: list[list[object]] = []
    for least in (0.55, 0.6, 0.65, 0.7):
        kept = (links["right"][links["confidence"] >= least] for links in (own, ideal))
        scores = (f"{score:.4f}" for right in kept for score in (right.mean(), right.sum() / true))
        rows.append([f"{least:.2f}", *scores])
    wrong = (
        np.bincount(links["mistake"][~links["right"]], minlength=len(MISTAKES)) for links in (own, ideal)
    )
    return (
        table(["Least confidence", "Precision", "Recall", "Oracle's precision", "Oracle's recall"], rows),
        table(["Wrong links", "Matcher", "Oracle"], map(list, zip(MISTAKES, *wrong, strict=True))),
    )


def hazards() -> str:
    return accuracy(cases.HAZARDS, HAZARD_SEEDS)


def ambiguities() -> str:
    return accuracy(cases.AMBIGUITIES, HAZARD_SEEDS)


def by_defects_alone() -> str:
    every = cases.HAZARDS | cases.AMBIGUITIES
    names = (
        "joints all alike, with all of these",
        "no welds or joints, with all of these",
        "no clocks, welds or joints",
    )
    return accuracy({name: every[name] for name in names}, HARD_SEEDS)


def strangers(joints: str, listing: str) -> list[object]:
    refused = 0
    for seed in STRANGER_SEEDS:
        lines = (simulate_line(seed=seed + 50 * n, pits=1000, pipe=PIPES[joints]) for n in (0, 1))
        try:
            match_runs(
                cases.PROJECT, [LISTINGS[listing](line.inspections[n]) for n, line in enumerate(lines)]
            )
        except InputError:
            refused += 1
    return [joints, listing, f"{refused} of {len(STRANGER_SEEDS)}"]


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
        f"tools like the real ones, which scatter by {scatter(cases.AS_REAL)}": cases.AS_REAL,
        f"poorer tools, which scatter by {scatter(cases.Case())}": cases.Case(),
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
    with ProcessPoolExecutor() as pool:
        hazard, ambiguity, alone = map(pool.submit, (hazards, ambiguities, by_defects_alone))
        refusals = [pool.submit(strangers, *kind) for kind in product(PIPES, LISTINGS)]
        trade, mistakes = beside_the_oracle()
    links, true, _ = scored(cases.AS_REAL, SEEDS)
    verdict = "met" if min(links["right"].mean(), links["right"].sum() / true) >= TARGET else "missed"
    write_report(
        __file__,
        "Matching repeat runs",
        "## Simulated lines",
        f"{len(SEEDS)} simulated lines of {PITS:,} pits, with two runs each: ±10 % tools, a 10 % threshold, "
        "1 % of welds missed, pits in colonies and rates that vary by joint. Precision is the share of "
        "links made that are true, and recall the share of true links made. The target for both is "
        f"{TARGET}, with tools that place a defect as well as the real ones. It is {verdict}. Scatter is the "
        "standard deviation between two runs' reports of one small defect, as the matcher measures it.",
        accuracy(tools, SEEDS),
        "The first row's scatter lies amid that of the real runs below. The poorer tools are the simulator's "
        "default, and place a defect worse along the pipe than any of those pairs. Simulated pits may "
        "overlap and still be listed apart.",
        "### Beside an oracle, with the poorer tools",
        "The oracle links the same lines with the simulator's own distributions of error and size. It is "
        "also told what no listing holds: both odometers, the error of every joint, that no box covers two "
        "pits, and how thickly the true pits lie. Like the matcher it sees no depth. It is a yardstick and "
        "not a proven bound, since its probabilities come from belief propagation too.",
        trade,
        "The matcher's cut and its scale of sizes were chosen on 16 other lines.",
        mistakes,
        "### Confidence, with the poorer tools",
        calibration(),
        "### Hazards to alignment",
        f"{len(HAZARD_SEEDS)} lines each, with the poorer tools. A refused line counts against recall.",
        hazard.result(),
        "### Less to tell neighbours apart by",
        ambiguity.result(),
        "### Aligned by the defects alone",
        f"The three hardest cases again, on {len(HARD_SEEDS)} further lines each.",
        alone.result(),
        "### Runs of two different lines",
        table(["Joint lengths", "Listings give", "Refused"], [row.result() for row in refusals]),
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
