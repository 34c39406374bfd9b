"""The web application: the API, the pages, and one way of refusing."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import metadata
from pathlib import Path

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException

from forecast.errors import ForecastError, InputError
from forecast.service.access import Access
from forecast.service.api import field, joints, projects, runs, scenarios, studies
from forecast.service.api.common import Problem
from forecast.service.guard import Guard
from forecast.service.media import TypedFiles
from forecast.service.pages import (
    field_page,
    frame,
    joint_page,
    project_pages,
    run_pages,
    scenario_pages,
    study_pages,
)
from forecast.service.problems import status_of
from forecast.service.workspace import Workspace

_HEAVY_AT_ONCE = 4
_DESCRIPTION = """\
Which corrosion defects to repair, and when to inspect again.

1. `POST /api/projects` with a vendor's listing, or with a project.toml and its files.
2. With a listing alone: `GET /api/projects/{{project}}/sheets`,
   then `PATCH /api/projects/{{project}}/settings`.
3. `POST /api/projects/{{project}}/jobs`, and poll `GET /api/jobs/{{job}}` until its state is `done`.
4. `GET /api/runs/{{run}}` with the job's id, then its defects, digs, chart, what-ifs and files.

Quantities go in as text with a unit (`"24 in"`), and come out metric, with the unit in the name.
An upload may be up to {max_upload_mb} MB.
"""


def create_app(folder: Path, access: Access | None = None, workers: int = 2) -> FastAPI:
    """Takes hold of `folder` at once, and lets go of it when the app's lifespan ends."""
    access, workspace = access or Access(), Workspace(folder, workers)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        workspace.start()
        try:
            yield
        finally:
            workspace.close()

    app = FastAPI(
        title="corrosion-forecast",
        version=metadata.version("corrosion-forecast"),
        description=_DESCRIPTION.format(max_upload_mb=access.max_upload_mb),
        lifespan=lifespan,
        docs_url=None,  # both pages load their scripts from the internet
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.workspace, app.state.access = workspace, access
    app.state.turns = asyncio.Semaphore(_HEAVY_AT_ONCE)
    # The guard checks the token. This only tells readers of the description that there is one.
    described = [Depends(HTTPBearer(auto_error=False))] if access.token else []
    for router in (
        projects.router,
        runs.router,
        field.router,
        joints.router,
        scenarios.router,
        studies.router,
    ):
        app.include_router(router, dependencies=described)
    for router in (
        frame.router,
        project_pages.router,
        run_pages.router,
        field_page.router,
        joint_page.router,
        scenario_pages.router,
        study_pages.router,
    ):
        app.include_router(router, include_in_schema=False)
    app.mount("/static", TypedFiles(packages=[("forecast.service", "static")]))
    for kind in (ForecastError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Guard, access=access)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    status, problem = status_of(error), _problem(error)
    headers = error.headers if isinstance(error, HTTPException) else None
    if isinstance(error, HTTPException):
        status = error.status_code
    if request.method == "GET" and not request.scope["path"].startswith("/api/"):
        return frame.render(request, "problem.html", status, problem=problem.detail)
    return Response(json.dumps(dict(problem)), status, headers, media_type="application/json")


def _bad_request(error: RequestValidationError) -> InputError:
    first = error.errors()[0]
    if first["type"] == "json_invalid":
        return InputError(
            f"the request is not valid JSON at character {first['loc'][1]}", "Check its quotes."
        )
    if isinstance(first["input"], bytes):
        return InputError("the request is not marked as JSON", "Send Content-Type: application/json.")
    return InputError(first["msg"], key=".".join(map(str, first["loc"][1:])) or "the request")


def _problem(error: Exception) -> Problem:
    if isinstance(error, RequestValidationError):
        error = _bad_request(error)
    if isinstance(error, InputError):
        advice = str(InputError(error.problem, error.remedy))
        return Problem.model_construct(detail=str(error), key=error.key, advice=advice)
    return Problem(detail=error.detail if isinstance(error, HTTPException) else str(error))
