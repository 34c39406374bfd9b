"""The strength methods against burst tests, ASME's worked cases and a vendor's pressures."""

import numpy as np
import pandas as pd

from forecast.assessment.acceptance import check_acceptance
from forecast.assessment.failure import FailurePressures
from forecast.assessment.methods import TITLES
from forecast.inputs.defects import place_defects
from forecast.inputs.inspection import read_inspections
from forecast.output.plotting import GREY, picture
from forecast.strength import b31g, part_b
from forecast.units import INCH_MM, PSI_MPA
from reports.scripts.common import REPORTS, real_data, table, write_report
from tests.builders import make_project, steady

FIGURE = "burst-tests.png"
ALLOWANCES = (0, 0.10, 0.15)
RULES = {"Each row alone": False, "3t": "3t", "6t": "6t", "1 in along, 6t around": ["1 in", "6t"]}


def burst_tests(folder):
    """The measured pressures of the longitudinal defects, and each method's prediction."""
    tests = pd.read_csv(folder / "strength" / "burst-tests.csv").query("orientation == 'longitudinal'")
    pipe, size = (tests["od_mm"], tests["wt_mm"]), (tests["depth_mm"] / tests["wt_mm"], tests["length_mm"])
    return tests["p_burst_mpa"], {
        "RP-F101 Part B": part_b.failure_pressure_mpa(*pipe, tests["uts_mpa"], *size),
        "Modified B31G": b31g.burst_pressure_mpa(*pipe, tests["ys_mpa"], *size, modified=True),
        "B31G": b31g.burst_pressure_mpa(*pipe, tests["ys_mpa"], *size, modified=False),
    }


def mean_and_cov(ratios):
    return ratios.mean(), ratios.std(ddof=1) / ratios.mean()


def asme_safe_psi(case, depth_in, length_in):
    """As the program of B31G-1991 gives it, which caps the safe pressure at the design pressure."""
    pipe = case.diameter_in * INCH_MM, case.wall_in * INCH_MM, case.smys_psi * PSI_MPA
    size = depth_in / case.wall_in, length_in * INCH_MM
    safe_psi = b31g.safe_pressure_mpa(*pipe, *size, case.design_factor, modified=False) / PSI_MPA
    return np.minimum(safe_psi, 2 * case.smys_psi * case.wall_in * case.design_factor / case.diameter_in)


def asme_cases(folder):
    return pd.read_csv(folder / "strength" / "b31g-1991-examples.csv")


def draw(figure, measured, predictions):
    top = 1.05 * max(measured.max(), *(one.max() for one in predictions.values()))
    for axes, (name, predicted) in zip(figure.subplots(1, 3, sharey=True), predictions.items(), strict=True):
        axes.plot([0, top], [0, top], color=GREY, lw=1)
        axes.scatter(predicted, measured, s=12, alpha=0.7, lw=0)
        axes.set(title=name, xlabel="Predicted (MPa)", xlim=(0, top), ylim=(0, top), aspect=1)
    figure.axes[0].set_ylabel("Measured burst pressure (MPa)")


def _assess_2022(folder, **assessment):
    """The 2022 sheet at ±10 % and 80 %, class Normal, 1,025 psi: its project, listing, defects and result."""
    run = {"file": str(folder / "ili" / "three-runs.xlsx"), "sheet": "2022", "date": "2022-02-23"}
    line = {"diameter": "24 in", "wall": "0.344 in", "pressure": "1025 psi"}
    project = make_project(line=line, run=run, assessment=assessment)
    inspection = read_inspections(project)[-1]
    defects = place_defects(project, inspection)[0]
    return project, inspection.listing, defects, check_acceptance(project, defects, steady(len(defects)))


def vendor_differences(folder):
    """Our Modified B31G burst pressure over the vendor's, less 1, on every metal-loss row."""
    _, listing, defects, found = _assess_2022(folder, method="modified-b31g", interaction=False)
    sheet = pd.read_excel(listing.path, sheet_name="2022", engine="calamine")
    vendor_psi = sheet["Mod B31G Pburst [PSI]"].to_numpy(dtype=float)[listing.defects["row"] - 2]
    return found.allowable_mpa / defects.design_factor / PSI_MPA / vendor_psi - 1


def unacceptable(folder, **assessment):
    """How many are unacceptable on the day of the run: in all, and unrepaired."""
    *_, defects, found = _assess_2022(folder, **assessment)
    failing = found.years_to_limit == 0
    return int(failing.sum()), int((failing & ~defects.repaired).sum())


def clusters_2022(folder, interaction):
    """Unrepaired (rows, flaws, joints) by Modified B31G: ERF over 1, and immediate at each allowance."""
    project, _, defects, found = _assess_2022(
        folder, method="modified-b31g", interaction=interaction, allowance_stds=0
    )
    names = np.where(found.combination == "", defects.ids, found.combination)
    chosen = [found.years_to_limit == 0]
    for allowance_frac in ALLOWANCES:
        failure = FailurePressures(project, defects, steady(len(defects)), allowance_frac=allowance_frac)
        chosen.append((failure.at() <= 1.1 * defects.pressure_mpa) | (failure.depth_frac().round(9) > 0.8))
    rows = (one & ~defects.repaired for one in chosen)
    return [(int(one.sum()), len(set(names[one])), len(set(defects.joint[one]))) for one in rows]


def main():
    folder = real_data()
    measured, predictions = burst_tests(folder)
    (REPORTS / FIGURE).write_bytes(picture(lambda figure: draw(figure, measured, predictions), "", 3.2).png)
    cases, vendor = asme_cases(folder), np.abs(vendor_differences(folder))
    asme_psi = np.abs(asme_safe_psi(cases, cases.depth_in, cases.length_in) - cases.safe_pressure_psi)
    write_report(
        __file__,
        "Strength methods against tests and other programs",
        "## Burst tests",
        f"{len(measured)} full-scale tests of longitudinal defects, collected by Cai, Jiang, Yang, "
        "Lodewijks and Wang (J. Marine Sci. Appl. 21, 2022), with their tabulated strengths and no safety "
        "factor. A point above the line is conservative.",
        f"![Measured against predicted burst pressure]({FIGURE})",
        table(
            ["Method", "Mean of measured / predicted", "CoV", "Tests that burst below the prediction"],
            [
                (
                    name,
                    *(f"{one:.3f}" for one in mean_and_cov(measured / predicted)),
                    (measured < predicted).sum(),
                )
                for name, predicted in predictions.items()
            ],
        ),
        "## Other programs",
        table(
            ["Check", "Cases", "Largest difference"],
            [
                ("Safe pressure, ASME B31G-1991, Appendix A", len(cases), f"{asme_psi.max():.2f} psi"),
                (
                    "Modified B31G burst pressure, a vendor's 2022 listing",
                    f"{len(vendor):,}",
                    f"{vendor.max():.2%}",
                ),
            ],
        ),
        "## Unacceptable on the day of that run",
        "A real 24 in line (an anonymised hand-out of a 2026 data-alignment challenge) at 1,025 psi, ±10 % "
        "at 80 % and class Normal. The other methods have design factor 0.72 and the default allowance. With "
        "interaction, by each method's own rule, every member of a failing group counts. Repaired defects "
        "are assessed alone.",
        table(
            ["Method", "Single defects", "Of these, unrepaired", "With interaction", "Of these, unrepaired"],
            [
                (
                    title,
                    *unacceptable(folder, method=name, interaction=False),
                    *unacceptable(folder, method=name),
                )
                for name, title in TITLES.items()
            ],
        ),
        "## Modified B31G by each spacing rule",
        "The same run's unrepaired metal loss, as rows / flaws / joints. ERF is for the listed depth. "
        "Immediate means a failure pressure of at most 1.1 times MAOP, or a depth over 80 %.",
        table(
            ["Rule", "ERF over 1", *(f"Immediate, {one:.0%} added" for one in ALLOWANCES)],
            [
                (name, *(" / ".join(map(str, counts)) for counts in clusters_2022(folder, rule)))
                for name, rule in RULES.items()
            ],
        ),
    )


if __name__ == "__main__":
    main()
