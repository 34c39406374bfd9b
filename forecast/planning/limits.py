"""The limits on the interval, if only what is unacceptable now is repaired."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from forecast.arrays import Floats
from forecast.assessment.acceptance import Acceptance
from forecast.inputs.defects import Defects
from forecast.inputs.inspection import Inspection
from forecast.planning.due import Due
from forecast.project.file import Project
from forecast.project.rules import Rule
from forecast.units import date_after


@dataclass(frozen=True)
class Limit:
    """One candidate for the interval. A limit that is never reached has infinite `years` and no `date`."""

    kind: Literal["crossing", "reliability", "regulation", "horizon"]
    years: float
    date: dt.date | None
    limit: str
    method: str
    sentence: str
    defect_id: str | None = None
    distance_m: float | None = None
    position: int | None = None  # of the defect, in the latest run's arrays
    by_rule: bool = False


def defect_limits(
    project: Project,
    inspection: Inspection,
    defects: Defects,
    acceptance: Acceptance,
    due: Due,
    *,
    reliability: bool,
) -> list[Limit]:
    """The first crossing and the reliability target, leaving out what is past that limit already."""
    ids, beyond = (
        inspection.listing.defects["id"],
        f"within the horizon of {project.assessment.horizon_yr:g} years",
    )

    def first(times_yr: Floats) -> tuple[int, float] | None:
        ahead = np.where(times_yr > 0, times_yr, np.inf)
        if not np.isfinite(ahead).any():
            return None
        tied = np.flatnonzero(ahead == ahead.min())
        margin_mpa = acceptance.allowable_mpa[tied] - defects.pressure_mpa[tied]
        return int(tied[np.lexsort((-defects.depth_frac[tied], margin_mpa))[0]]), float(ahead.min())

    def at(row: int, years: float) -> dict:
        place = {
            "defect_id": str(ids.iloc[row]),
            "distance_m": float(defects.distance_m[row]),
            "position": row,
        }
        return {"years": years, "date": date_after(inspection.date, years), **place}

    if found := first(due.crossing_yr):
        sentence = _crossing_sentence(str(ids.iloc[found[0]]), found[0], inspection.date, acceptance, due)
        limit = str(acceptance.limit[found[0]])
        limits = [Limit("crossing", limit=limit, method=acceptance.method, sentence=sentence, **at(*found))]
    else:
        sentence = f"No defect that is acceptable now reaches its limit {beyond}."
        limits = [Limit("crossing", np.inf, None, "", acceptance.method, sentence)]
    if not reliability:
        return limits
    limit, method = "target failure probability", "ISO 16708:2006"
    if found := first(due.target_yr):
        sentence = f"Defect {ids.iloc[found[0]]} is the first to take the line over its reliability target."
        return [*limits, Limit("reliability", limit=limit, method=method, sentence=sentence, **at(*found))]
    sentence = f"Nothing that meets the reliability target now exceeds it {beyond}."
    return [*limits, Limit("reliability", np.inf, None, limit, method, sentence)]


def _crossing_sentence(name: str, row: int, run_date: dt.date, acceptance: Acceptance, due: Due) -> str:
    company = ", with the defects that it interacts with," if acceptance.combination[row] else ""
    sentence = (
        f"Defect {name}{company} reaches the {acceptance.limit[row]} limit of {acceptance.method} "
        f"on {date_after(run_date, acceptance.years_to_limit[row])}"
    )
    share = (
        f", and the interval is {100 * due.life_fraction:g} % of that time" if due.life_fraction < 1 else ""
    )
    return f"{sentence}{share}."


def fixed_limits(
    project: Project, run_date: dt.date, rules: Sequence[Rule], life_fraction: float
) -> list[Limit]:
    """The limits that no dig can move: each maximum interval, and the horizon."""
    maxima = [(rule.max_interval, rule.name, f"{rule.source} ({rule.dated})") for rule in rules]
    maxima.append((project.schedule.max_interval, "max_interval", "the project file"))
    limits = [
        Limit(
            "regulation", period.years, period.after(run_date), name, source,
            f"The interval may be at most {period.text}, by {source}.", by_rule=name != "max_interval",
        )
        for period, name, source in maxima
        if period
    ]  # fmt: skip
    # A defect may cross just beyond the horizon, so the life fraction applies to the horizon too.
    horizon_yr = project.assessment.horizon_yr
    years = life_fraction * horizon_yr
    share = f", and the interval is {100 * life_fraction:g} % of that" if life_fraction < 1 else ""
    sentence = f"The forecast ends at the horizon of {horizon_yr:g} years{share}."
    return [
        *limits,
        Limit("horizon", years, date_after(run_date, years), "horizon", "the project file", sentence),
    ]


def earliest(limits: Sequence[Limit]) -> Limit:
    return min(limits, key=lambda limit: (limit.date or dt.date.max, limit.years))
