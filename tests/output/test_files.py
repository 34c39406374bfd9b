import csv
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from forecast.errors import InputError
from forecast.output.files import staged, write_csv
from tests.windows import private_folders


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def earlier(tmp_path):
    for name in ("a", "b", "mine"):
        (tmp_path / name).write_text("old")
    return contents(tmp_path)


def test_results_replace_results_and_nothing_else(tmp_path, earlier):
    with staged(tmp_path, outdated=["a", "b"]) as folder:
        (folder / "a").write_text("new")
    assert contents(tmp_path) == {"a": "new", "mine": "old"}


def test_a_failure_while_writing_leaves_earlier_results_whole(tmp_path, earlier):
    with pytest.raises(RuntimeError), staged(tmp_path, outdated=["b"]) as folder:
        (folder / "a").write_text("new")
        raise RuntimeError
    assert contents(tmp_path) == earlier


def test_a_file_locked_by_a_spreadsheet_leaves_earlier_results_whole(tmp_path, earlier, monkeypatch):
    replace = Path.replace

    def locked(source, target):
        if source == tmp_path / "b":
            raise PermissionError("in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with (
        pytest.raises(InputError, match="open in another program"),
        staged(tmp_path, outdated="ab") as folder,
    ):
        (folder / "a").write_text("new")
        (folder / "b").write_text("new")
    assert contents(tmp_path) == earlier


def test_an_input_is_never_overwritten(tmp_path, earlier):
    with pytest.raises(InputError, match="is an input"), staged(tmp_path, inputs=[tmp_path / "a"]) as folder:
        (folder / "a").write_text("new")
    assert contents(tmp_path) == earlier


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    table = pd.DataFrame({"id": ["=1+1", "-12", '@a,"b"', "管"], "x": [0.344 * 25.4, -1.5e-9, np.inf, 0.0]})
    write_csv(table, tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8") as file:
        rows = list(csv.reader(file))
    assert rows == [["id", "x"], ["'=1+1", "8.7376"], ["-12", "-1.5e-9"], ['\'@a,"b"', ""], ["管", "0"]]


def test_results_pass_through_no_folder_that_is_closed_to_colleagues(tmp_path, monkeypatch):
    private = private_folders(monkeypatch)
    with staged(tmp_path) as folder:
        (folder / "a").write_text("new")
    assert (private, contents(tmp_path)) == ([], {"a": "new"})


def test_an_unwritable_folder_is_refused_at_the_first_attempt(tmp_path, monkeypatch):
    """Windows calls such a folder writable, so `tempfile` would try two thousand million names."""
    attempts = []

    def denied(path, mode=0o777):
        attempts.append(Path(path))
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(InputError, match="cannot hold results"), staged(tmp_path):
        pass
    assert [path.parent for path in attempts].count(tmp_path) == 1
