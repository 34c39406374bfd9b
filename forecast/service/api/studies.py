"""The analyst's studies. Each is a job: poll or cancel it as any other."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Query
from fastapi.responses import FileResponse
from pydantic import Field

from forecast.service.api.common import HEAVY, REFUSALS, Space
from forecast.service.media import media_type
from forecast.service.store import Job
from forecast.service.studies import desk
from forecast.service.studies.kinds import Backtest, ExtremesFit, Sites, SoilFit
from forecast.service.studies.stored import Record, StoredStudy

router = APIRouter(prefix="/api/studies", tags=["Studies"], responses=REFUSALS)
_UPLOAD = "multipart/form-data"


def _study(study: int, space: Space) -> StoredStudy:
    return desk.find(space, study)


Stored = Annotated[StoredStudy, Depends(_study)]


class StudyState(Record):
    job: Job
    files: list[str] = Field(description="Empty until the job is done.")


@router.post("/sites", status_code=202, dependencies=HEAVY)
def assess_sites(study: Annotated[Sites, Form(media_type=_UPLOAD)], space: Space) -> Job:
    """As `forecast site`."""
    return desk.submit(space, study)


@router.post("/fit", status_code=202, dependencies=HEAVY)
def fit_soil_model(study: Annotated[SoilFit, Form(media_type=_UPLOAD)], space: Space) -> Job:
    """As `forecast fit`."""
    return desk.submit(space, study)


@router.post("/extremes", status_code=202, dependencies=HEAVY)
def fit_extremes(study: Annotated[ExtremesFit, Form(media_type=_UPLOAD)], space: Space) -> Job:
    """As `forecast extremes`."""
    return desk.submit(space, study)


@router.post("/backtest", status_code=202, dependencies=HEAVY)
def backtest_line(study: Backtest, space: Space) -> Job:
    """As `forecast backtest`, on a project as it is now."""
    return desk.submit(space, study)


@router.get("")
def list_studies(
    space: Space,
    most: Annotated[int, Query(ge=1, le=1000)] = 200,
    skip: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> list[StudyState]:
    """The newest first."""
    return [get_study(study) for study in desk.history(space, most, skip)]


@router.get("/{study}")
def get_study(study: Stored) -> StudyState:
    """By the number of its job."""
    return StudyState(**dict(study.record), job=study.job, files=study.file_names)


@router.get("/{study}/files/{name}", response_class=FileResponse)
def download_study_file(study: Stored, name: str) -> FileResponse:
    how = "inline" if name.endswith(".html") else "attachment"
    saved_as = f"study-{study.job.id}-{name}"
    return FileResponse(
        study.file(name), filename=saved_as, media_type=media_type(name), content_disposition_type=how
    )
