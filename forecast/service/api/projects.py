"""Projects: creating them, their files and settings, and the fleet."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, File, Form, Query, UploadFile
from pydantic import BaseModel, Field

from forecast.service import editing, recognition, tasks
from forecast.service.api.common import HEAVY, REFUSALS, Folder, Space
from forecast.service.overview import FleetState, ProjectState, fleet_state, project_state
from forecast.service.projects import ProjectFolder, Upload

router = APIRouter(prefix="/api", tags=["Projects"], responses=REFUSALS)
Files = Annotated[list[UploadFile], File(min_length=1)]
_REVISION = "The revision that was edited. If given, a change made by others since then is not overwritten."


class ProjectText(BaseModel):
    text: str = Field(description="The whole of project.toml.")
    revision: str | None = Field(None, description=_REVISION)


@router.get("/fleet")
def get_fleet(space: Space) -> FleetState:
    """Every project, by due date."""
    return fleet_state(space)


@router.post("/projects", status_code=201, dependencies=HEAVY)
def create_project(files: Files, space: Space, name: Annotated[str, Form()] = "") -> ProjectState:
    """From a project.toml with the files that it names, or from listings alone, which then need settings."""

    def check(staged: ProjectFolder) -> None:
        space.apart(partial(recognition.check_tables if staged.is_draft else tasks.check_inputs, staged))

    return project_state(space, space.projects.create(name, _uploads(files), check))


@router.post("/demo", status_code=201, dependencies=HEAVY)
def create_demo(space: Space) -> ProjectState:
    """A simulated project, ready to run."""
    return project_state(space, space.projects.create_demo())


@router.get("/projects/{project}")
def get_project(folder: Folder, space: Space) -> ProjectState:
    return project_state(space, folder)


@router.delete("/projects/{project}", status_code=204)
def remove_project(folder: Folder, space: Space) -> None:
    """Moves its folder to .forecast/removed. Nothing is destroyed."""
    space.remove(folder)


@router.post("/projects/{project}/files")
def add_files(
    folder: Folder, files: Files, space: Space, replace: Annotated[bool, Form()] = False
) -> ProjectState:
    """Adds files, such as a later inspection's listing. It is used once the settings name it.

    A file that is replaced is kept in .forecast/removed.
    """
    space.projects.add_files(folder, _uploads(files), replace)
    return project_state(space, folder)


@router.get("/projects/{project}/sheets", dependencies=HEAVY)
def list_sheets(folder: Folder, space: Space) -> list[recognition.Sheet]:
    """What was recognised in every sheet of the project's files, with the corrections in its settings."""
    return space.apart(partial(recognition.survey_folder, folder))


@router.post("/projects/{project}/sheets", dependencies=HEAVY)
def try_columns(folder: Folder, run: editing.RunKeys, space: Space) -> recognition.Sheet:
    """Reads one sheet with corrected `columns`. Nothing is saved."""
    return space.apart(partial(recognition.survey_run, folder, run))


@router.get("/projects/{project}/settings")
def get_settings(folder: Folder) -> dict[str, object]:
    """The project file as JSON, in the form that PATCH takes."""
    return editing.written_settings(folder.text())


@router.patch("/projects/{project}/settings")
def change_settings(
    folder: Folder,
    settings: editing.Settings,
    space: Space,
    revision: Annotated[str | None, Query(description=_REVISION)] = None,
) -> ProjectState:
    """Sets up or changes the project. Comments stay, and nothing is written unless the whole is valid."""
    folder.edit(lambda text: editing.with_settings(editing.at_revision(text, revision), settings))
    return project_state(space, folder)


@router.get("/projects/{project}/text")
def get_text(folder: Folder) -> ProjectText:
    text = folder.text()
    return ProjectText(text=text, revision=editing.revision_of(text))


@router.put("/projects/{project}/text")
def replace_text(folder: Folder, new: ProjectText, space: Space) -> ProjectState:
    def change(text: str) -> str:
        editing.at_revision(text, new.revision)
        return new.text

    folder.edit(change)
    return project_state(space, folder)


@router.delete("/projects/{project}/scenarios", status_code=204)
def remove_scenario(folder: Folder, name: str) -> None:
    folder.edit(lambda text: editing.without_scenario(text, name))


def _uploads(files: list[UploadFile]) -> list[Upload]:
    return [(file.filename or "", file.file) for file in files]
