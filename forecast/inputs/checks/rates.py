"""The stated rate of growth, against the corrosion that the line already has."""

from collections.abc import Iterator

from forecast import units
from forecast.inputs.checks.wording import doubt, shown
from forecast.inputs.inspection import Inspection
from forecast.notes import Effect, Note
from forecast.project.file import Project

_SLOW_MM_PER_YR, _FAST_MM_PER_YR = 0.05, 3.0
_NIL_MM_PER_YR = 0.02
_OLD_LINE_YEARS = 75
_SUREST = 0.06


def rate_notes(project: Project, latest: Inspection | None) -> Iterator[Note]:
    growth, unit = project.growth, project.units.rate
    alone = growth.model == "fixed" or (growth.model is None and len(project.runs) == 1 and not project.soil)
    rate, inner = growth.rate_mm_per_yr, growth.internal_rate_mm_per_yr
    if rate is not None and rate > _FAST_MM_PER_YR:
        text = f"A growth rate of {shown(rate, unit)} would go through most walls in a few years."
        yield doubt("fast_rate", text, "Is it in mils per year (mpy)?")
    if inner and inner < _NIL_MM_PER_YR / 2:
        text = f"An internal rate of {shown(inner, unit)} is next to no growth."
        yield doubt("slow_rate", text, "Check the number and its unit.")
    if rate and (std := growth.rate_std_mm_per_yr) and std < _SUREST * rate:
        text = f"No growth rate is known as closely as {shown(std, unit)} in {shown(rate, unit)}."
        yield doubt("sure_rate", text, "Check rate_std and its unit.", Effect.LATER_DATES)
    if rate is None or rate >= _SLOW_MM_PER_YR or not alone or latest is None:
        return
    defects = latest.listing.defects
    defects = defects if inner is None else defects[defects["surface"] != "internal"]
    if defects.empty:
        return
    deepest_mm = float((defects["depth_frac"] * defects["wall_mm"]).max())
    installed = project.line.installed
    age_years = units.years_between(installed, latest.date) if installed else _OLD_LINE_YEARS
    if rate < _NIL_MM_PER_YR or rate * age_years < deepest_mm:
        text = (
            f"A growth rate of {shown(rate, unit)} is very slow. Even over {age_years:.0f} years, the "
            f"deepest defect has averaged {shown(deepest_mm / age_years, unit)}."
        )
        yield doubt("slow_rate", text, "Check the number and its unit.")
