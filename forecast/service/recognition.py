"""What was recognised in a project's listings, sheet by sheet. These functions run in a worker."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic import BaseModel, Field

from forecast.analysis.evidence import Progress
from forecast.errors import InputError
from forecast.inputs.stretches import Stretch
from forecast.inputs.survey import SheetSurvey, survey_file
from forecast.output.ownership import listed_files
from forecast.plain import plain
from forecast.project.sections.run import ReadingOptions
from forecast.service.editing import Column, RunKeys, written_settings
from forecast.service.names import PROJECT_FILE, TABLE_SUFFIXES
from forecast.service.problems import seen_from, validated
from forecast.service.projects import ProjectFolder


class Sheet(BaseModel):
    file: str
    sheet: str | None = None
    where: dict[str, Any] | None = Field(default=None, description="Its rows, if the sheet has several runs.")
    is_listing: bool = False
    run: dict[str, Any] | None = Field(default=None, description="Its keys, if the project has it as a run.")
    is_new: bool = Field(default=False, description="Its file came after the last change of the settings.")
    headers: list[str] = []
    sample: list[list[str]] = Field(default=[], description="The first rows.")
    columns: dict[str, Column] = Field(
        default={}, description="By field: depth, length, distance, wall, clock, ..."
    )
    rows: int = 0
    corrosion_rows: int | None = None
    weld_rows: int | None = None
    facts: dict[str, str] = Field(
        default={},
        description="What it says of date, tolerance, name, diameter, wall, grade and pressure: to confirm.",
    )
    stretches: list[Stretch] = Field(default=[], description="Of another grade than that in `facts`.")
    warnings: list[str] = Field(default=[], description="Notes on the reading that need a look.")
    notes: list[str] = []
    problem: str | None = Field(default=None, description="Why it cannot be read as it is.")
    verdict: str = Field(description="The counts or the problem, for somebody who sees no project file.")


def check_tables(folder: ProjectFolder, progress: Progress) -> None:
    """Refuses a file in which no correction of columns could find a listing."""
    if not _table_names(folder):
        raise InputError("none of these files is a listing", "Add a workbook or a CSV file.")
    with seen_from(folder.path):
        for name in _table_names(folder):
            survey_file(folder.locate(name))


def survey_run(folder: ProjectFolder, run: RunKeys, progress: Progress) -> Sheet:
    keys = run.model_dump(exclude_none=True)
    return _sheet(run.file, _survey_of(folder, keys)).model_copy(update={"sheet": run.sheet})


def survey_folder(folder: ProjectFolder, progress: Progress) -> list[Sheet]:
    """The project's runs in their order, then other listings, then every other sheet."""
    sheets, taken = [], set()
    runs = written_settings(folder.text()).get("run")
    for run in (one for one in runs if isinstance(one, dict)) if isinstance(runs, list) else ():
        name, written = str(run.get("file", "")), None if "sheet" not in run else str(run["sheet"])
        try:
            survey = _survey_of(folder, run)
            sheet = _sheet(name, survey)
            taken.add(_source(survey))
        except InputError as error:
            sheet = _unread(name, error)
        sheets.append(
            sheet.model_copy(update={"run": plain(run), "sheet": written, "where": plain(run.get("where"))})
        )
    others = _other_sheets(folder, taken, {sheet.file for sheet in sheets})
    return [*sheets, *sorted(others, key=lambda sheet: not sheet.is_listing)]


def _other_sheets(folder: ProjectFolder, taken: set[Any], in_use: set[str]) -> Iterator[Sheet]:
    for name in _table_names(folder):
        try:
            surveys = _survey_whole(folder, name)
        except InputError as error:
            yield from [] if name in in_use else [_unread(name, error)]
            continue
        is_new = name not in in_use and (
            folder.is_draft
            or folder.locate(name).stat().st_mtime > folder.locate(PROJECT_FILE).stat().st_mtime
        )
        for survey in surveys:
            if _source(survey) not in taken:
                yield _sheet(name, survey).model_copy(update={"is_new": is_new})


def _source(survey: SheetSurvey) -> tuple[Any, ...]:
    return survey.path, survey.sheet, *(frozenset(values) for values in survey.options.where.values())


def _table_names(folder: ProjectFolder) -> list[str]:
    """Without results that the command line left there, and without files that serve as something else."""
    others = set(listed_files(folder.path))
    try:
        project = folder.load()
        others |= {path.name for path in set(project.files.values()) - {run.file for run in project.runs}}
    except InputError:
        pass  # a project that is not valid yet uses no file
    return [
        name for name in folder.file_names() if name.lower().endswith(TABLE_SUFFIXES) and name not in others
    ]


@cache  # for the life of the worker, which is one request
def _survey_whole(folder: ProjectFolder, name: str) -> tuple[SheetSurvey, ...]:
    with seen_from(folder.path):
        return survey_file(folder.locate(name))


def _survey_of(folder: ProjectFolder, run: dict[str, Any]) -> SheetSurvey:
    stated = {key: value for key, value in run.items() if key in ReadingOptions.model_fields}
    options = validated(ReadingOptions, stated, locate=folder.locate)
    name, wanted = str(run.get("file", "")).strip().replace("\\", "/"), str(run.get("sheet", "")) or None
    surveys = [] if stated else [one for one in _survey_whole(folder, name) if wanted in (None, one.sheet)]
    if not any(survey.is_listing for survey in surveys):
        with seen_from(folder.path):
            surveys = list(survey_file(folder.locate(name), sheet=wanted, options=options))
    return next(survey for survey in surveys if survey.is_listing)


def _sheet(name: str, survey: SheetSurvey) -> Sheet:
    return Sheet(
        file=name,
        sheet=survey.sheet,
        where=plain(survey.options.where) or None,
        is_listing=survey.is_listing,
        headers=list(survey.headers),
        sample=[list(row) for row in survey.sample],
        columns={field: Column(name=one.header, unit=one.unit) for field, one in survey.columns.items()},
        rows=survey.counts["rows"],
        corrosion_rows=survey.counts.get("corrosion"),
        weld_rows=survey.counts.get("welds"),
        facts=dict(survey.facts),
        stretches=list(survey.stretches),
        warnings=[str(note) for note in survey.notes if note.warning],
        notes=[note.text for note in survey.notes if not note.warning],
        problem=survey.problem,
        verdict=_verdict(survey),
    )


def _unread(name: str, error: InputError) -> Sheet:
    return Sheet(file=name, problem=str(error), verdict=str(error))


def _verdict(survey: SheetSurvey) -> str:
    if survey.problem:
        text = re.sub(
            r"\. [A-Z](?:(?!\. [A-Z]).)*\[\[run\]\].*", ". Correct it below.", survey.problem, flags=re.S
        )
        return text[:1].upper() + text[1:]
    counts = survey.counts
    if not survey.is_listing:
        return f"Rows: {counts['rows']:,}. It does not look like a listing; if it is one, tick it."
    return "Rows: {rows:,}. Corrosion: {corrosion:,}. Girth welds: {welds:,}.".format_map(counts)
