"""Makes one slip at a time in good, simulated projects, and counts those that pass in silence."""

import tempfile
from pathlib import Path

from reports.scripts.common import table, write_report
from tests.slips import PIPES, Outcome, good_project, outcomes

SEEDS = {1: (11, 12, 13), 2: (11,)}  # by the number of runs
METHOD = """
The projects are simulated: 40 defects on 20 joints, in three pipes that are written in metric, US and bar
units. With one run the growth rate is stated, and with two it is pit-to-pit. The Bayesian model is not
measured. A slip confuses a unit with its neighbours, moves a decimal point, transposes digits of a date, or
swaps files or columns. It is *later* if the first crossing of any defect moves by more than a year, and
*caught* if a new warning names its cause. A refused project has no crossing, so refusals are counted apart
and do not raise the share. The target is 95 %.
"""
BEYOND_CHECKS = """
## What no check can catch

Each of these gives a project that another, honest line could have.

- A run date that is wrong but past, where neither the file's name, its title nor its columns give the date.
- Swapped length and width columns, with only one run.
- A wall, grade, tolerance or rate that is wrong but usual, and that the listing does not state.
- Bar for MPa on a small line of grade B or X42, which is then a usual low-pressure main.
- Two runs swapped between which the defects grew less than the tools scatter.
"""


def counts(found: list[Outcome]) -> list[object]:
    later = [one for one in found if one.is_later]
    caught = sum(one.warned for one in later)
    return [
        len(found),
        sum(one.refused for one in found),
        len(later),
        caught,
        f"{100 * caught / len(later):.1f} %",
    ]


def main() -> None:
    found: dict[int, list[Outcome]] = {runs: [] for runs in SEEDS}
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for runs, seeds in SEEDS.items():
            for number, pipe in enumerate(PIPES):
                for seed in seeds:
                    some = outcomes(good_project(seed + 10 * number, pipe, runs), Path(folder))
                    found[runs] += some
                    silent = (one for one in some if one.is_later and not one.warned)
                    missed += [(pipe, runs, one.slip, f"{one.later_years:.1f}") for one in silent]
    rows = [[runs, *counts(some)] for runs, some in found.items()]
    rows.append(["all", *counts([one for some in found.values() for one in some])])
    write_report(
        __file__,
        "Slips",
        METHOD,
        table(["Runs", "Slips", "Refused", "Later", "Later and caught", "Share"], rows),
        "## The later slips that were not caught",
        table(["Pipe", "Runs", "Slip", "Years later"], missed),
        BEYOND_CHECKS,
    )


if __name__ == "__main__":
    main()
