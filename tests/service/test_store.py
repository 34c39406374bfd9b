import sqlite3
from contextlib import closing

import pytest

from forecast.errors import InputError
from forecast.service import store
from forecast.service.store import Store, now


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


@pytest.fixture
def path(tmp_path):
    Store(tmp_path / "history.sqlite").add("north", "first", False, None, now())
    return tmp_path / "history.sqlite"


def test_an_older_schema_is_migrated_and_keeps_its_jobs(path, monkeypatch):
    version = sql(path, "PRAGMA user_version")[0][0]
    step = "ALTER TABLE jobs ADD COLUMN remark TEXT DEFAULT 'none'"
    monkeypatch.setattr(store, "MIGRATIONS", (*store.MIGRATIONS, step))
    Store(path)
    assert Store(path).get(1).project == "north"
    assert sql(path, "PRAGMA user_version") == [(version + 1,)]
    assert sql(path, "SELECT remark FROM jobs") == [("none",)]


def test_a_migration_that_fails_changes_nothing(path, monkeypatch):
    before = path.read_bytes()
    monkeypatch.setattr(store, "MIGRATIONS", (*store.MIGRATIONS, "DELETE FROM jobs; DROP TABLE absent"))
    with pytest.raises(InputError, match="cannot be opened"):
        Store(path)
    assert path.read_bytes() == before


def test_a_newer_schema_is_refused_and_left_alone(path):
    sql(path, "PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"schema version 99.*Upgrade"):
        Store(path)
    assert path.read_bytes() == before


def test_a_damaged_file_gets_a_message(path):
    path.write_text("not a database" * 100)
    with pytest.raises(InputError, match="backup"):
        Store(path)


def test_jobs_start_in_order_once_each_and_the_first_ending_stands(path):
    jobs = Store(path)
    jobs.add("south", "second", False, None, now())
    first, second = jobs.claim(), jobs.claim()
    assert (first.project, second.project, jobs.claim()) == ("north", "south", None)
    assert jobs.end(first, "cancelled")
    assert not jobs.end(first, "done")
    jobs.requeue(first, 1)
    assert jobs.get(first.id).state == "cancelled"
