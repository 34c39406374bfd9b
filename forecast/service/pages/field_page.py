"""The page on which a dig's findings are entered, beside the progress and the tool's validation."""

import datetime as dt
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Request, Response

from forecast.errors import InputError
from forecast.output.chapters.field import field_blocks
from forecast.output.field_sheet import planned_defects
from forecast.output.html import render_blocks
from forecast.service import editing, field
from forecast.service.api.common import HEAVY, Run, Space
from forecast.service.pages.run_pages import run_page

router = APIRouter(prefix="/runs/{run}")
_MOST_OFFERED = 2000
_DRAWING = threading.Lock()  # matplotlib's style is global


@router.get("/field", dependencies=HEAVY)
def field_page(request: Request, run: Run, space: Space) -> Response:
    result, folder = space.result(run), space.projects.get(run.job.project)
    findings, vanished = result.evidence.field, result.tables.get("vanished")
    today = replace(result.schedule, as_of=dt.date.today())  # for the count of overdue digs
    with _DRAWING:
        blocks = render_blocks(list(field_blocks(findings, today)) if findings else [])
    values: dict[str, Any] = {
        "typed": [],
        "repairs": (),
        "revision": editing.revision_of(folder.text()),
        "vanished": [] if vanished is None else field.listed(vanished.head(_MOST_OFFERED)),
        "planned": field.listed(planned_defects(result).head(_MOST_OFFERED)) if findings else [],
        "run_dates": [str(one.date) for one in reversed(result.evidence.inspections)],
    }
    with suppress(InputError):  # the page's frame shows what is wrong with the project
        values |= {"repairs": folder.load().repairs, "typed": field.listed(field.typed_records(folder))}
    return run_page(request, space, run, "field.html", blocks=blocks, **values)
