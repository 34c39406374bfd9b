"""Faults that only Windows shows, imitated."""

import mimetypes

from tests.builders import listing_text
from tests.service.harness import ok, project_files, run, upload
from tests.windows import hold_open, private_folders


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_media_types_do_not_come_from_the_registry(client, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".svg"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("forms.js")[0] == "text/plain"
    names = ("forms.js", "plotly.min.js", "style.css", "icon.svg")
    served = [client.get(f"/static/{name}").headers["content-type"].partition(";")[0] for name in names]
    assert served == ["text/javascript", "text/javascript", "text/css", "image/svg+xml"]


def test_projects_and_runs_pass_through_no_folder_that_is_closed_to_colleagues(client, folder, monkeypatch):
    private = private_folders(monkeypatch)
    run(client, ok(upload(client, project_files()))["project"])
    assert [path for path in private if path.is_relative_to(folder)] == []


def test_a_project_with_an_open_file_is_neither_half_removed_nor_half_replaced(client, folder, monkeypatch):
    name = ok(upload(client, project_files() | {"a.csv": listing_text((10, 10))}))["project"]
    before = contents(folder / name)
    newer = dict.fromkeys(("a.csv", "listing.csv"), listing_text((20, 20)))
    with monkeypatch.context() as patch:
        hold_open(patch, folder / name / "listing.csv")
        removal = client.delete(f"/api/projects/{name}")
        replacement = upload(client, newer, f"/api/projects/{name}/files", replace="true")
    for refusal in (removal, replacement):
        assert (refusal.status_code, "Close its files" in refusal.text) == (409, True)
    assert contents(folder / name) == before
    ok(client.delete(f"/api/projects/{name}"))
