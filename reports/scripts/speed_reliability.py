"""The bulk method beside OpenTURNS FORM on the same limit state. All defects are simulated."""

import resource
import time

import numpy as np
import openturns as ot

from forecast.reliability.assess import Sizes, assess_reliability
from forecast.reliability.bulk import failure_curves
from forecast.reliability.cases import Cases
from forecast.reliability.variables import GUMBEL_SCALE_PER_STD, Variables
from reports.scripts.common import table, write_report
from tests.builders import make_project, steady
from tests.corroded import corrode

COUNT, YEARS, THEIRS = 100_000, 30, 150
DIAMETER_MM, WALL_MM, SMTS_MPA, MAOP_MPA, SIZING_STD = 812.8, 19.1, 530.9, 15.0, 0.078
RATE, RATE_STD = 0.1, 0.05


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def their_probability(depth_frac, length_mm, year, *, symbolic):
    def margin(values):
        pressure, model, strength, wall, sized, growth = values
        x = min(max(sized + max(growth, 0), 0), 1)
        q = (1 + 0.31 * length_mm**2 / (DIAMETER_MM * wall)) ** 0.5
        return [model * 2 * wall * strength / (DIAMETER_MM - wall) * (1 - x) / (1 - x / q) - pressure]

    x, q = "min(max(d + max(g, 0), 0), 1)", f"sqrt(1 + 0.31 * {length_mm}^2 / ({DIAMETER_MM} * t))"
    formula = f"m * 2 * t * s / ({DIAMETER_MM} - t) * (1 - {x}) / (1 - {x} / {q}) - p"
    function = ot.SymbolicFunction(list("pmstdg"), [formula]) if symbolic else ot.PythonFunction(6, 1, margin)
    scale = 1.05 * MAOP_MPA * 0.03 * GUMBEL_SCALE_PER_STD
    variables = ot.JointDistribution(
        [
            ot.Gumbel(scale, 1.05 * MAOP_MPA - np.euler_gamma * scale),
            ot.Normal(1.05, 0.10),
            ot.Normal(1.09 * SMTS_MPA, 0.06 * 1.09 * SMTS_MPA),
            ot.Normal(WALL_MM, 0.03 * WALL_MM),
            ot.Normal(depth_frac, SIZING_STD),
            ot.Normal(RATE * year / WALL_MM, RATE_STD * year / WALL_MM),
        ]
    )
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(variables)), ot.Less(), 0.0)
    solver = ot.AbdoRackwitz() if symbolic else ot.Cobyla()
    solver.setMaximumCallsNumber(5000)
    solver.setStartingPoint(variables.getMean())
    form = ot.FORM(solver, event)
    try:
        form.run()
    except RuntimeError:
        return np.nan
    return form.getResult().getEventProbability()


def main():
    ot.Log.Show(ot.Log.NONE)
    random = np.random.default_rng(0)
    depth, length = np.clip(random.gamma(3, 0.05, COUNT), 0.02, 0.8), random.lognormal(4.2, 0.7, COUNT)
    cases = Cases.of(
        DIAMETER_MM, WALL_MM, SMTS_MPA, MAOP_MPA, length, depth, SIZING_STD,
        rate_mm_per_yr=RATE, rate_std_mm_per_yr=RATE_STD,
    )  # fmt: skip
    project = make_project(assessment={"horizon": f"{YEARS} yr"})
    defects = corrode(project, depth, length_mm=length, distance_m=random.uniform(0, 1e5, COUNT))
    growth = steady(COUNT, RATE, RATE_STD)
    _, whole = timed(
        lambda: assess_reliability(project, defects, growth, Sizes.alone(defects), defects.repaired).tables
    )
    peak_mib = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    curves, bulk = timed(lambda: failure_curves(cases, Variables(), YEARS).failure)
    bulk, whole, rows = bulk / (COUNT * YEARS), whole / (COUNT * YEARS), []
    for title, symbolic in (("Python function, Cobyla", False), ("Symbolic function, Abdo–Rackwitz", True)):
        jobs = [(float(depth[one]), float(length[one]), 1 + one % YEARS) for one in range(THEIRS)]
        found, theirs = timed(
            lambda jobs=jobs, way=symbolic: [their_probability(*job, symbolic=way) for job in jobs]
        )
        theirs, agreement = theirs / THEIRS, np.nanmedian((found / curves[:THEIRS, 1])[::YEARS])
        ratios = (f"{theirs / ours:,.0f}" for ours in (bulk, whole))
        rows.append((title, f"{1e3 * theirs:.2f}", *ratios, np.isnan(found).sum(), f"{agreement:.2f}"))
    header = ["OpenTURNS FORM", "ms each", "Bulk method: times faster", "Whole assessment: times faster"]
    write_report(
        __file__,
        "Failure probability: speed",
        f"{COUNT:,} simulated defects over {YEARS} years, in CPU time. The bulk method takes "
        f"{1e6 * bulk:.1f} µs "
        f"per defect-year. The whole assessment, with joints, kilometres, due dates and tables, takes "
        f"{1e6 * whole:.1f} µs, and the process peaks at {peak_mib:,.0f} MiB (target: 1,024).",
        f"OpenTURNS {ot.__version__} solves {THEIRS} of the same defect-years, set up in two "
        "ways. It gives one "
        "year's probability with no account of survival. The target is 1,000 times faster.",
        table([*header, "Gave up", "Its first year over ours, median"], rows),
    )


if __name__ == "__main__":
    main()
