"""The page on which a dig's findings are entered, beside the progress and the tool's validation."""

import threading
from contextlib import suppress

from fastapi import APIRouter, Request, Response

from forecast.errors import InputError
from forecast.output.chapters.field import field_blocks
from forecast.output.field_sheet import planned_defects
from forecast.output.html import render_blocks
from forecast.service import field
from forecast.service.api.common import HEAVY, Run, Space
from forecast.service.overview import answer_of, project_state
from forecast.service.pages.frame import render

router = APIRouter(prefix="/runs/{run}")
_MOST_OFFERED = 2000
_DRAWING = threading.Lock()  # matplotlib's style is global


@router.get("/field", dependencies=HEAVY)
def field_page(request: Request, run: Run, space: Space) -> Response:
    result, folder = space.result(run), space.projects.get(run.job.project)
    findings, typed = result.evidence.field, []
    with _DRAWING:
        blocks = render_blocks(list(field_blocks(findings, result.schedule)) if findings else [])
    with suppress(InputError):  # the page's frame shows what is wrong with the project
        typed = field.listed(field.typed_records(folder))
    values = {
        "state": project_state(space, folder),
        "answer": answer_of(run),
        "planned": field.listed(planned_defects(result).head(_MOST_OFFERED)) if findings else [],
        "run_dates": [str(one.date) for one in reversed(result.evidence.inspections)],
    }
    return render(request, "field.html", run=run, show=run.show, blocks=blocks, typed=typed, **values)
