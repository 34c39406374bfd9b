"""One joint, unrolled: every inspection's defects, the matches between them, and the user's word on those."""

import datetime as dt
import math
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from forecast.analysis.result import Result
from forecast.matching.boxes import turn_deg
from forecast.matching.overlay import overlay, places
from forecast.matching.tally import NO_JOINT, Tally
from forecast.project.sections.matching import LinkSection
from forecast.service import editing
from forecast.service.problems import Missing

_USUAL_JOINT_M = 12.0  # shown at once where no weld is known
_BEYOND_WELD_M = 0.3
_MOST_OFFERED, _OFFERED_WITHIN_M = 5, 1.0


class JointQuery(BaseModel):
    """With nothing given, the joint of the most urgent defect."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    id: str | None = Field(None, description="A defect on the joint.")
    inspection: dt.date | None = Field(None, description="That lists `id`; by default the latest.")
    joint: str | None = Field(None, description="The joint's number in the latest listing.")
    at_m: float | None = Field(None, description="A distance on the joint.")


class Mark(BaseModel):
    """A defect as one inspection listed it, at its place in the latest inspection's frame."""

    inspection: dt.date
    id: str
    centre_m: float
    clock_deg: float | None
    depth_frac: float
    length_mm: float
    width_mm: float | None
    surface: str
    fate: str = Field(description="In the next inspection; empty for the latest.")


class Match(BaseModel):
    earlier: int = Field(description="A position in `marks`, like `later`.")
    later: int
    confidence: float = Field(description="1 only for a match that the user made.")


class Work(BaseModel):
    kind: str
    start_m: float
    end_m: float


class JointView(BaseModel):
    joint: str | None = Field(description="Null where the listing places no joint here.")
    start_m: float
    end_m: float
    previous_m: float | None = Field(description="`at_m` of the nearest corrosion upstream.")
    next_m: float | None
    seam_clock_deg: float | None
    circumference_mm: float
    inspections: list[dt.date]
    marks: list[Mark]
    matches: list[Match]
    repairs: list[Work]
    chosen: int | None = Field(description="The position in `marks` of the defect that was asked for.")


class LinkChoice(BaseModel):
    """A `[[matching.link]]` of the project file."""

    model_config = ConfigDict(extra="forbid")

    earlier_date: dt.date
    earlier_id: str = Field(min_length=1)
    later_date: dt.date
    later_id: str = Field(min_length=1)
    matched: bool | None = Field(description="True makes the match, false breaks it, and null undoes either.")


def joint_view(result: Result, query: JointQuery) -> JointView:
    evidence = result.evidence
    listing, dates = evidence.latest.listing, [one.date for one in evidence.inspections]
    tally = Tally.of(listing)
    if query.id is query.joint is query.at_m is None and result.lead is not None:
        query = query.model_copy(update={"id": evidence.defects.ids[result.lead], "inspection": None})
    joint, start_m, end_m, seam_deg = _joint_at(tally, _asked_m(result, tally, query))
    found, matches = overlay(
        evidence.inspections, evidence.matching, start_m - _BEYOND_WELD_M, end_m + _BEYOND_WELD_M
    )
    at = {key: place for place, key in enumerate(zip(found["run"], found["position"], strict=True))}
    marks = [Mark(inspection=dates[row["run"]], **row) for row in _records(found)]
    asked = (query.id, query.inspection or dates[-1])
    starts_m, repairs = evidence.defects.distance_m, listing.repairs
    repairs = repairs[(repairs["end_m"] >= start_m) & (repairs["start_m"] <= end_m)]
    return JointView(
        joint=joint,
        start_m=start_m,
        end_m=end_m,
        previous_m=_known(pd.Series(starts_m[starts_m < start_m]).max()),
        next_m=_known(pd.Series(starts_m[starts_m > end_m]).min()),
        seam_clock_deg=_known(seam_deg),
        circumference_mm=math.pi * result.project.line.diameter_mm,
        inspections=dates,
        marks=marks,
        matches=[
            Match(earlier=at[run, earlier], later=at[later_run, later], confidence=confidence)
            for run, earlier, later_run, later, confidence in matches.itertuples(index=False)
        ],
        repairs=[Work(**row) for row in _records(repairs)],
        chosen=next((place for place, one in enumerate(marks) if (one.id, one.inspection) == asked), None),
    )


def _asked_m(result: Result, tally: Tally, query: JointQuery) -> float:
    inspections = result.evidence.inspections
    if query.id is not None:
        date = query.inspection or inspections[-1].date
        for run, one in enumerate(inspections):
            rows = np.flatnonzero((one.listing.defects["id"] == query.id) & (one.date == date))
            if len(rows):
                centre_m = places(inspections, result.evidence.matching, run)[0][rows[0]]
                if math.isfinite(at_m := centre_m - one.listing.defects["length_mm"].iloc[rows[0]] / 2e3):
                    return float(at_m) + 1e-6
        raise Missing(f'the inspection of {date} has no defect "{query.id}" on this pipe', "Check its id.")
    if query.joint is not None:
        named = tally.joints["start_m"][tally.joints["joint"] == query.joint]
        if named.empty:
            raise Missing(f'the latest listing has no joint "{query.joint}"', "Check its number.")
        return float(named.iloc[0])
    return query.at_m or 0.0


def _joint_at(tally: Tally, at_m: float) -> tuple[str | None, float, float, float]:
    position = tally.holding(np.array([at_m]))[0]
    if position == NO_JOINT:
        start_m = _USUAL_JOINT_M * math.floor(at_m / _USUAL_JOINT_M)
        return None, start_m, start_m + _USUAL_JOINT_M, math.nan
    joint = tally.joints.iloc[position]
    end_m = max(joint.start_m + _USUAL_JOINT_M, at_m + 1) if math.isnan(joint.end_m) else joint.end_m
    return joint.joint, joint.start_m, end_m, joint.seam_clock_deg


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


class Partner(BaseModel):
    """A defect that the chosen one is matched with, or could be."""

    mark: Mark
    along_m: float
    around_deg: float | None
    confidence: float | None
    link: dict[str, str]
    said: bool | None  # what the project says of it now


def partners(view: JointView, said: tuple[LinkSection, ...]) -> list[Partner]:
    """The chosen defect's matches, those that the user has ruled on, and the nearest others."""
    if view.chosen is None:
        return []
    own, words = view.marks[view.chosen], {_key(one): one.matched for one in said}
    matched = {frozenset((one.earlier, one.later)): one.confidence for one in view.matches}
    found = []
    for place, mark in enumerate(view.marks):
        first, second = sorted((own, mark), key=lambda one: one.inspection)
        runs = [view.inspections.index(one.inspection) for one in (first, second)]
        if runs[0] < runs[1] and runs[1] in (runs[0] + 1, len(view.inspections) - 1):
            link = (str(first.inspection), first.id, str(second.inspection), second.id)
            turn = np.diff(np.array([own.clock_deg, mark.clock_deg], dtype=float))
            partner = Partner(
                mark=mark,
                along_m=mark.centre_m - own.centre_m,
                around_deg=_known(float(turn_deg(turn)[0])),
                confidence=matched.get(frozenset((view.chosen, place))),
                link=dict(zip(LinkChoice.model_fields, link, strict=False)),
                said=words.get(link),
            )
            found.append(partner)

    def gap_m(one: Partner) -> float:
        along_m = max(abs(one.along_m) - max(own.length_mm, one.mark.length_mm) / 2e3, 0)
        return math.hypot(along_m, (one.around_deg or 0) / 360 * view.circumference_mm / 1e3)

    found.sort(key=gap_m)
    ruled = [one for one in found if one.confidence is not None or one.said is not None]
    others = [one for one in found if one not in ruled and gap_m(one) < _OFFERED_WITHIN_M]
    return ruled + others[:_MOST_OFFERED]


def _key(link: LinkSection | LinkChoice) -> tuple[str, str, str, str]:
    return str(link.earlier_date), link.earlier_id, str(link.later_date), link.later_id


def with_link(text: str, choice: LinkChoice) -> str:
    """The project file, with this choice in place of any earlier one on the same two defects."""
    written = editing.written_settings(text).get("matching", {}).get("link", [])
    kept = [one for one in written if _key(LinkSection.model_validate(one)) != _key(choice)]
    links = kept if choice.matched is None else [*kept, choice.model_dump()]
    return editing.with_settings(text, editing.Settings.model_validate({"matching": {"link": links or None}}))
