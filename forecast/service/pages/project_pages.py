"""The fleet, a project's history and settings, and a job's progress."""

from functools import partial
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from forecast.errors import InputError
from forecast.service import editing, recognition
from forecast.service.api.common import HEAVY, Folder, Space
from forecast.service.archive import StoredRun
from forecast.service.names import UPLOAD_SUFFIXES
from forecast.service.overview import Answer, answer_of, fleet_state, project_state
from forecast.service.pages.frame import render
from forecast.service.pages.setup_form import SetupForm

router = APIRouter()
_HISTORY_ROWS = 50


@router.get("/")
def fleet_page(request: Request, space: Space) -> Response:
    return render(request, "fleet.html", fleet=fleet_state(space), suffixes=UPLOAD_SUFFIXES)


@router.get("/projects/{project}")
def history_page(request: Request, folder: Folder, space: Space, page: int = 1) -> Response:
    if folder.is_draft:
        return RedirectResponse(f"/projects/{quote(folder.name)}/setup", 303)
    page = min(max(page, 1), 10**6)
    jobs = space.store.history(folder.name, _HISTORY_ROWS + 1, (page - 1) * _HISTORY_ROWS)
    rows = [(job, _answer(StoredRun(space.state, job))) for job in jobs[:_HISTORY_ROWS]]
    older = page + 1 if len(jobs) > _HISTORY_ROWS else None
    return render(request, "history.html", state=project_state(space, folder), rows=rows, older=older)


@router.get("/projects/{project}/setup", dependencies=HEAVY)
def setup_page(request: Request, folder: Folder, space: Space) -> Response:
    text = folder.text()
    try:
        form = SetupForm.of(text, space.apart(partial(recognition.survey_folder, folder)))
    except InputError:
        return RedirectResponse(f"/projects/{quote(folder.name)}/text", 303)
    state, revision = project_state(space, folder), editing.revision_of(text)
    return render(request, "setup.html", state=state, form=form, revision=revision, suffixes=UPLOAD_SUFFIXES)


@router.get("/projects/{project}/text")
def text_page(request: Request, folder: Folder, space: Space) -> Response:
    text, state = folder.text(), project_state(space, folder)
    return render(request, "text.html", state=state, text=text, revision=editing.revision_of(text))


@router.get("/jobs/{job}")
def job_page(request: Request, job: int, space: Space) -> Response:
    found = space.store.get(job)
    if found.is_study:
        return RedirectResponse(f"/studies/{job}", 303)
    if found.state == "done":
        return RedirectResponse(f"/runs/{job}", 303)
    state = project_state(space, space.projects.get(found.project))
    return render(request, "job.html", state=state, job=found)


def _answer(run: StoredRun) -> Answer | None:
    try:
        return answer_of(run) if run.job.state == "done" else None
    except InputError:
        return None
