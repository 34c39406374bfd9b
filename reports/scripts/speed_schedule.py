"""The time that the schedule takes, beside the acceptance check that feeds it."""

import time

import numpy as np

from forecast.assessment.acceptance import check_acceptance
from forecast.planning.schedule import plan_schedule
from reports.scripts.common import table, write_report
from tests.builders import steady
from tests.planning.made_up_lines import made_up_line

SETTINGS = {"rules": "us-gas", "class_location": 1, "dig_cost": 1, "inspection_cost": 10}


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def measure(count: int, spacing_m: float) -> list[str]:
    random = np.random.default_rng(0)
    sizes = {"depth_frac": random.uniform(0.05, 0.45, count), "length_mm": random.uniform(10, 130, count)}
    at_m = np.sort(random.uniform(0, count * spacing_m, count))
    project, inspection, defects = made_up_line(at_m, sizes, schedule=SETTINGS)
    growth = steady(count)
    acceptance, checking_s = timed(check_acceptance, project, defects, growth)
    schedule, planning_s = timed(plan_schedule, project, inspection, defects, growth, acceptance)
    counts = (count, schedule.digs["defects_due"].sum(), len(schedule.digs))
    times = (checking_s, planning_s, planning_s / checking_s)
    return [f"{spacing_m:g}", *(f"{one:,}" for one in counts), *(f"{one:.2f}" for one in times)]


if __name__ == "__main__":
    header = ["Mean spacing (m)", "Defects", "Due", "Digs", "Acceptance (s)", "Schedule (s)", "Ratio"]
    write_report(
        __file__,
        "Speed of the schedule",
        "Simulated lines, with a gas rule and costs. Times are CPU time, measured once, side by side.",
        table(header, [measure(count, spacing) for spacing in (1, 10) for count in (100_000, 1_000_000)]),
    )
