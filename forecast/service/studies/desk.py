"""Accepting studies, and finding them again."""

import shutil
from contextlib import suppress
from functools import partial
from pathlib import Path

from forecast.errors import InputError
from forecast.project.soil_models import shipped_models
from forecast.service.problems import Conflict, Missing
from forecast.service.store import STUDIES, Job
from forecast.service.studies.kinds import MODEL_FILE, Backtest, Sites, SoilFit, Study, TableStudy, save
from forecast.service.studies.stored import GIVEN_FOLDER, RECORD_FILE, Record, StoredStudy
from forecast.service.workspace import Workspace

UPLOADED_MODEL = "uploaded"


def submit(space: Workspace, study: Study) -> Job:
    return space.queue.accept(STUDIES, partial(_gather, space, study))


def find(space: Workspace, number: int) -> StoredStudy:
    job = space.store.get(number)
    if not job.is_study:
        raise Missing(f"there is no study {number}", "Choose one from the list of studies.")
    return StoredStudy(space.state, job)


def history(space: Workspace, most: int = 200, skip: int = 0) -> list[StoredStudy]:
    """The newest first. One whose record cannot be read is left out."""
    studies = []
    for job in space.store.history(STUDIES, most, skip):
        with suppress(Conflict):
            if (study := StoredStudy(space.state, job)).record:
                studies.append(study)
    return studies


def soil_models(space: Workspace) -> dict[str, str]:
    """What `Sites.model` may be, each with its label."""
    fits = [one for one in history(space) if one.kind is SoilFit and MODEL_FILE in one.file_names]
    fitted = {str(fit.job.id): f"Study {fit.job.id}, fitted to {fit.record.subject}" for fit in fits}
    return {name: name for name in shipped_models()} | fitted


def _gather(space: Workspace, study: Study, folder: Path) -> None:
    """Copies all that the study reads, so that later changes touch neither the job nor its record."""
    given = folder / GIVEN_FOLDER
    given.mkdir(parents=True)
    options = study.model_dump(mode="json", exclude_none=True)
    if isinstance(study, Backtest):
        subject = space.projects.get(study.project).copy_inputs(given).path
    else:
        assert isinstance(study, TableStudy)
        subject = _table(space, study, given)
    if isinstance(study, Sites):
        options["model"] = _model(space, study, given / MODEL_FILE)
    record = Record(kind=study.kind, subject=subject.name, options=options)
    (folder / RECORD_FILE).write_text(record.model_dump_json(indent=2), encoding="utf-8")


def _table(space: Workspace, study: TableStudy, given: Path) -> Path:
    if study.file or study.again is None:
        return study.save_table(given)
    earlier = find(space, study.again).subject
    if not earlier.is_file():
        raise InputError(f"study {study.again} has no table", "Choose a table.", key="again")
    return shutil.copyfile(earlier, given / earlier.name)


def _model(space: Workspace, study: Sites, target: Path) -> str:
    """A model is named, never given by its path: the service reads no file that a request points at."""
    if study.own_model:
        save(study.own_model, target)
        return UPLOADED_MODEL
    if study.model in shipped_models():
        return study.model
    source = None
    if study.model.isdecimal():
        source = find(space, int(study.model)).file(MODEL_FILE)
    elif study.model == UPLOADED_MODEL and study.again is not None:
        source = find(space, study.again).subject.with_name(MODEL_FILE)
    if source is None or not source.is_file():
        remedy = f"Choose one of: {', '.join(soil_models(space))}."
        raise InputError(f'there is no soil model "{study.model}"', remedy, key="model")
    shutil.copyfile(source, target)
    return study.model
