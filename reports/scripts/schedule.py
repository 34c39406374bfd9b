"""The dig list and the trade-off for the 2022 run of the real line."""

from pathlib import Path

import tomlkit

from forecast.assessment.acceptance import check_acceptance
from forecast.growth.fixed import fixed_growth
from forecast.inputs.defects import place_defects
from forecast.inputs.inspection import read_inspections
from forecast.planning.schedule import Schedule, plan_schedule
from forecast.planning.trade_off import milestones
from forecast.project.file import parse_project
from reports.scripts.common import real_data, table, write_report


def real_schedule(data: Path, method: str) -> Schedule:
    written = {
        "line": {"diameter": "24 in", "grade": "X65", "pressure": "1025 psi"},
        "run": [{"file": "ili/three-runs.xlsx", "sheet": "2022", "date": "2022-02-23", "tolerance": "10 %"}],
        "growth": {"rate": "0.1 mm/yr", "rate_std": "0.05 mm/yr"},
        "assessment": {"method": method},
        "schedule": {"dig_cost": 1, "inspection_cost": 10},
    }
    project = parse_project(tomlkit.dumps(written), data / "project.toml")
    inspection = read_inspections(project)[-1]
    defects = place_defects(project, inspection)[0]
    growth = fixed_growth(project.growth, defects).growth
    return plan_schedule(project, inspection, defects, growth, check_acceptance(project, defects, growth))


def describe(schedule: Schedule) -> str:
    steps = milestones(schedule.trade_off)
    rows = [[row.digs, f"{row.interval_years:.2f}", f"{row.cost_per_year:.1f}"] for row in steps.itertuples()]
    return (
        f"## {schedule.governed_by.method}\n\n"
        f"Unacceptable now: {schedule.unacceptable_now} defects, in {schedule.required_digs} digs. With "
        f"only those repaired, the interval is {schedule.interval_years:.2f} years. The cheapest plan has "
        f"{schedule.cheapest.digs} digs and lasts {schedule.cheapest.interval_years:.2f} years.\n\n"
        + table(["Digs", "Interval (years)", "Cost a year (digs)"], rows)
    )


if __name__ == "__main__":
    write_report(
        __file__,
        "The schedule of a real line",
        "The 2022 run of a 24 in, 17.5 km onshore line, from the anonymised hand-out of a 2026 "
        "data-alignment challenge, at 1,025 psi. Assumed here: sizing of ±10 % at 80 % confidence, "
        "growth of 0.1 ± 0.05 mm/yr, and an inspection that costs as much as ten digs.",
        *(describe(real_schedule(real_data(), method)) for method in ("dnv-a", "modified-b31g")),
    )
