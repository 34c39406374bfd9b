"""The scenarios that a project has now, compared on one of its runs. Each function runs in a worker."""

from dataclasses import replace
from pathlib import Path

from forecast.analysis.evidence import Progress
from forecast.analysis.scenarios.study import Study, study_scenarios
from forecast.output.chapters.scenarios import scenarios_chapter
from forecast.output.files import write_csv
from forecast.output.html import render_blocks
from forecast.project.file import Project
from forecast.service.archive import StoredRun, read_cache
from forecast.service.problems import Conflict, seen_from
from forecast.service.projects import ProjectFolder
from forecast.service.tasks import reopen


def comparison_html(run: StoredRun, folder: ProjectFolder, progress: Progress) -> str:
    study, project = _study(run, folder, progress)
    return render_blocks(scenarios_chapter(study, run.show, project.schedule.currency).blocks)


def write_comparison(run: StoredRun, folder: ProjectFolder, path: Path, progress: Progress) -> None:
    write_csv(_study(run, folder, progress)[0].table, path)


def _study(run: StoredRun, folder: ProjectFolder, progress: Progress) -> tuple[Study, Project]:
    today = folder.load()
    if not (today.scenarios or today.sweeps):
        raise Conflict("This line has no saved scenario", "Try a what-if, and save it.")
    result = read_cache(run.cache) or reopen(run, progress)
    project = result.project.model_copy(update={"scenarios": today.scenarios, "sweeps": today.sweeps})
    with seen_from(run.inputs.path):
        study = study_scenarios(replace(result.evidence, project=project), result.assessment, progress)
    return study, project
