"""What the routes share: the workspace, the project or run that a path names, and the shape of a refusal."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Depends, Request
from pydantic import BaseModel, Field

from forecast.service.archive import StoredRun
from forecast.service.projects import ProjectFolder
from forecast.service.workspace import Workspace


class Problem(BaseModel):
    detail: str = Field(description="The message that the command line gives.")
    key: str | None = Field(default=None, description="The setting at fault.", examples=["[line] pressure"])
    advice: str | None = Field(default=None, description="`detail` without the place.")


REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "model": Problem,
        "description": "400 unknown host, 401 no token, 403 another origin, 404 not found, "
        "409 not possible now, 413 too large, 422 bad input.",
    }
}


async def _workspace(request: Request) -> Workspace:
    return request.app.state.workspace


Space = Annotated[Workspace, Depends(_workspace)]


def _folder(project: str, space: Space) -> ProjectFolder:
    return space.projects.get(project)


def _run(run: int, space: Space) -> StoredRun:
    return space.run(run)


async def _turn(request: Request) -> AsyncIterator[None]:
    """Heavy requests wait their turn without holding a thread, so that light ones always get through."""
    async with request.app.state.turns:
        yield


Folder = Annotated[ProjectFolder, Depends(_folder)]
Run = Annotated[StoredRun, Depends(_run)]
HEAVY = [Depends(_turn, scope="function")]
