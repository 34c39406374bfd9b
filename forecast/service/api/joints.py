"""A joint with its matches, and making or breaking one."""

from typing import Annotated

from fastapi import APIRouter, Query

from forecast.service import joint
from forecast.service.api.common import HEAVY, REFUSALS, Folder, Run, Space
from forecast.service.overview import ProjectState, project_state

router = APIRouter(prefix="/api", tags=["Joints"], responses=REFUSALS)


@router.get("/runs/{run}/joint", dependencies=HEAVY)
def get_joint(run: Run, space: Space, query: Annotated[joint.JointQuery, Query()]) -> joint.JointView:
    """Every inspection's defects on one joint, in the latest inspection's frame, and their matches."""
    return joint.joint_view(space.result(run), query)


@router.put("/projects/{project}/links")
def choose_link(folder: Folder, choice: joint.LinkChoice, space: Space) -> ProjectState:
    """Makes or breaks one match in the project file. It counts from the project's next job."""
    folder.load()
    folder.edit(lambda text: joint.with_link(text, choice))
    return project_state(space, folder)
