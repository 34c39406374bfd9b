"""What-ifs on a run: trying one, saving it, changing it, and comparing all that are saved."""

from functools import partial

from fastapi import APIRouter, Response
from pydantic import Field

from forecast.files.folders import scratch_folder
from forecast.service import editing
from forecast.service.api.common import HEAVY, REFUSALS, Run, Space
from forecast.service.media import media_type
from forecast.service.saved_scenarios import write_comparison
from forecast.service.what_if import Comparison, Scenario, compare

router = APIRouter(prefix="/api/runs/{run}", tags=["Scenarios"], responses=REFUSALS, dependencies=HEAVY)
_TABLE = "scenarios.csv"


class NamedScenario(Scenario):
    name: str = Field(pattern=r"\S")


@router.post("/what-if")
def try_scenario(run: Run, scenario: Scenario, space: Space) -> Comparison:
    """Its plan beside the base's. Nothing is resampled, and nothing is saved."""
    return compare(space.result(run), scenario)


@router.post("/scenarios", status_code=201)
def save_scenario(run: Run, scenario: NamedScenario, space: Space) -> Comparison:
    """Tries the what-if on this run, then adds it to the project, whose later reports include it."""
    comparison = compare(space.result(run), scenario)
    space.projects.get(run.job.project).edit(lambda text: editing.with_scenario(text, scenario.written))
    return comparison


@router.put("/scenarios")
def replace_scenario(run: Run, name: str, scenario: NamedScenario, space: Space) -> Comparison:
    """Tries the what-if on this run, then puts it in place of the saved scenario of that `name`."""
    comparison = compare(space.result(run), scenario)
    folder = space.projects.get(run.job.project)
    folder.edit(lambda text: editing.with_scenario(editing.without_scenario(text, name), scenario.written))
    return comparison


@router.get(f"/{_TABLE}", response_class=Response)
def compare_scenarios(run: Run, space: Space) -> Response:
    """The base, and each scenario that the project has now, on this run."""
    with scratch_folder(space.queue.scratch) as scratch:
        space.apart(partial(write_comparison, run, space.projects.get(run.job.project), scratch / _TABLE))
        saved_as = {"Content-Disposition": f'attachment; filename="run-{run.job.id}-{_TABLE}"'}
        return Response((scratch / _TABLE).read_bytes(), headers=saved_as, media_type=media_type(_TABLE))
