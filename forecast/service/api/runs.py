"""Jobs, and the runs that they become."""

import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse
from pydantic import BaseModel, ConfigDict, Field

from forecast.service import chart, tables
from forecast.service.api.common import HEAVY, REFUSALS, Folder, Run, Space
from forecast.service.defect import DefectDetail, defect_detail
from forecast.service.media import media_type
from forecast.service.overview import RunDetail, answer_of
from forecast.service.plan import Plan
from forecast.service.store import Job

router = APIRouter(prefix="/api", tags=["Jobs and runs"], responses=REFUSALS)


class RunOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    as_of: dt.date | None = Field(None, description="Marks what is overdue on that day. It moves no date.")


@router.post("/projects/{project}/jobs", status_code=202, dependencies=HEAVY)
def start_job(folder: Folder, space: Space, options: RunOptions | None = None) -> Job:
    """Runs the project as it is now. Poll the job until its state is done, failed or cancelled."""
    return space.queue.submit(folder, options.as_of if options else None)


@router.get("/jobs")
def list_jobs(
    space: Space,
    project: str | None = None,
    most: Annotated[int, Query(ge=1, le=1000)] = 200,
    skip: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> list[Job]:
    """The history, newest first."""
    return space.store.history(project, most, skip)


@router.get("/jobs/{job}")
def get_job(job: int, space: Space) -> Job:
    return space.store.get(job)


@router.post("/jobs/{job}/cancel")
def cancel_job(job: int, space: Space) -> Job:
    return space.queue.cancel(space.store.get(job))


@router.get("/runs/{run}")
def get_run(run: Run) -> RunDetail:
    """The answer of a job that is done. It never changes afterwards."""
    return RunDetail(**dict(answer_of(run)), job=run.job, summary=run.summary)


@router.get("/runs/{run}/files/{name}", response_class=FileResponse)
def download(run: Run, name: str) -> FileResponse:
    """report.pdf, schedule.xlsx, defects.csv, or any other of the run's `files`."""
    how = "inline" if name.endswith(".html") else "attachment"
    saved_as = f"{run.inputs.name}-run-{run.job.id}-{name}"
    return FileResponse(
        run.file(name), media_type=media_type(name), filename=saved_as, content_disposition_type=how
    )


@router.get("/runs/{run}/digs")
def list_digs(run: Run, query: Annotated[tables.DigQuery, Query()]) -> tables.Page[tables.DigRow]:
    return tables.dig_page(run, query)


@router.get("/runs/{run}/plan")
def get_plan(run: Run, interval: Annotated[str | None, Query(examples=["5 yr"])] = None) -> Plan:
    """The run's plan, or that for another interval. To keep one, set `schedule.interval` in the settings."""
    return tables.plan_for(run, interval)


@router.get("/runs/{run}/defects")
def list_defects(run: Run, query: Annotated[tables.DefectQuery, Query()]) -> tables.Page[tables.DefectRow]:
    return tables.defect_page(run, query)


@router.get("/runs/{run}/defect", dependencies=HEAVY)
def get_defect(run: Run, id: str, space: Space) -> DefectDetail:
    """One defect's history across runs, forecast band and worked calculation."""
    return defect_detail(space.result(run), *tables.defect_row(run, id))


@router.get("/runs/{run}/pipes", dependencies=HEAVY)
def list_pipes(run: Run, space: Space) -> list[chart.Pipe]:
    """The kinds of pipe, each of which has its own acceptance chart."""
    return chart.pipes(space.result(run))


@router.get("/runs/{run}/chart", dependencies=HEAVY)
def get_chart(
    run: Run,
    space: Space,
    years: Annotated[float, Query(ge=0, description="After the latest inspection.")] = 0,
    defect: Annotated[str | None, Query(description="Whose pipe; by default the governing one's.")] = None,
) -> chart.Chart:
    result = space.result(run)
    lead = result.lead if defect is None else tables.defect_row(run, defect)[0]
    return chart.acceptance_chart(result, lead, years)
