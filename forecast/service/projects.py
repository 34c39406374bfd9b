"""The projects: plain folders, which the command line can run and anybody may add by hand."""

import itertools
import os
import re
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from forecast.errors import InputError
from forecast.files.folders import move_together, scratch_folder
from forecast.files.text import read_text
from forecast.project.file import Project, load_project, parse_project
from forecast.service.names import PROJECT_FILE, UPLOAD_SUFFIXES, confined, folder_name, upload_name
from forecast.service.problems import Conflict, Missing, seen_from
from forecast.simulation.demo import write_demo

# Marks a folder of uploaded listings that has no project file yet.
_DRAFT = ".awaiting-setup"
_CHANGING = threading.RLock()

Upload = tuple[str, BinaryIO]


@dataclass(frozen=True)
class ProjectFolder:
    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def is_draft(self) -> bool:
        return not (self.path / PROJECT_FILE).exists()

    def locate(self, name: str) -> Path:
        return confined(self.path, name)

    def file_names(self) -> list[str]:
        plain = (path for path in self.path.iterdir() if path.is_file() and not path.name.startswith("."))
        names = (path.name for path in plain if path.name.isprintable())
        return sorted(name for name in names if name.lower().endswith(UPLOAD_SUFFIXES))

    def load(self) -> Project:
        if self.is_draft:
            raise Conflict("this project is not set up yet", "Give its runs and the facts about the line.")
        with seen_from(self.path):
            return load_project(self.locate(PROJECT_FILE), self.locate)

    def text(self) -> str:
        with seen_from(self.path):
            return "" if self.is_draft else read_text(self.locate(PROJECT_FILE))[0]

    def check(self, text: str) -> None:
        """Refuses a text that could not be this folder's project file."""
        if re.search("[\ud800-\udfff]", text):
            raise InputError("the text holds half of a Unicode character", "Type it again.")
        with seen_from(self.path):
            parse_project(text, self.path / PROJECT_FILE, self.locate)

    def edit(self, change: Callable[[str], str]) -> None:
        """Replaces the project file in one step, and only by a valid one."""
        with _CHANGING, seen_from(self.path):
            text = change(self.text())
            self.check(text)
            with _replacing(self.path / PROJECT_FILE) as file:
                file.write(text.encode())
            (self.path / _DRAFT).unlink(missing_ok=True)

    def copy_inputs(self, target: Path) -> "ProjectFolder":
        """The project file and all that it names, as they are now."""
        copy = ProjectFolder(target / self.name)
        with _CHANGING:
            for name in (PROJECT_FILE, *self.load().files):
                if (source := self.locate(name)).is_file():
                    copy.locate(name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(source, copy.locate(name))
        return copy


class Projects:
    """What is removed or replaced is kept in `removed`. `forget` ends the history under a name."""

    def __init__(self, root: Path, scratch: Path, removed: Path, forget: Callable[[str], None]) -> None:
        self.root, self.scratch, self.removed, self.forget = root, scratch, removed, forget

    def all(self) -> dict[str, ProjectFolder]:
        """The served folder counts too, if it has a project file. Linked and hidden folders do not."""
        inner = (path for path in self.root.iterdir() if not path.is_symlink() and path.name[0] != ".")
        found = (path for path in (self.root, *sorted(inner)) if _is_project(path))
        return {path.name: ProjectFolder(path) for path in found}

    def get(self, name: str) -> ProjectFolder:
        if folder := self.all().get(name):
            return folder
        raise Missing(f'there is no project "{name}"', "Choose one from the fleet.")

    def create(
        self, title: str, uploads: Sequence[Upload], check: Callable[[ProjectFolder], object]
    ) -> ProjectFolder:
        """From listings, or from a project file with its files. Nothing is left if `check` refuses them."""
        with self._staged(uploads) as staged:
            _arrange(staged)
            check(staged)
            named = title or ("" if staged.is_draft else staged.load().line.name.replace("/", " "))
            return self._move_in(staged, folder_name(named or Path(uploads[0][0]).stem))

    def create_demo(self) -> ProjectFolder:
        with self._staged(()) as staged:
            write_demo(staged.path)
            return self._move_in(staged, "simulated-demo")

    def add_files(self, folder: ProjectFolder, uploads: Sequence[Upload], replace: bool) -> None:
        with self._staged(uploads) as staged, _CHANGING:
            names = staged.file_names()
            for name in names:
                if os.path.lexists(folder.path / name) and not (replace and folder.locate(name).is_file()):
                    raise Conflict("is in the project already", "Rename it, or ask to replace it.", file=name)
            if PROJECT_FILE in names:
                folder.check(staged.text())
            self._replace(folder, staged, names)
            if PROJECT_FILE in names:
                (folder.path / _DRAFT).unlink(missing_ok=True)

    def set_aside(self, folder: ProjectFolder) -> None:
        """Takes a project off the list without destroying anybody's files."""
        if folder.path == self.root:
            raise Conflict("this project is the served folder itself", "Stop the service to move it.")
        with _CHANGING:
            self.removed.mkdir(exist_ok=True)
            with _unless_open("could not be removed", folder.name):
                folder.path.rename(_unused(self.removed, folder.name))  # one step, so never by halves
            self.forget(folder.name)

    def _replace(self, folder: ProjectFolder, staged: ProjectFolder, names: Sequence[str]) -> None:
        """All of the files or none. Those that were there are kept."""
        kept = _unused(self.removed, f"{folder.name}-replaced")
        leaving = [(folder.path / name, kept / name) for name in names if (folder.path / name).exists()]
        with _unless_open("could not be written", ", ".join(names)):
            if leaving:
                kept.mkdir(parents=True)
            move_together(leaving + [(staged.path / name, folder.path / name) for name in names])

    @contextmanager
    def _staged(self, uploads: Sequence[Upload]) -> Iterator[ProjectFolder]:
        names = [upload_name(name) for name, _ in uploads]
        if len({name.casefold() for name in names}) < len(names):
            raise InputError("two of the files have the same name", "Rename one.")
        with scratch_folder(self.scratch) as scratch:
            path = scratch / "upload"
            path.mkdir()
            for name, content in uploads:
                with (path / name).open("wb") as file:
                    shutil.copyfileobj(content, file)
                    file.flush()
                    os.fsync(file.fileno())
            yield ProjectFolder(path)

    def _move_in(self, staged: ProjectFolder, name: str) -> ProjectFolder:
        with _CHANGING:
            wanted = f"{name}-line" if name == self.root.name and _is_project(self.root) else name
            path = _unused(self.root, wanted)
            self.forget(path.name)  # a folder of that name may have been deleted by hand
            return ProjectFolder(staged.path.rename(path))


def _is_project(path: Path) -> bool:
    return path.name.isprintable() and any(os.path.lexists(path / mark) for mark in (PROJECT_FILE, _DRAFT))


def _unused(parent: Path, name: str) -> Path:
    names = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
    return next(parent / one for one in names if not os.path.lexists(parent / one))


def _arrange(staged: ProjectFolder) -> None:
    """An upload has no folders, so each file is put where the project file expects it."""
    settings = [name for name in staged.file_names() if name.lower().endswith(".toml")]
    if not settings:
        (staged.path / _DRAFT).touch()
        return
    if PROJECT_FILE not in settings:
        if len(settings) > 1:
            raise InputError("several files could be the project file", f"Name it {PROJECT_FILE}.")
        (staged.path / settings[0]).rename(staged.path / PROJECT_FILE)
    for path in staged.load().files.values():
        if not path.exists() and (staged.path / path.name).is_file():
            if any(parent.is_file() for parent in path.parents):
                raise InputError(
                    "is named both as a file and as a folder", "Rename one.", file=path.parent.name
                )
            path.parent.mkdir(parents=True, exist_ok=True)
            (staged.path / path.name).rename(path)


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole and on the disk."""
    draft = path.with_name(".writing")
    try:
        with _unless_open("could not be written", path.name):
            draft.unlink(missing_ok=True)
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _unless_open(problem: str, name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Close its files in other programs, and check the folder's permissions and free space."
        raise Conflict(f"{problem} ({error.strerror})", remedy, file=name) from None
