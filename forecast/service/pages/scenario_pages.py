"""A run's what-ifs: trying and editing one, and all the saved ones side by side."""

import re
from collections.abc import Container, Mapping
from functools import partial
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from forecast.errors import ForecastError, InputError
from forecast.project.sections.scenario import ScenarioSection
from forecast.service import editing, what_if
from forecast.service.api.common import HEAVY, Run, Space
from forecast.service.archive import StoredRun
from forecast.service.pages.run_pages import run_page
from forecast.service.pages.setup_form import COATINGS
from forecast.service.pages.typed import given, in_words, with_unit
from forecast.service.problems import validated
from forecast.service.saved_scenarios import comparison_html
from forecast.service.workspace import Workspace

router = APIRouter(prefix="/runs/{run}")
_KEYS = [field.alias or name for name, field in ScenarioSection.model_fields.items() if name != "name"]
_SCOPE = {"from", "to", "date", "until", "cp_model", "cp_spread"}
_WHOLE_RANGE = "all"


@router.get("/what-if", dependencies=HEAVY)
def what_if_page(request: Request, run: Run, space: Space) -> Response:
    result, scenario, case, problem = space.result(run), None, None, None
    try:
        if scenario := _scenario(request, run, result.evidence.defects.ids):
            case = what_if.compare(result, scenario).scenario
    except ForecastError as error:
        problem = in_words(error)
    values: dict[str, Any] = {"base": what_if.base_case(result), "case": case, "scenario": scenario}
    values |= {"project": result.project, "most_digs": len(result.digs), "coatings": COATINGS, "keys": _KEYS}
    values |= {"problem": problem, "saved": [(one, _to_edit(one, run)) for one in _saved(space, run)]}
    return run_page(request, space, run, "what_if.html", 422 if problem else 200, **values)


@router.get("/scenarios", dependencies=HEAVY)
def scenarios_page(request: Request, run: Run, space: Space) -> Response:
    blocks, problem = None, None
    try:
        blocks = space.apart(partial(comparison_html, run, space.projects.get(run.job.project)))
    except ForecastError as error:
        problem = str(error)
    status = 422 if problem else 200
    return run_page(request, space, run, "scenarios.html", status, blocks=blocks, problem=problem)


def _symbols(run: StoredRun) -> dict[str, str]:
    """The unit of each field in which a bare number may be typed."""
    distance, pressure = run.show.distance.unit.symbol, run.show.pressure.unit.symbol
    potentials = {key: "mV" for key in _KEYS if key.startswith("potential")}
    return potentials | {"pressure": pressure, "tolerance": "%", "from": distance, "to": distance}


def _scenario(request: Request, run: StoredRun, ids: Container[str]) -> what_if.Scenario | None:
    symbols = _symbols(run)
    typed = {
        key: with_unit(text, symbols[key]) if key in symbols else text
        for key, text in given(request, *_KEYS).items()
    }
    if not typed.keys() - _SCOPE:
        return None
    if repair := typed.get("repair"):
        typed["repair"] = _repairs(repair, ids)
    return validated(what_if.Scenario, typed)


def _repairs(typed: str, ids: Container[str]) -> list[str] | bool:
    if typed in ids:  # an id may hold a comma
        return [typed]
    if typed.lower() == _WHOLE_RANGE:
        return True
    return [one.strip() for one in re.split(";" if ";" in typed else ",", typed) if one.strip()]


def _to_edit(saved: Mapping[str, Any], run: StoredRun) -> str:
    """The query that fills the form with a saved scenario."""
    symbols, typed = _symbols(run), {"edit": saved["name"]}
    for key, value in saved.items():
        if isinstance(value, bool):
            typed[key] = _WHOLE_RANGE if value else ""
        elif key != "name":
            text = "; ".join(map(str, value)) if isinstance(value, list) else str(value)
            typed[key] = text.removesuffix(f" {symbols[key]}") if key in symbols else text
    return urlencode(typed)


def _saved(space: Workspace, run: StoredRun) -> list[dict[str, Any]]:
    """The scenarios that the project has now."""
    folder = space.projects.get(run.job.project)
    try:
        written = editing.written_settings(folder.text())["scenario"] if folder.load().scenarios else []
    except InputError:
        return []
    return written if isinstance(written, list) else [written]
