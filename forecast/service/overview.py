"""The answer of a run, the state of a project, and the whole fleet by due date."""

import datetime as dt
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from forecast.errors import InputError
from forecast.fleet.jobs import digest
from forecast.fleet.ranking import rank_lines
from forecast.service.archive import StoredRun
from forecast.service.plan import Plan
from forecast.service.projects import ProjectFolder
from forecast.service.store import Job, now
from forecast.service.timetable import next_due
from forecast.service.workspace import Workspace


class Answer(BaseModel):
    run: int
    project: str
    name: str
    simulated: bool
    run_date: dt.date = Field(description="Of the latest inspection.")
    plan: Plan | None = Field(
        None, description="What people are shown. Null if an earlier version made the run."
    )
    reassess_by: dt.date = Field(description="The first limit after today's repairs alone.")
    interval_years: float
    reason: str
    defect_id: str | None = Field(description="The defect that decides the date, if one does.")
    defects: int
    unacceptable_now: int
    required_digs: int
    restricted_pressure_mpa: float | None
    warnings: list[str]
    files: list[str]

    @property
    def inspect_by(self) -> dt.date:
        return self.plan.inspect_by if self.plan else self.reassess_by


class RunDetail(Answer):
    job: Job
    summary: dict[str, Any] = Field(description="The content of summary.json.")


class ProjectState(BaseModel):
    project: str = Field(description="The name of its folder, which addresses it here.")
    name: str
    needs_setup: bool
    problem: str | None = Field(description="Why its project file, or its latest result, cannot be read.")
    files: list[str]
    latest: Answer | None
    changed: bool = Field(description="Its inputs are no longer those of `latest`.")
    overdue: bool = Field(description="Today is past the date of `latest`.")
    last_job: Job | None
    next_scheduled: dt.datetime | None


class Workload(BaseModel):
    year: int
    inspections: int
    required_digs: int
    optional_digs: int
    planned_inspections: int = Field(description="People are shown these two, which follow the plans.")
    planned_digs: int

    @property
    def planned(self) -> bool:
        return bool(self.planned_inspections or self.planned_digs)


class FleetState(BaseModel):
    lines: list[ProjectState] = Field(description="With immediate digs first, then by date, then not run.")
    by_year: list[Workload]


def answer_of(run: StoredRun) -> Answer:
    summary = run.summary
    own = {"run": run.job.id, "project": run.job.project, "files": run.file_names}
    governing = {
        "reason": summary["governed_by"]["sentence"],
        "defect_id": summary["governed_by"]["defect_id"],
    }
    return Answer(**summary["schedule"] | summary | own | governing)


def project_state(workspace: Workspace, folder: ProjectFolder) -> ProjectState:
    run, at = workspace.latest_run(folder.name), now()
    name, latest, problem = folder.name, None, None
    try:
        latest = answer_of(run) if run and run.file("digs.csv") else None  # the ranking reads that file
        name = name if folder.is_draft else folder.load().name
    except InputError as error:
        problem = str(error)
    return ProjectState(
        project=folder.name,
        name=name,
        needs_setup=folder.is_draft,
        problem=problem,
        files=folder.file_names(),
        latest=latest,
        changed=bool(run and latest and has_changed(folder, run)),
        overdue=bool(latest and at.astimezone().date() > latest.inspect_by),
        last_job=workspace.store.latest(folder.name),
        next_scheduled=next_due(folder, workspace.store, at),
    )


def fleet_state(workspace: Workspace) -> FleetState:
    lines = [project_state(workspace, folder) for folder in workspace.projects.all().values()]
    with_result = {workspace.run(line.latest.run).results: line for line in lines if line.latest}
    fleet = rank_lines(list(with_result), {}, set(), None)
    by_key = {results.name: line for results, line in with_result.items()}
    return FleetState(
        lines=[*(by_key[key] for key in fleet.lines["folder"]), *(line for line in lines if not line.latest)],
        by_year=fleet.by_year.to_dict("records"),
    )


def has_changed(folder: ProjectFolder, run: StoredRun) -> bool:
    try:
        paths = {folder.locate(name): sha256 for name, sha256 in run.summary["input_hashes"].items()}
        return any(_digest(path, *_stamp(path)) != sha256 for path, sha256 in paths.items())
    except (OSError, InputError):
        return True


def _stamp(path: Path) -> tuple[int, ...]:
    facts = path.stat()
    return facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns


@lru_cache(4096)
def _digest(path: Path, *stamp: int) -> str | None:
    """A file is read again only when its stamp is new."""
    return digest(path)
