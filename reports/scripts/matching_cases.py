"""Simulated lines that are hard to align, and how to score their links. The tests use them too."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomlkit

from forecast.arrays import Bools
from forecast.inputs.inspection import Inspection, read_inspections
from forecast.matching.links import Links
from forecast.project.file import Project, parse_project
from forecast.simulation import Pipe, SimulatedLine, Tool, simulate_line

_LINE = {"diameter": "24 in", "wall": "9.5 mm", "grade": "X65", "pressure": "7 MPa"}
_TOOL = {"tolerance": "10 %"}
_RUN = {"file": "listing.csv", "date": "2020-01-01"} | _TOOL
PROJECT = parse_project(tomlkit.dumps({"line": _LINE, "run": [_RUN]}), Path("project.toml"))


def real_lines(data: Path) -> dict[str, tuple[Project, tuple[Inspection, ...]]]:
    """The diameter and dates of the four-run line are not published, and matter little here."""
    dates = ("2007-06-19", "2015-05-06", "2022-02-23")
    runs = {
        "three-runs": [{"file": "three-runs.xlsx", "sheet": date[:4], "date": date} for date in dates],
        "four-runs": [{"file": f"four-runs/year-{n}.csv", "date": f"200{n}-01-01"} for n in (1, 3, 5, 7)],
    }
    texts = {
        name: tomlkit.dumps({"line": _LINE, "run": [one | _TOOL for one in runs[name]]}) for name in runs
    }
    projects = {name: parse_project(text, data / "ili" / "project.toml") for name, text in texts.items()}
    return {name: (project, read_inspections(project)) for name, project in projects.items()}


def edited(inspection: Inspection, **tables: pd.DataFrame) -> Inspection:
    return dataclasses.replace(inspection, listing=dataclasses.replace(inspection.listing, **tables))


def joints_only(inspection: Inspection) -> Inspection:
    return edited(inspection, welds=inspection.listing.welds[:0])


def no_joints(inspection: Inspection) -> Inspection:
    defects = inspection.listing.defects.assign(joint="", weld_offset_m=np.nan, joint_length_m=np.nan)
    return edited(joints_only(inspection), defects=defects)


def no_clocks(inspection: Inspection) -> Inspection:
    return edited(inspection, defects=inspection.listing.defects.assign(clock_deg=np.nan))


def some_clocks(inspection: Inspection) -> Inspection:
    clock_deg = inspection.listing.defects["clock_deg"]
    return edited(
        inspection,
        defects=inspection.listing.defects.assign(clock_deg=clock_deg.mask(clock_deg.index % 5 == 0)),
    )


@dataclass(frozen=True)
class Case:
    earlier: Tool = dataclasses.field(default_factory=Tool)
    later: Tool = dataclasses.field(default_factory=lambda: Tool(odometer_start_m=17, first_joint=40))
    pipe: Pipe = dataclasses.field(default_factory=Pipe)
    replaced: tuple[float, float] | None = None
    edit: Callable[[Inspection], Inspection] = lambda inspection: inspection

    def simulate(self, seed: int, pits: int) -> tuple[SimulatedLine, list[Inspection]]:
        tools = (self.earlier, self.later)
        line = simulate_line(seed=seed, pits=pits, pipe=self.pipe, tools=tools, replaced=self.replaced)
        return line, [self.edit(inspection) for inspection in line.inspections]


_ALIKE = Pipe(joint_std_m=0.005, short_joint_share=0)
_BAD_WELDS: dict[str, Any] = {"missed_welds": 0.05, "extra_welds": 0.03}
_POOR = Tool(position_std_mm=80, clock_std_deg=8, weld_std_mm=60)
_EVERYTHING: dict[str, Any] = {
    "earlier": Tool(covers=(0, 0.8), odometer_error=0.01, **_BAD_WELDS),
    "later": Tool(covers=(0.2, 1), reverse=True, clock_offset_deg=100, first_joint=5000, **_BAD_WELDS),
    "replaced": (0.5, 0.52),
}
# Between two runs these scatter by about 25 mm and 3°, which is amid what the real lines show.
_LIKE_REAL = Tool(position_std_mm=15, joint_position_std_mm=10, clock_std_deg=2, joint_clock_std_deg=1.5)
AS_REAL = Case(_LIKE_REAL, dataclasses.replace(_LIKE_REAL, odometer_start_m=17, clock_offset_deg=8))
HAZARDS = {
    "odometer out by 1 %": Case(later=Tool(odometer_error=0.01, odometer_start_m=900)),
    "5 % of welds missed, 3 % extra": Case(Tool(**_BAD_WELDS), Tool(**_BAD_WELDS)),
    "joints renumbered": Case(later=Tool(first_joint=730)),
    "joints replaced": Case(replaced=(0.4, 0.45)),
    "run in reverse": Case(later=Tool(reverse=True)),
    "a third overlaps": Case(Tool(covers=(0, 0.66)), Tool(covers=(0.33, 1))),
    "clock out by five hours": Case(later=Tool(clock_offset_deg=150)),
    "all of these together": Case(**_EVERYTHING),
    "joints all alike": Case(pipe=_ALIKE),
    "joints all alike, with all of these": Case(pipe=_ALIKE, **_EVERYTHING),
    "joint and offset only": Case(edit=joints_only),
    "joint and offset only, with all of these": Case(edit=joints_only, **_EVERYTHING),
    "no welds or joints": Case(edit=no_joints),
    "no welds or joints, with all of these": Case(edit=no_joints, **_EVERYTHING),
}
AMBIGUITIES = {
    "a fifth of the clocks missing": Case(edit=some_clocks),
    "no clocks": Case(edit=no_clocks),
    "no clocks, welds or joints": Case(edit=lambda inspection: no_clocks(no_joints(inspection))),
    "later run boxes pits within 100 mm": Case(later=Tool(box_mm=100)),
    "earlier run boxes pits within 100 mm": Case(earlier=Tool(box_mm=100)),
    "tools that scatter by 80 mm and 8°": Case(_POOR, _POOR),
    "colonies four times as dense": Case(pipe=Pipe(colony_std_m=0.2, colony_std_deg=15)),
    "colonies a quarter as dense": Case(pipe=Pipe(colony_std_m=0.8, colony_std_deg=60)),
}


def are_true(line: SimulatedLine, links: Links) -> Bools:
    truth = pd.MultiIndex.from_frame(line.true_links(0, 1))
    return pd.MultiIndex.from_arrays([links.earlier, links.later]).isin(truth)


def precision_and_recall(line: SimulatedLine, links: Links) -> tuple[float, float]:
    right = int(are_true(line, links).sum())
    return right / max(len(links), 1), right / len(line.true_links(0, 1))
