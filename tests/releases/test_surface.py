"""Nothing that a release offered is lost."""

import pytest

from forecast.cli import run
from forecast.cli.main import app
from tests.releases import RELEASES, surface
from tests.releases.surface import Surface

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_the_first_release_is_on_record():
    assert RELEASES[0].name == "0.1.0"


@each_release
def test_commands_and_options(release):
    assert surface.commands().lost_from(Surface.read(release, "commands")) == []


@each_release
def test_routes(release, tmp_path):
    assert surface.routes(tmp_path).lost_from(Surface.read(release, "routes")) == []


@each_release
def test_project_keys(release):
    assert surface.project_keys().lost_from(Surface.read(release, "project keys")) == []


@each_release
def test_python_names(release):
    then = Surface.read(release, "python")
    modules = [line.removeprefix("import ") for line in then.offers if line.startswith("import ")]
    assert surface.python_names(modules).lost_from(then) == []


@each_release
def test_result_files_and_fields(release, tmp_path, command):
    def succeed(*arguments):
        finished = command(*arguments)
        assert finished.code == 0, finished.err

    now = surface.result_fields(release / "line", tmp_path, succeed)
    assert now.lost_from(Surface.read(release, "results")) == []


def test_a_removed_or_newly_required_option_is_noticed(monkeypatch):
    def poorer(projects: list[str], workers: run.Out): ...

    registered = next(one for one in app.registered_commands if one.callback is run.run)
    monkeypatch.setattr(registered, "name", "run")
    monkeypatch.setattr(registered, "callback", poorer)
    lost = surface.commands().lost_from(Surface.read(RELEASES[0], "commands"))
    assert {"run: --previous", "run now requires --out"} <= set(lost)
