"""The one chain from a project to its result."""

import datetime as dt
from pathlib import Path

from forecast.analysis.assessment import assess
from forecast.analysis.evidence import Progress, gather_evidence, silent
from forecast.analysis.result import Result
from forecast.analysis.scenarios.study import study_scenarios
from forecast.inputs.previous import read_previous
from forecast.project.file import Project, load_project


def run(
    project: Project | Path | str,
    *,
    as_of: dt.date | None = None,
    previous: Path | str | None = None,
    progress: Progress = silent,
) -> Result:
    """Assess a line. `as_of` marks what is overdue; `previous` is earlier results to compare with."""
    if not isinstance(project, Project):
        project = load_project(project)
    earlier = read_previous(Path(previous)) if previous else None
    if project.runs:
        evidence = gather_evidence(project, progress)
    else:
        from forecast.analysis.uninspected.evidence import predict_evidence

        evidence = predict_evidence(project, as_of, progress)
    assessment = assess(evidence, as_of, progress)
    study = study_scenarios(evidence, assessment, progress) if project.scenarios or project.sweeps else None
    return Result(evidence, assessment, study, earlier)
