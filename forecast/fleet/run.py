"""A fleet run: each line in its own folder, and one ranked schedule over all of them."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from forecast.analysis.evidence import Progress, silent
from forecast.errors import ForecastError, InputError
from forecast.fleet.cluster import run_on_cluster
from forecast.fleet.jobs import Job, explain, folder_names
from forecast.fleet.local import run_locally
from forecast.fleet.ranking import Fleet, rank_lines
from forecast.fleet.record import FORMAT_VERSION, Record, line_entry
from forecast.fleet.report import write_fleet
from forecast.output.files import staged, write_json
from forecast.output.ownership import listed_files
from forecast.project.file import project_file


def run_fleet(
    projects: Sequence[Path],
    out: Path,
    *,
    as_of: dt.date | None = None,
    previous: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Fleet:
    """A line that fails is named in `Fleet.failures` and keeps its earlier results; the rest go on."""
    jobs = _jobs(projects, out, as_of, previous)
    record, fingerprints, failures = Record(out), {}, {}
    for job in jobs:
        try:
            fingerprints[job] = job.fingerprint()
        except ForecastError as error:
            failures[job] = explain(job, error)
    changed = [job for job, mark in fingerprints.items() if not record.is_done(job, mark)]
    progress(f"Running {len(changed)} of {len(jobs)} lines")
    endings = run_on_cluster(changed, scheduler, progress) if scheduler else run_locally(changed, workers)
    for number, (job, problem) in enumerate(endings, 1):
        progress(f"{number} of {len(changed)} lines done")
        if problem:
            failures[job] = problem
        else:
            record.note_done(job, fingerprints[job])

    done = [job for job in fingerprints if job not in failures]
    fleet = rank_lines(
        [job.out for job in done],
        {job.out.name: failures[job] for job in jobs if job in failures},
        unchanged={job.out.name for job in done} - set(record.unreported),
        as_of=as_of,
    )
    content = {
        "format_version": FORMAT_VERSION,
        "as_of": as_of,
        "lines": {job.out.name: line_entry(job, fingerprints[job]) for job in done},
        "failures": fleet.failures,
    }
    with staged(out, outdated=[*listed_files(out), "summary.json"] if listed_files(out) else ()) as folder:
        write_fleet(fleet, folder, out)
        write_json(content, folder / "fleet.json")
    record.note_reported()
    return fleet


def _jobs(projects: Sequence[Path], out: Path, as_of: dt.date | None, previous: Path | None) -> list[Job]:
    if previous and not previous.is_dir():
        raise InputError("is not a folder", "Name the --out folder of an earlier fleet run.", file=previous)
    distinct = list({path.resolve(): path for path in map(project_file, projects)}.values())
    jobs = []
    for path, name in zip(distinct, folder_names(distinct), strict=True):
        # A line that is new to the fleet has nothing to be compared with.
        earlier = previous / name if previous and (previous / name / "summary.json").is_file() else None
        jobs.append(Job(path, out / name, as_of, earlier))
    return sorted(jobs, key=lambda job: job.out.name)
