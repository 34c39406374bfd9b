"""The bulk method beside Monte Carlo, and the system figure beside a direct simulation."""

from itertools import product

import numpy as np

from forecast.reliability.assess import Sizes, assess_reliability
from forecast.reliability.bulk import annual, failure_curves
from forecast.reliability.cases import Cases
from forecast.reliability.form import design_points
from forecast.reliability.limit_state import STARTS, LimitState
from forecast.reliability.monte_carlo import sample_failure
from forecast.reliability.variables import Factor, Gumbel, Variables
from reports.scripts.common import table, write_report
from reports.scripts.published_reliability import comparisons
from tests.builders import make_project, steady
from tests.corroded import corrode
from tests.reliability.direct import simulate_bursts

PIPES = ((812.8, 19.1, 530.9, 15.0), (609.6, 8.74, 530.9, 7.07))
SIZES = list(product((15, 60, 200, 1000), (0.1, 0.3, 0.5, 0.7), (0.02, 0.08, 0.16)))
FEWER = list(product((15, 100, 600), (0.15, 0.45), (0.03, 0.08)))
RATES = ((0.04, 0.08), (0.3, 0.0), (0.15, 0.05))
OWN = Variables(
    Gumbel(1.0, 0.08), Factor(1.1, 0.12, "lognormal"), Factor(1.12, 0.04, "lognormal"), length_std_mm=15
)
DRAWS = 200_000


def checked(cases, variables, years):
    """Bulk over Monte Carlo, with the latter's relative error, wherever it lies from 1e-7 to 1e-1."""
    found = {"cumulative": [], "annual": []}
    for case, year in product(cases, years):
        curve = failure_curves(case, variables, year).failure[0]
        if not (curve[-1] > 5e-8 and annual(curve)[-1] < 0.2):
            continue
        sampled = sample_failure(LimitState(case, variables, year), DRAWS // (4 if year else 1))
        for name, ours in (("cumulative", curve[-1]), ("annual", annual(curve)[-1])):
            theirs = getattr(sampled, name)
            if 1e-7 <= theirs.probability <= 0.1:
                found[name].append((ours / theirs.probability, theirs.standard_error / theirs.probability))
    return found


def grid_rows():
    def growing(pipes, **more):
        return [
            Cases.of(*pipe, *size, rate_mm_per_yr=rate, rate_std_mm_per_yr=std, **more)
            for pipe, size, (rate, std) in product(pipes, FEWER, RATES)
        ]

    today = [Cases.of(*pipe, *size) for pipe, size in product(PIPES, SIZES)]
    grids = (
        ("Day of the run", today, Variables(), (0,)),
        ("Years 3, 10 and 25", growing(PIPES), Variables(), (3, 10, 25)),
        ("Static head of −3 MPa, year 10", growing(PIPES[:1], head_mpa=-3.0), Variables(), (10,)),
        ("Other distributions, year 10", growing(PIPES[1:]), OWN, (10,)),
        ("Tested to 1.25 MAOP, years 3 and 10", growing(PIPES[:1], test_mpa=18.75), Variables(), (3, 10)),
    )
    for title, cases, variables, years in grids:
        for name, pairs in checked(cases, variables, years).items():
            ratio, error = np.array(pairs).T
            if any(years) or name == "annual":
                within = f"{np.sum(np.abs(ratio - 1) <= 0.1)} of {len(ratio)}"
                spread = (f"{one:.3f}" for one in np.quantile(ratio, (0, 0.5, 1)))
                yield title, name, within, *spread, f"{np.median(error):.1%}, {error.max():.1%}"


def form_ratios():
    cases = [Cases.of(*PIPES[0], *size) for size in SIZES]
    bulk = np.array([failure_curves(case, Variables()).failure[0, 0] for case in cases])
    form = [design_points(LimitState(case, Variables()).margin, STARTS)[0].probability for case in cases]
    return (form / bulk)[bulk < 0.1]


def system_rows():
    lines = (("1 joint of 12", 1, 12, 0.35), ("6 joints of 4", 6, 4, 0.3), ("40 joints of 1", 40, 1, 0.35))
    for title, joints, each, depth in lines:
        project, count = make_project(assessment={"horizon": "10 yr"}), joints * each
        random = np.random.default_rng(0)
        defects = corrode(
            project,
            random.normal(depth, 0.03, count),
            length_mm=random.uniform(80, 300, count),
            joint=np.repeat(np.arange(joints), each).astype(str),
        )
        growth = steady(count, 0.15, 0.08)
        ours = assess_reliability(project, defects, growth, Sizes.alone(defects), defects.repaired).by_year
        cumulative, error = simulate_bursts(defects, growth, 10, draws=300_000)
        for year in (1, 5, 10):
            figures = (ours["cumulative_burst"][year], cumulative[year], ours["annual_burst"][year])
            figures += (annual(cumulative)[year], ours["summed_annual_burst"][year])
            yield title, year, *(f"{one:.2e}" for one in figures), f"{error[year] / cumulative[year]:.1%}"


def harmless_pits():
    project, random = (
        make_project(reliability={"location": "offshore"}, assessment={"horizon": "1 yr"}),
        np.random.default_rng(0),
    )
    count = 100_000
    defects = corrode(
        project,
        random.uniform(0.02, 0.15, count),
        length_mm=random.uniform(5, 40, count),
        distance_m=np.arange(count),
    )
    found = assess_reliability(project, defects, steady(count, 0.02), Sizes.alone(defects), defects.repaired)
    figures = found.facts["as_found"]
    return (
        "100,000 simulated pits, up to 15 % deep and 40 mm long, on 100 km of 812.8 × 19.1 mm "
        "pipe at 15 MPa: "
        f"the plain sum is {figures['summed_annual_failure']:.2f}, the line's figure is "
        f"{figures['annual_failure']:.1e}, and {found.facts['defects_due']} defects fall due. "
        "Defect-free pipe has "
        f"{found.facts['defect_free_annual_burst']:.1e}, which the result reports as a warning."
    )


def main():
    reference = [
        (one.quantity, f"{one.published:.4g}", f"{one.ours:.4g}", f"{one.ours / one.published:.3f}")
        for one in comparisons()
    ]
    form = form_ratios()
    write_report(
        __file__,
        "Failure probability: accuracy",
        "## Reference values",
        table(["Quantity", "Reference", "Ours", "Ratio"], reference),
        "## The bulk method over Monte Carlo",
        "Importance sampling on the full limit state, wherever it gives 1e-7 to 1e-1. Pipes "
        "of 812.8 × 19.1 mm at "
        "15 MPa and 609.6 × 8.74 mm at 7.07 MPa; lengths 15 to 1,000 mm; depths 10 to 70 %; "
        "StD[d/t] 0.02 to 0.16; "
        "rates 0.04 ± 0.08, 0.3 and 0.15 ± 0.05 mm/yr. The other distributions are lognormal, "
        "with a pressure CoV "
        "of 8 % and a length StD of 15 mm. The ratios include the sampling error.",
        table(
            [
                "Grid",
                "Figure",
                "Within 10 %",
                "Least",
                "Median",
                "Greatest",
                "Sampling error: median, greatest",
            ],
            grid_rows(),
        ),
        f"On the first pipe's grid FORM gives {form.min():.2f} to {form.max():.2f} times the "
        "bulk figure (median "
        f"{np.median(form):.2f}). It is used to explain, never to decide.",
        "## The system figure beside a direct simulation",
        "Small simulated lines, 300,000 draws of every joint and defect. The simulation "
        "shares no solver with the product.",
        table(
            [
                "Line",
                "Year",
                "Cumulative",
                "Simulated",
                "Annual",
                "Simulated",
                "Plain sum",
                "Error of the simulated cumulative",
            ],
            system_rows(),
        ),
        "## Harmless pits",
        harmless_pits(),
    )


if __name__ == "__main__":
    main()
