"""The analyst's studies: their list, the form of each kind, and one study's progress or report."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response

from forecast.errors import InputError
from forecast.service.api.common import Space
from forecast.service.api.studies import Stored
from forecast.service.names import TABLE_SUFFIXES
from forecast.service.pages.frame import render
from forecast.service.problems import Missing
from forecast.service.studies import desk
from forecast.service.studies.kinds import KINDS, Backtest, ExtremesFit, Sites, SoilFit, Study
from forecast.service.workspace import Workspace

router = APIRouter(prefix="/studies")
_ROWS = 50
_BACKTEST_RUNS = 3
_ACCEPTED = {"file": ",".join(TABLE_SUFFIXES), "own_model": ".json"}


@dataclass(frozen=True)
class FormField:
    name: str
    label: str
    hint: str
    value: str
    accept: str | None
    choices: Mapping[str, str] | None


@router.get("")
def studies_page(request: Request, space: Space, page: int = 1) -> Response:
    page = min(max(page, 1), 10**6)
    studies = desk.history(space, _ROWS + 1, (page - 1) * _ROWS)
    older = page + 1 if len(studies) > _ROWS else None
    return render(request, "studies.html", kinds=KINDS, kind=None, studies=studies[:_ROWS], older=older)


@router.get("/new/{kind}")
def new_study_page(request: Request, kind: str, space: Space) -> Response:
    if kind not in KINDS:
        raise Missing(f'there is no study called "{kind}"', f"Choose one of: {', '.join(KINDS)}.")
    fields = _fields(space, KINDS[kind], request.query_params)
    return render(request, "study.html", kinds=KINDS, kind=KINDS[kind], fields=fields, study=None)


@router.get("/{study}")
def study_page(request: Request, study: Stored, space: Space) -> Response:
    fields = _fields(space, study.kind, study.record.options)
    error = _with_labels(study.job.error or "", fields)
    return render(
        request, "study.html", kinds=KINDS, kind=study.kind, fields=fields, study=study, error=error
    )


def _with_labels(message: str, fields: list[FormField]) -> str:
    """The command's message, with each of its options called what the form calls it."""
    for field in fields:
        message = re.sub(rf'--{field.name} "([^"]*)"', rf"“{field.label}”, such as \1", message)
        message = re.sub(rf"--{field.name}\b", f"“{field.label}”", message)
    return message


def _fields(space: Workspace, kind: type[Study], values: Mapping[str, Any]) -> list[FormField]:
    fields, choices = [], _choices(space, kind)
    for name, field in kind.model_fields.items():
        if not field.title:
            continue
        value = values.get(name) or ("" if field.is_required() else field.default or "")
        text = ", ".join(f"{one:g}" for one in value) if isinstance(value, list) else str(value)
        example = f"Like {field.examples[0]}." if field.examples else ""
        hint = f"{field.description or ''} {example}".strip()
        fields.append(FormField(name, field.title, hint, text, _ACCEPTED.get(name), choices.get(name)))
    return fields


def _choices(space: Workspace, kind: type[Study]) -> dict[str, dict[str, str]]:
    if kind is Sites:
        return {"model": desk.soil_models(space)}
    if kind is SoilFit:
        forms = {"anchored": "Adjusted published model", "published": "Published form", "log": "Log form"}
        return {"form": {"": "The best"} | forms}
    if kind is ExtremesFit:
        return {"reading": {"": "As its header says", "depth": "Depth", "remaining-wall": "Remaining wall"}}
    return {"project": _lines_to_backtest(space)} if kind is Backtest else {}


def _lines_to_backtest(space: Workspace) -> dict[str, str]:
    lines = {}
    for name, folder in space.projects.all().items():
        with suppress(InputError):
            if len((project := folder.load()).runs) >= _BACKTEST_RUNS:
                lines[name] = f"{project.name} (folder {name})"
    return lines
