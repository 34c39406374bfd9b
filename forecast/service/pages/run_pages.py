"""The pages of one run. What the user types here is in the run's units."""

from typing import Any

from fastapi import APIRouter, Request, Response

from forecast import units
from forecast.errors import InputError
from forecast.output.chapters.digs import dig_ends
from forecast.output.html import render_blocks
from forecast.service import chart, defect, tables
from forecast.service.api.common import HEAVY, Run, Space
from forecast.service.archive import ANSWER_FILE, StoredRun
from forecast.service.overview import answer_of, project_state
from forecast.service.pages.frame import render
from forecast.service.pages.typed import given, in_words, with_unit
from forecast.service.plan import STEP_YR, longest_interval_yr
from forecast.service.problems import validated
from forecast.service.workspace import Workspace

router = APIRouter(prefix="/runs/{run}")


@router.get("")
def answer_page(request: Request, run: Run, space: Space) -> Response:
    blocks = run.file(ANSWER_FILE).read_text(encoding="utf-8")
    return run_page(request, space, run, "answer.html", blocks=blocks)


@router.get("/digs")
def digs_page(request: Request, run: Run, space: Space) -> Response:
    typed, planned = given(request, "interval").get("interval"), "plan" in run.summary
    interval = typed and with_unit(typed, "yr")
    values: dict[str, Any] = {"interval": interval, "dig_ends": dig_ends, "problem": None}
    values |= {"step_yr": STEP_YR, "longest_yr": longest_interval_yr(run) if planned else 0}
    asked = {"interval": interval, "in_plan": True if planned and not given(request, "options") else None}
    try:
        values["page"] = tables.dig_page(run, validated(tables.DigQuery, given(request, "page") | asked))
        values["plan"] = tables.plan_for(run, interval) if planned else None
    except InputError as error:
        return run_page(request, space, run, "digs.html", 422, **values | {"problem": in_words(error)})
    return run_page(request, space, run, "digs.html", **values)


@router.get("/defects")
def defects_page(request: Request, run: Run, space: Space) -> Response:
    asked = given(request, "search", "status", "dig", "sort", "descending", "page")
    distance = run.show.distance.unit.symbol
    try:
        for name, key, kind, symbol in (
            ("from", "from_m", units.DISTANCE, distance),
            ("to", "to_m", units.DISTANCE, distance),
            ("depth", "min_depth_frac", units.FRACTION, "%"),
            ("within_years", "within_years", units.TIME, "yr"),
        ):
            if text := given(request, name).get(name):
                asked[key] = kind.parse(with_unit(text, symbol))
        query = validated(tables.DefectQuery, asked)
        page = tables.defect_page(run, query)
    except InputError as error:
        return run_page(request, space, run, "defects.html", 422, problem=in_words(error))
    return run_page(request, space, run, "defects.html", problem=None, page=page, query=query)


@router.get("/defect", dependencies=HEAVY)
def defect_page(request: Request, run: Run, space: Space, id: str) -> Response:
    result, (position, row) = space.result(run), tables.defect_row(run, id)
    detail, steps = defect.defect_detail(result, position, row), defect.calculation(result, position)
    return run_page(request, space, run, "defect.html", detail=detail, calculation=render_blocks(steps))


@router.get("/chart", dependencies=HEAVY)
def chart_page(request: Request, run: Run, space: Space) -> Response:
    return run_page(request, space, run, "chart.html", pipes=chart.pipes(space.result(run)))


def run_page(
    request: Request, space: Workspace, run: StoredRun, template: str, status: int = 200, **values: Any
) -> Response:
    state = project_state(space, space.projects.get(run.job.project))
    return render(
        request, template, status, state=state, run=run, answer=answer_of(run), show=run.show, **values
    )
