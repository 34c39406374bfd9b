"""The acceptance chart: the defects of one kind of pipe against its line, in any year."""

import datetime as dt

import numpy as np
from pydantic import BaseModel, Field

from forecast.analysis.result import Result
from forecast.assessment.acceptance import acceptance_line
from forecast.errors import InputError
from forecast.growth.base import depth_after
from forecast.output.chapters.crossings import PRESSURES, on_same_pipe, thinned
from forecast.plain import plain
from forecast.units import date_after

MOST_POINTS = 3000
MOST_PIPES = 20


class Pipe(BaseModel):
    """Defects that share an acceptance line: that of the one named."""

    defect_id: str
    defects: int
    wall_mm: float
    maop_mpa: float


class Line(BaseModel):
    maop_mpa: float
    depth_frac: list[float | None] = Field(description="The deepest acceptable, at each `line_length_mm`.")


class Chart(BaseModel):
    years: float
    date: dt.date
    pipe: Pipe
    unacceptable: int = Field(description="On this pipe by then, drawn or not, if nothing is repaired.")
    ids: list[str] = Field(description=f"Over {MOST_POINTS} defects: the most urgent and a sample.")
    length_mm: list[float]
    depth_frac: list[float]
    crossed: list[bool]
    fails_alone: list[bool] = Field(description="It would be unacceptable even with no neighbours.")
    line_length_mm: list[float]
    lines: list[Line]


def pipes(result: Result) -> list[Pipe]:
    """That of the governing defect first, then by urgency."""
    found: list[Pipe] = []
    left, lead = result.by_urgency, result.lead
    while lead is not None and len(found) < MOST_PIPES:
        alike = on_same_pipe(result, lead)
        found.append(_pipe(result, lead, len(alike)))
        left = left[~np.isin(left, alike)]
        lead = next(map(int, left), None)
    return found


def acceptance_chart(result: Result, lead: int | None, years: float) -> Chart:
    project, defects, growth = result.project, result.evidence.defects, result.evidence.fit.growth
    horizon_yr, lengthening = project.assessment.horizon_yr, project.growth.length_rate_mm_per_yr
    if lead is None:
        raise InputError("this run has no unrepaired corrosion to chart")
    if years > horizon_yr:
        raise InputError(f"{years:g} years is past the horizon", f"Ask for {horizon_yr:g} or fewer.")
    alike = on_same_pipe(result, lead)
    rows = thinned(alike, MOST_POINTS)
    some = defects.take(rows)
    depth_frac, _ = depth_after(some.depth_frac, some.depth_std, some.wall_mm, growth.take(rows), years)
    crossing = result.assessment.acceptance.years_to_limit
    crossed = (crossing == 0) | (crossing < years)
    shortest_mm = 0.7 * max(some.length_mm.min(initial=15), 1)
    longest_mm = 1.4 * (some.length_mm.max(initial=700) + lengthening * horizon_yr)
    lengths_mm = np.geomspace(shortest_mm, longest_mm, 120)

    def line(maop_mpa: float) -> Line:
        local_mpa = maop_mpa + defects.head_mpa[lead]
        deepest = acceptance_line(project, defects, growth, lead, years, local_mpa, lengths_mm)
        return Line(maop_mpa=maop_mpa, depth_frac=plain(deepest))

    return Chart(
        years=years,
        date=date_after(result.evidence.latest.date, years),
        pipe=_pipe(result, lead, len(alike)),
        unacceptable=crossed[alike].sum(),
        ids=some.ids.tolist(),
        length_mm=plain(some.length_mm + lengthening * years),
        depth_frac=plain(np.minimum(depth_frac, 1)),
        crossed=plain(crossed[rows]),
        fails_alone=plain(crossed[rows] & result.fails_alone(rows, years)),
        line_length_mm=plain(lengths_mm),
        lines=[line(share * defects.maop_mpa[lead]) for share, _ in PRESSURES],
    )


def _pipe(result: Result, lead: int, count: int) -> Pipe:
    defects = result.evidence.defects
    return Pipe(
        defect_id=defects.ids[lead],
        defects=count,
        wall_mm=defects.wall_mm[lead],
        maop_mpa=defects.maop_mpa[lead],
    )
