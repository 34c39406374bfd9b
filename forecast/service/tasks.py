"""The work that is too long for the server's own process. Each function runs in a worker."""

from pathlib import Path

import numpy as np

from forecast.analysis import chain
from forecast.analysis.evidence import Progress, choose_model, hash_inputs
from forecast.analysis.result import Result
from forecast.errors import InputError
from forecast.inputs.inspection import read_inspections
from forecast.inputs.previous import read_previous
from forecast.output.chapters.answer import answer_chapter
from forecast.output.document import Signatures
from forecast.output.html import render_blocks
from forecast.output.results import write_results
from forecast.output.wording import Show
from forecast.service.archive import ANSWER_FILE, StoredRun, write_cache
from forecast.service.problems import Conflict, seen_from
from forecast.service.projects import ProjectFolder


def check_inputs(folder: ProjectFolder, progress: Progress) -> None:
    """Refuses what can be refused without the slow half of the chain."""
    project = folder.load()
    with seen_from(folder.path):
        choose_model(project)
        read_inspections(project)
        hash_inputs(project)


def run_line(run: StoredRun, previous: Path | None, out: Path, progress: Progress) -> None:
    with seen_from(run.inputs.path):
        result = chain.run(
            run.inputs.load(), as_of=run.job.as_of, previous=_readable(previous), progress=progress
        )
        write_results(result, out, progress)
    answer = answer_chapter(result, Show(result.project.units))
    blocks = [block for block in answer.blocks if not isinstance(block, Signatures)]
    (out / ANSWER_FILE).write_text(render_blocks(blocks), encoding="utf-8")
    write_cache(result, run.cache)


def reopen(run: StoredRun, progress: Progress) -> Result:
    """An earlier run, computed again from its stored inputs. It must give its stored numbers."""
    with seen_from(run.inputs.path):
        result = chain.run(run.inputs.load(), as_of=run.job.as_of)
    stored, again = read_previous(run.results).defects["years_to_limit"], result.defects["years_to_limit"]
    same = len(stored) == len(again) and np.allclose(stored, again, atol=1e-6, equal_nan=True)
    if plan := run.summary.get("plan"):
        same = same and str(result.plan.inspect_by) == plan["inspect_by"]
    if not same or str(result.schedule.reassess_by) != run.summary["reassess_by"]:
        remedy = "Its answer, tables and files stand as they were. Run the project again to explore it."
        raise Conflict("this version of the program does not reproduce that run's numbers", remedy)
    write_cache(result, run.cache)
    return result


def _readable(previous: Path | None) -> Path | None:
    """Damaged earlier results cost the comparison, and not the run."""
    try:
        return previous if previous and read_previous(previous) else None
    except InputError:
        return None
