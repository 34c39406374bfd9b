"""The pages of one run. What the user types here is in the run's units."""

import re
from typing import Any, TypeVar

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, ValidationError

from forecast import units
from forecast.errors import ForecastError, InputError
from forecast.output.chapters.schedule import dig_ends
from forecast.output.html import render_blocks
from forecast.service import chart, defect, editing, tables, what_if
from forecast.service.api.common import HEAVY, Run, Space
from forecast.service.archive import ANSWER_FILE, StoredRun
from forecast.service.overview import answer_of, project_state
from forecast.service.pages.frame import render
from forecast.service.pages.setup_form import COATINGS
from forecast.service.workspace import Workspace

router = APIRouter(prefix="/runs/{run}")
Model = TypeVar("Model", bound=BaseModel)


@router.get("")
def answer_page(request: Request, run: Run, space: Space) -> Response:
    blocks = run.file(ANSWER_FILE).read_text(encoding="utf-8")
    return _page(request, space, run, "answer.html", blocks=blocks)


@router.get("/digs")
def digs_page(request: Request, run: Run, space: Space) -> Response:
    page = tables.dig_page(run, _valid(tables.Paging, _given(request, "page")))
    return _page(request, space, run, "digs.html", page=page, dig_ends=dig_ends)


@router.get("/defects")
def defects_page(request: Request, run: Run, space: Space) -> Response:
    asked = _given(request, "search", "status", "within_years", "dig", "sort", "descending", "page")
    distance = run.show.distance.unit.symbol
    try:
        for name, text in _given(request, "from", "to").items():
            asked[f"{name}_m"] = units.DISTANCE.parse(f"{text} {distance}")
        for text in _given(request, "depth").values():
            asked["min_depth_frac"] = units.FRACTION.parse(f"{text} %")
        query = _valid(tables.DefectQuery, asked)
        page = tables.defect_page(run, query)
    except InputError as error:
        return _page(request, space, run, "defects.html", 422, problem=str(error))
    return _page(request, space, run, "defects.html", problem=None, page=page, query=query)


@router.get("/defect", dependencies=HEAVY)
def defect_page(request: Request, run: Run, space: Space, id: str) -> Response:
    result, (position, row) = space.result(run), tables.defect_row(run, id)
    detail, steps = defect.defect_detail(result, position, row), defect.calculation(result, position)
    return _page(request, space, run, "defect.html", detail=detail, calculation=render_blocks(steps))


@router.get("/chart", dependencies=HEAVY)
def chart_page(request: Request, run: Run, space: Space) -> Response:
    return _page(request, space, run, "chart.html", pipes=chart.pipes(space.result(run)))


@router.get("/what-if", dependencies=HEAVY)
def what_if_page(request: Request, run: Run, space: Space) -> Response:
    result, scenario, case, problem = space.result(run), None, None, None
    try:
        if scenario := _scenario(request, run):
            case = what_if.compare(result, scenario).scenario
    except ForecastError as error:
        problem = str(error)
    values: dict[str, Any] = {"base": what_if.base_case(result), "case": case, "scenario": scenario}
    values |= {"project": result.project, "most_digs": len(result.digs), "coatings": COATINGS}
    values |= {"problem": problem, "saved": _saved(space, run)}
    return _page(request, space, run, "what_if.html", 422 if problem else 200, **values)


def _page(
    request: Request, space: Workspace, run: StoredRun, template: str, status: int = 200, **values: Any
) -> Response:
    state = project_state(space, space.projects.get(run.job.project))
    return render(
        request, template, status, state=state, run=run, answer=answer_of(run), show=run.show, **values
    )


def _given(request: Request, *names: str) -> dict[str, Any]:
    """A form sends its empty fields too."""
    return {name: text for name in names if (text := request.query_params.get(name, "").strip())}


def _valid(model: type[Model], values: dict[str, Any]) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(first["msg"], key=str(first["loc"][0]).replace("_", " ")) from None


def _scenario(request: Request, run: StoredRun) -> what_if.Scenario | None:
    distance, pressure = run.show.distance.unit.symbol, run.show.pressure.unit.symbol
    symbols = {"potential": "mV", "pressure": pressure, "tolerance": "%", "from": distance, "to": distance}
    given = _given(request, "coating", "digs", "repair")
    given |= {name: f"{text} {symbols[name]}" for name, text in _given(request, *symbols).items()}
    if not given.keys() - {"from", "to"}:
        return None
    if "repair" in given:
        given["repair"] = [one.strip() for one in re.split("[,;]", given["repair"]) if one.strip()]
    return _valid(what_if.Scenario, given | _given(request, "date", "cp_model"))


def _saved(space: Workspace, run: StoredRun) -> list[dict[str, Any]]:
    """The scenarios that the project has now."""
    folder = space.projects.get(run.job.project)
    try:
        return editing.written_settings(folder.text())["scenario"] if folder.load().scenarios else []
    except InputError:
        return []
