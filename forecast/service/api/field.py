"""Field records: one at a time, a whole table, or a repaired stretch."""

from typing import Annotated

from fastapi import APIRouter, File, UploadFile

from forecast.service import editing, field
from forecast.service.api.common import HEAVY, REFUSALS, Folder, Space
from forecast.service.overview import ProjectState, project_state

router = APIRouter(prefix="/api/projects/{project}", tags=["Field records"], responses=REFUSALS)


@router.post("/field-records", status_code=201, dependencies=HEAVY)
def add_field_record(folder: Folder, record: field.FieldRecord, space: Space) -> ProjectState:
    """Stores what a dig found, if the record finds its defect. It counts from the project's next job."""
    field.add_record(space, folder, record)
    return project_state(space, folder)


@router.get("/field-records")
def list_field_records(folder: Folder) -> list[dict[str, str | float | None]]:
    """Those stored one at a time. A run's field_matches.csv lists the records of every file."""
    return field.listed(field.typed_records(folder))


@router.delete("/field-records/{key}", status_code=204)
def remove_field_record(folder: Folder, key: str, space: Space) -> None:
    field.remove_record(space, folder, key)


@router.post("/field-records/file", status_code=201, dependencies=HEAVY)
def add_field_file(folder: Folder, file: Annotated[UploadFile, File()], space: Space) -> ProjectState:
    """Stores the filled-in workbook, or any table of records, and names it in the project file."""
    field.add_file(space, folder, file.filename or "", file.file.read())
    return project_state(space, folder)


@router.post("/repairs", status_code=201)
def add_repair(folder: Folder, stretch: field.Stretch, space: Space) -> ProjectState:
    """Adds a repaired stretch to the project file. It counts from the project's next job."""
    field.add_stretch(folder, stretch)
    return project_state(space, folder)


@router.delete("/repairs/{number}", status_code=204)
def remove_repair(folder: Folder, number: int, revision: str | None = None) -> None:
    """They are numbered from 1. Give the file's `revision` to be sure that nobody has changed their order."""
    folder.edit(lambda text: editing.without_repair(editing.at_revision(text, revision), number))
