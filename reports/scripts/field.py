"""Tool validation on simulated lines: the plan chooses the digs, and the ditch measures the truth."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomlkit

from forecast.analysis.assessment import assess
from forecast.analysis.evidence import evidence_from
from forecast.analysis.field.validation import Validation, validate_runs
from forecast.inputs.field_records import read_field_records
from forecast.matching.field_records import locate_records
from forecast.project.file import Project, parse_project
from forecast.simulation import Pipe, Tool, simulate_line
from reports.scripts.common import table, write_report

DIGS, LINES, FIELD_STD_MM = 25, 200, 0.25
USUAL, DEEP = Pipe(), Pipe(mean_depth_frac=0.28)


def _project(pipe: Pipe, date: str) -> Project:
    written = {
        "line": {
            "diameter": f"{pipe.diameter_mm} mm",
            "grade": "X65",
            "pressure": "7 MPa",
            "simulated": True,
        },
        "run": [{"file": "simulated.csv", "date": date, "tolerance": "10 %"}],
        "growth": {"rate": "0.3 mm/yr"},
        "assessment": {"method": "modified-b31g"},
        "schedule": {"interval": "20 yr"},
    }
    return parse_project(tomlkit.dumps(written), Path("project.toml"))


def campaign(
    seed: int, bias_frac: float, pits: int = 3000, pipe: Pipe = USUAL, tolerance_frac: float = 0.1
) -> Validation:
    """The lead defect of each of the plan's first digs is measured on the day of the run."""
    tool = Tool(bias_frac=bias_frac, tolerance_frac=tolerance_frac)
    line = simulate_line(seed=seed, pits=pits, years=(0,), pipe=pipe, tools=[tool])
    run = line.runs[0]
    project = _project(pipe, str(run.date))
    inspections = (replace(run.inspection, sizing=project.runs[0].sizing),)
    ids = assess(evidence_from(project, inspections)).schedule.planned_digs["lead_id"][:DIGS].to_numpy()
    rows = pd.Index(inspections[0].listing.defects["id"]).get_indexer(ids)
    noise_mm = np.random.default_rng([seed, 1]).normal(0, FIELD_STD_MM, len(ids))
    depth_mm = np.clip(line.depth_mm[run.pit_of_row[rows], 0] + noise_mm, 0.01, pipe.wall_mm)
    found = {
        "id": ids,
        "date": pd.Timestamp(run.date),
        "depth_mm": depth_mm,
        "joint": "",
        "must_match": False,
    }
    records = read_field_records(project)[0].reindex(range(len(ids))).assign(**found)
    return validate_runs(
        project.field, inspections, None, locate_records(project, inspections, None, records)
    )[0]


def _row(name: str, bias_frac: float, lines: int = LINES, **line: Any) -> list[str]:
    found = [campaign(seed, bias_frac, **line) for seed in range(1000, 1000 + lines)]
    facts = pd.DataFrame([one.facts for one in found])
    assert (facts["measurements"] == DIGS).all()
    ours, plain = facts["bias_frac"] - bias_frac, facts["mean_difference_frac"] - bias_frac
    shares = [
        (ours.abs() <= 0.03).mean(),
        (plain.abs() <= 0.03).mean(),
        (facts["outcome"] == "rejected").mean(),
        np.mean([one.as_read.outcome == "rejected" for one in found]),
    ]
    errors = [f"{100 * error.mean():+.1f} ± {100 * error.std():.1f}" for error in (ours, plain)]
    return [name, str(lines), *errors, *(f"{100 * share:.1f} %" for share in shares)]


if __name__ == "__main__":
    header = ["Tool and line", "Lines", "Error of the bias", "… of the plain mean", "Bias within 3 %"]
    header += ["… by the plain mean", "Rejected", "… by the test as read"]
    rows = [
        _row("7 % shallow", -0.07),
        _row("Honest", 0),
        _row("7 % shallow, 600 deeper pits", -0.07, pits=600, pipe=DEEP),
        _row("Honest, 600 deeper pits", 0, pits=600, pipe=DEEP),
        _row("No bias, really ±5 %", 0, LINES // 4, tolerance_frac=0.05),
        _row("No bias, really ±16 %", 0, LINES // 4, tolerance_frac=0.16),
    ]
    write_report(
        __file__,
        "Tool validation on simulated lines",
        "Each line is simulated, with 3,000 pits unless said, and one inspection whose tool is stated as "
        f"±10 % at 80 %. The lead defects of the plan's first {DIGS} digs (Modified B31G) are measured, with "
        f"an error of {FIELD_STD_MM} mm. Errors are in % of the wall, as mean ± standard deviation over the "
        "lines. The test's level is 5 %. The plain mean, and the test as read, make no allowance for the "
        "choice of digs.",
        table(header, rows),
        "A share near 90 % of 200 lines has a standard error of 2 points. The last row shows a limit: among "
        "the deepest readings, a tool that scatters widely looks like one that reads deep. It is rejected, "
        "but its bias is overstated, so a tool that is rejected on such digs gets no credit. The row before "
        "it shows the reverse: too much is allowed for a tool much better than stated, so it can seem to "
        "read shallow and be rejected. That errs on the safe side.",
    )
