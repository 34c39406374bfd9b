"""One defect: its history across runs, its forecast band and its worked calculation."""

import datetime as dt
import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from pydantic import BaseModel, Field

from forecast.analysis.result import Result
from forecast.assessment.acceptance import acceptance_line
from forecast.growth.base import depth_after
from forecast.output.chapters.strength import worked_calculation
from forecast.output.document import Block
from forecast.output.wording import Show
from forecast.plain import plain
from forecast.service.tables import DefectRow
from forecast.units import date_after

_P95 = NormalDist().inv_cdf(0.95)
_TIMES = 21


class Reading(BaseModel):
    date: dt.date
    inspected: bool = Field(description="The run covered this place, on this same pipe.")
    id: str | None = Field(
        default=None, description="In that run's listing; null if nothing was reported here."
    )
    depth_frac: float | None = None
    depth_std: float | None = Field(default=None, description="From the tool's stated tolerance.")
    length_mm: float | None = None
    confidence: float | None = Field(default=None, description="That the reading is of this defect.")


class Forecast(BaseModel):
    """Depth as a share of the wall. The band takes sizing and growth together as a normal distribution."""

    date: dt.date
    mean_frac: float
    p05_frac: float
    p95_frac: float
    acceptable_frac: float | None = Field(description="The deepest acceptable for this defect by itself.")


class Step(BaseModel):
    """A heading or paragraph (`text`), a list of facts (`pairs`) or a table (`header` and `rows`)."""

    kind: str
    text: str = ""
    pairs: list[tuple[str, str]] = []
    header: list[str] = []
    rows: list[list[str]] = []
    caption: str = ""


class DefectDetail(BaseModel):
    defect: DefectRow
    history: list[Reading]
    forecast: list[Forecast]
    calculation: list[Step]


def defect_detail(result: Result, position: int, row: DefectRow) -> DefectDetail:
    return DefectDetail(
        defect=row,
        history=list(readings(result, position)),
        forecast=list(_forecast(result, position, row.years_to_limit)),
        calculation=[Step(kind=type(one).__name__, **plain(one)) for one in calculation(result, position)],
    )


def calculation(result: Result, position: int) -> list[Block]:
    project, evidence = result.project, result.evidence
    acceptance, show = result.assessment.acceptance, Show(project.units)
    return worked_calculation(project, evidence.defects, evidence.fit.growth, acceptance, position, show)


def readings(result: Result, position: int) -> Iterator[Reading]:
    evidence = result.evidence
    history = evidence.matching.history if evidence.matching else None
    for run, inspection in enumerate(evidence.inspections):
        source = history.source[position, run] if history else position
        inspected = bool(history.inspected[position, run]) if history else True
        if source < 0:
            yield Reading(date=inspection.date, inspected=inspected)
            continue
        listed = inspection.listing.defects.iloc[source]
        yield Reading(
            date=inspection.date,
            inspected=inspected,
            depth_std=float(np.squeeze(inspection.sizing.depth_std(listed["wall_mm"]))),
            confidence=history.confidence[position, run] if history else 1.0,
            **listed[["id", "depth_frac", "length_mm"]],
        )


def _forecast(result: Result, position: int, years_to_limit: float | None) -> Iterator[Forecast]:
    project, defects, growth = result.project, result.evidence.defects, result.evidence.fit.growth
    reach_yr = math.inf if years_to_limit is None else max(10, 1.5 * years_to_limit)
    only = np.array([position])
    one, growing = defects.take(only), growth.take(only)
    for years in np.linspace(0, min(reach_yr, project.assessment.horizon_yr), _TIMES):
        mean, std = depth_after(one.depth_frac, one.depth_std, one.wall_mm, growing, years)
        low, middle, high = np.clip(mean + np.array([-_P95, 0, _P95]) * std, 0, 1)
        length_mm = one.length_mm + project.growth.length_rate_mm_per_yr * years
        deepest = acceptance_line(project, one, growing, 0, years, one.pressure_mpa[0], length_mm)
        yield Forecast(
            date=date_after(result.evidence.latest.date, years),
            mean_frac=middle,
            p05_frac=low,
            p95_frac=high,
            acceptable_frac=plain(deepest[0]),
        )
