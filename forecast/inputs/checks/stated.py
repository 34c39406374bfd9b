"""What the vendor's file says of the line and the run, against what the project says."""

import datetime as dt
from collections.abc import Iterator

from forecast import units
from forecast.inputs.checks.wording import doubt, shown
from forecast.inputs.inspection import Inspection
from forecast.notes import Effect, Note
from forecast.project.file import Project
from forecast.project.sections.tolerance import sizing_of
from forecast.strength.steel import SAME_SMYS, grade_strengths_mpa

_SAME = 0.01  # as near as rounded figures in two units agree
_SAME_BY_ERF = 0.03  # an ERF has two digits
_RUN_DAYS, _REPORT_DAYS = 31, 366
_CHECK = "The project's is used: check which is right."


def vendor_pressure(inspection: Inspection) -> tuple[float, float] | None:
    """The pressure that the vendor worked with, in MPa, and the share to which it is known."""
    defects = inspection.listing.defects
    if listed_mpa := inspection.listing.pressure_mpa:
        return listed_mpa, _SAME
    if "pressure" in inspection.stated:
        return units.PRESSURE.parse(inspection.stated["pressure"]), _SAME
    implied_mpa = (defects["vendor_erf"] * defects["vendor_safe_mpa"]).dropna()  # ERF = MAOP / safe pressure
    return (float(implied_mpa.median()), _SAME_BY_ERF) if len(implied_mpa) else None


def pressure_agrees(project: Project, inspection: Inspection) -> bool:
    found = vendor_pressure(inspection)
    return found is not None and abs(found[0] / project.line.pressure_mpa - 1) <= found[1]


def stated_notes(project: Project, inspection: Inspection, is_latest: bool) -> Iterator[Note]:
    """A line may have been de-rated since an earlier run, so only the latest speaks for the pressure."""
    line, stated = project.line, inspection.stated
    if (found := vendor_pressure(inspection)) and not pressure_agrees(project, inspection):
        text = _against("pressure", found[0], line.pressure_mpa, project.units.pressure)
        higher = is_latest and found[0] > line.pressure_mpa
        yield doubt("listed_pressure", text, _CHECK) if higher else Note(f"{text} The project's is used.")
    yield from _date(inspection)
    if "diameter" in stated:
        listed_mm = units.LENGTH.parse(stated["diameter"])
        # A title often gives the nominal size, which is up to a sixth less.
        if not 0.84 <= listed_mm / line.diameter_mm <= 1 + _SAME:
            text = _against("diameter", listed_mm, line.diameter_mm, project.units.length)
            yield doubt("listed_diameter", text, _CHECK)
    if is_latest:
        yield from _pipe(project, inspection)


def _against(what: str, listed: float, own: float, unit: units.Unit) -> str:
    return f"The listing gives a {what} of {shown(listed, unit)} and the project {shown(own, unit)}."


def _date(inspection: Inspection) -> Iterator[Note]:
    """A title's date may be that of the report, which comes some months after the run."""
    year = inspection.listing.year or int(inspection.stated.get("year", 0))
    if "date" in inspection.stated:
        listed = dt.date.fromisoformat(inspection.stated["date"])
        if not -_REPORT_DAYS <= (inspection.date - listed).days <= _RUN_DAYS:
            text = f"The listing is dated {listed}, and the project dates the run {inspection.date}."
            yield doubt("listed_date", text, _CHECK)
    elif year and not (inspection.date - dt.timedelta(_RUN_DAYS)).year <= year <= inspection.date.year + 1:
        text = f"The listing is of {year}, and the project dates the run {inspection.date}."
        yield doubt("listed_date", text, _CHECK)


def _pipe(project: Project, inspection: Inspection) -> Iterator[Note]:
    line, stated, listing = project.line, inspection.stated, inspection.listing
    if "wall" in stated and line.wall_mm and "wall" not in listing.columns:
        listed_mm = units.LENGTH.parse(stated["wall"])
        if abs(listed_mm / line.wall_mm - 1) > 2 * _SAME:
            yield doubt(
                "listed_wall", _against("wall", listed_mm, line.wall_mm, project.units.length), _CHECK
            )
    if "grade" in stated and grade_strengths_mpa(stated["grade"])[0] < line.strengths_mpa[0] * (
        1 - SAME_SMYS
    ):
        text = f"The listing gives the grade {stated['grade']}, which is weaker than the project's."
        yield doubt("listed_grade", text, _CHECK)
    if "tolerance" in stated and not inspection.sizing.absolute:
        listed_frac, own_frac = sizing_of(stated["tolerance"], 0.8).tolerance, inspection.sizing.tolerance
        if listed_frac > own_frac + 1e-6:
            text = _against("depth tolerance", listed_frac, own_frac, units.FRACTION.unit("%"))
            yield doubt("listed_tolerance", text, _CHECK, Effect.LATER_DATES)
