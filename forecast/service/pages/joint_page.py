"""The page of one joint."""

from typing import Any

from fastapi import APIRouter, Request, Response

from forecast.analysis.result import Result
from forecast.errors import InputError
from forecast.project.sections.matching import LinkSection
from forecast.service import defect, joint, tables
from forecast.service.api.common import HEAVY, Run, Space
from forecast.service.archive import StoredRun
from forecast.service.pages.run_pages import run_page
from forecast.service.problems import validated
from forecast.service.projects import ProjectFolder

router = APIRouter(prefix="/runs/{run}")


@router.get("/joint", dependencies=HEAVY)
def joint_page(request: Request, run: Run, space: Space) -> Response:
    asked = {name: text.strip() for name, text in request.query_params.items() if text.strip()}
    result, folder = space.result(run), space.projects.get(run.job.project)
    view = joint.joint_view(result, validated(joint.JointQuery, asked))
    rows = _histories(result, view)
    values: dict[str, Any] = {"view": view, "partners": joint.partners(view, _said(folder)), "rows": rows}
    return run_page(request, space, run, "joint.html", detail=_detail(run, result, view), **values)


def _said(folder: ProjectFolder) -> tuple[LinkSection, ...]:
    try:
        return folder.load().matching.links
    except InputError:  # the page's heading says why
        return ()


def _histories(result: Result, view: joint.JointView) -> list[dict[str, Any]]:
    """A row of defects.csv for each of the latest inspection's defects, with its readings."""
    table = result.defects
    ids = [mark.id for mark in view.marks if mark.inspection == view.inspections[-1]]
    rows = table[table["id"].isin(ids)].sort_values("distance_m", kind="stable")
    return [
        row | {"readings": list(defect.readings(result, position))}
        for position, row in zip(rows.index, rows.to_dict("records"), strict=True)
    ]


def _detail(run: StoredRun, result: Result, view: joint.JointView) -> defect.DefectDetail | None:
    """Of the chosen defect, or of the one that it has become."""
    onward, place = {one.earlier: one.later for one in view.matches}, view.chosen
    while place in onward:
        place = onward[place]
    if place is None or view.marks[place].inspection != view.inspections[-1]:
        return None
    return defect.defect_detail(result, *tables.defect_row(run, view.marks[place].id))
