"""The pages of one run. What the user types here is in the run's units."""

import re
from collections.abc import Container
from typing import Any

from fastapi import APIRouter, Request, Response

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
from forecast.service.problems import validated
from forecast.service.workspace import Workspace

router = APIRouter(prefix="/runs/{run}")


@router.get("")
def answer_page(request: Request, run: Run, space: Space) -> Response:
    blocks = run.file(ANSWER_FILE).read_text(encoding="utf-8")
    return _page(request, space, run, "answer.html", blocks=blocks)


@router.get("/digs")
def digs_page(request: Request, run: Run, space: Space) -> Response:
    page = tables.dig_page(run, validated(tables.Paging, _given(request, "page")))
    return _page(request, space, run, "digs.html", page=page, dig_ends=dig_ends)


@router.get("/defects")
def defects_page(request: Request, run: Run, space: Space) -> Response:
    asked = _given(request, "search", "status", "dig", "sort", "descending", "page")
    distance = run.show.distance.unit.symbol
    try:
        for name, key, kind, symbol in (
            ("from", "from_m", units.DISTANCE, distance),
            ("to", "to_m", units.DISTANCE, distance),
            ("depth", "min_depth_frac", units.FRACTION, "%"),
            ("within_years", "within_years", units.TIME, "yr"),
        ):
            if text := _given(request, name).get(name):
                asked[key] = kind.parse(_with_unit(text, symbol))
        query = validated(tables.DefectQuery, asked)
        page = tables.defect_page(run, query)
    except InputError as error:
        return _page(request, space, run, "defects.html", 422, problem=_in_words(error))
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
        if scenario := _scenario(request, run, result.evidence.defects.ids):
            case = what_if.compare(result, scenario).scenario
    except ForecastError as error:
        problem = _in_words(error)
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


def _with_unit(text: str, symbol: str) -> str:
    """A unit that the user types wins over the field's."""
    return f"{text} {symbol}" if text[-1] in "0123456789." else text


def _in_words(error: ForecastError) -> str:
    """Without the project file, which the user of a form has not touched."""
    if isinstance(error, InputError):
        key = error.key.replace("_", " ") if error.key and not error.file else None
        error = InputError(error.problem, error.remedy, key=key)
    return str(error)[:1].upper() + str(error)[1:]


def _scenario(request: Request, run: StoredRun, ids: Container[str]) -> what_if.Scenario | None:
    distance, pressure = run.show.distance.unit.symbol, run.show.pressure.unit.symbol
    symbols = {"potential": "mV", "pressure": pressure, "tolerance": "%", "from": distance, "to": distance}
    given = _given(request, "coating", "digs", "repair")
    given |= {name: _with_unit(text, symbols[name]) for name, text in _given(request, *symbols).items()}
    if not given.keys() - {"from", "to"}:
        return None
    if typed := given.get("repair"):
        named = [typed] if typed in ids else re.split("[,;]", typed)  # an id may hold a comma
        given["repair"] = [one.strip() for one in named if one.strip()]
    return validated(what_if.Scenario, given | _given(request, "date", "cp_model"))


def _saved(space: Workspace, run: StoredRun) -> list[dict[str, Any]]:
    """The scenarios that the project has now."""
    folder = space.projects.get(run.job.project)
    try:
        return editing.written_settings(folder.text())["scenario"] if folder.load().scenarios else []
    except InputError:
        return []
