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
    """Assess a line, and plan its digs and next inspection. It writes no results.

    Args:
        project: a project file, its folder, or what `load_project` returned.
        as_of: the day on which to mark what is overdue.
        previous: a folder of earlier results to compare with.
        progress: is called with the name of each step.

    Raises `InputError` for bad input, and `AnalysisError` if a solver gives up.
    """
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
