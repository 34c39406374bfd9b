"""The crossing search beside `pipeline-integrity`, and what interaction costs. All defects are simulated."""

import time
import tracemalloc

import numpy as np
from pipeline_integrity.method.asme.b31g_2012 import Context
from pipeline_integrity.pipe import Pipe
from pipeline_material import PipeMaterial

from forecast.assessment.acceptance import check_acceptance
from reports.scripts.common import table, write_report
from tests.builders import make_project, steady
from tests.corroded import corrode

MILLION, THEIRS, TARGET = 1_000_000, 5000, 200
LINE = {"diameter": "609.6 mm", "wall": "8.74 mm", "pressure": "7 MPa"}
LAYOUTS = ("5 per metre", "5 per metre, no clocks", "colonies of about 20")


def simulate(count, layout=LAYOUTS[0], **assessment):
    random, project = np.random.default_rng(0), make_project(line=LINE, assessment=assessment)
    columns = {
        "distance_m": random.uniform(0, count / 5, count),
        "length_mm": random.lognormal(3.8, 0.7, count),
        "width_mm": random.lognormal(3.3, 0.5, count),
        "clock_deg": np.nan if "no clocks" in layout else random.uniform(0, 360, count),
    }
    if layout.startswith("colonies"):
        colony = random.integers(count // 20, size=count)
        columns["distance_m"] = 10 * colony + random.normal(0, 0.2, count)
        columns["clock_deg"] = (columns["clock_deg"][colony] + random.normal(0, 15, count)) % 360
    if layout == "one channel":
        columns.update(
            distance_m=0.04 * np.arange(count), length_mm=random.uniform(10, 35, count), clock_deg=180.0
        )
    defects = corrode(project, np.clip(random.gamma(3, 0.05, count), 0.02, 0.8), **columns)
    return project, defects, steady(count, random.uniform(0.05, 0.4, count), 0.05)


def seconds(work, repeats=1):
    def once():
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def their_seconds_per_defect(defects):
    steel = PipeMaterial("X65", defects.fy_mpa[0])
    steel.smts = defects.fu_mpa[0]
    pipe = Pipe(12_000, defects.diameter_mm[0], defects.wall_mm[0], steel, defects.maop_mpa[0])
    sizes = zip(defects.length_mm.tolist(), (defects.depth_frac * defects.wall_mm).tolist(), strict=True)
    contexts = [Context(pipe.add_metal_loss(0, length, 10, 10, depth)) for length, depth in sizes]
    return seconds(lambda: [context.years() for context in contexts], repeats=3) / len(contexts)


def ratio_row(method):
    case = simulate(MILLION, method=method, interaction=False)
    theirs = their_seconds_per_defect(case[1].take(slice(THEIRS)))
    ours = seconds(lambda: check_acceptance(*case), repeats=3) / MILLION
    verdict = "met" if theirs / ours >= TARGET else "missed"
    return method, f"{1e6 * ours:.2f}", f"{1e6 * theirs:.0f}", f"{theirs / ours:.0f}", verdict


def interaction_row(layout, count):
    case = simulate(count, layout)
    tracemalloc.start()
    check_acceptance(*case)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return layout, f"{count:,}", f"{seconds(lambda: check_acceptance(*case)):.2f}", f"{peak / 2**20:.0f}"


def rule_row(layout):
    cases = (simulate(MILLION, layout, method="modified-b31g", interaction=rule) for rule in ("3t", "dnv"))
    box, rp = (seconds(lambda case=case: check_acceptance(*case)) for case in cases)
    return layout, f"{box:.2f}", f"{rp:.2f}", "met" if box <= rp else "missed"


def main():
    sizes = [(layout, count) for layout in LAYOUTS for count in (MILLION // 10, MILLION)]
    write_report(
        __file__,
        "Speed of the crossing search",
        "## Single defects",
        f"Ours is the whole of `check_acceptance` on {MILLION:,} simulated defects, to 0.01 year, with "
        "pressures and flags. Theirs is `Context.years()` of `pipeline-integrity` (ASME B31G 2012, to a "
        f"whole year) on the first {THEIRS:,} of them, with its objects built beforehand. Each is the least "
        "CPU time of three.",
        table(
            ["Method", "Ours (µs per defect)", "Theirs (µs per defect)", "Ratio", f"Target of {TARGET}"],
            [ratio_row(method) for method in ("dnv-a", "dnv-b", "b31g", "modified-b31g")],
        ),
        "## With interaction",
        "`check_acceptance` by Part A. Memory is the peak that it allocates, traced in a separate call. In "
        "one channel every pit combines with every other, so time is quadratic and memory is not.",
        table(
            ["Layout", "Defects", "CPU time (s)", "Memory (MB)"],
            [interaction_row(*one) for one in [*sizes, ("one channel", 2500), ("one channel", 5000)]],
        ),
        "## B31G's rule beside RP-F101's",
        f"`check_acceptance` by Modified B31G on {MILLION:,} defects, in CPU seconds. The target is that 3t "
        "takes no longer.",
        table(["Layout", "3t", "RP-F101's rule", "Target"], [rule_row(layout) for layout in LAYOUTS]),
    )


if __name__ == "__main__":
    main()
