"""Every request here goes to an app in this process. Other names and addresses are only text in headers."""

import socket

import pytest

from forecast.errors import InputError
from forecast.service.access import Access
from forecast.service.names import upload_name
from tests.builders import write_project
from tests.service.harness import LISTING, ok, project_files, serving, upload

HTML = {"Accept": "text/html"}


def user_files(folder):
    return [path for path in folder.parent.rglob("*") if path.is_file() and path.parent.name != ".forecast"]


@pytest.mark.parametrize(
    "options", [("--host", "0.0.0.0"), ("--host", "::"), ("--host", ""), ("--allow-host", "plant.example")]
)
def test_it_refuses_to_start_open_without_a_token(options, command, tmp_path, monkeypatch):
    monkeypatch.delenv("FORECAST_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it began to listen"))
    finished = command("serve", tmp_path / "lines", *options)
    assert finished.code == 2
    assert "needs a token" in finished.err
    assert not (tmp_path / "lines").exists()


def test_the_token_may_come_from_the_environment(command, tmp_path, monkeypatch):
    given = []
    monkeypatch.setenv("FORECAST_TOKEN", "from-outside")
    monkeypatch.setattr("forecast.service.server.serve_folder", lambda _, access, *rest: given.append(access))
    assert command("serve", tmp_path).code == 0
    assert (given[0].host, given[0].token) == ("127.0.0.1", "from-outside")


def test_a_port_in_use_gets_a_message(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        finished = command("serve", tmp_path, "--port", taken.getsockname()[1])
    assert finished.code == 2
    assert "Choose another --port" in finished.err


def test_an_open_service_knows_addresses_and_the_names_it_is_given():
    access = Access("0.0.0.0", "secret", ("Plant.example",))
    assert all(map(access.knows_host, ["192.0.2.7:8000", "plant.example", "localhost:8000", "[::1]:80"]))
    assert not any(map(access.knows_host, ["other.example", "", "a@localhost", "localhost/x", "["]))
    assert not Access().knows_host("192.0.2.7")


def test_host_and_origin_are_checked(client):
    assert client.get("/", headers={"Host": "localhost:8000"}).status_code == 200
    for host in ("other.example", "127.0.0.1.other.example", "localhost.other.example:8000"):
        assert client.get("/api/fleet", headers={"Host": host}).status_code == 400
    for origin in ("http://other.example", "http://127.0.0.1:9", "null"):
        assert client.post("/api/demo", headers={"Origin": origin}).status_code == 403
    assert client.post("/api/demo", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert ok(client.get("/api/fleet", headers={"Origin": "http://127.0.0.1"}))["lines"] == []


def test_a_token_guards_everything_and_a_browser_can_sign_in(folder):
    with serving(folder, Access(token="open-sesame")) as client:
        for path in ("/", "/api/fleet", "/openapi.json", "/api/runs/1/files/report.pdf"):
            assert client.get(path).status_code == 401
        assert client.get("/api/fleet", headers={"Authorization": "Bearer wrong"}).status_code == 401
        described = ok(client.get("/openapi.json", headers={"Authorization": "Bearer open-sesame"}))
        assert described["components"]["securitySchemes"]
        assert client.get("/jobs/1", headers=HTML).url.path == "/sign-in"
        assert client.post("/sign-in", data={"token": "wröng"}).status_code == 401
        signed = client.post(
            "/sign-in?next=//other.example", data={"token": "open-sesame"}, follow_redirects=False
        )
        assert signed.headers["location"] == "/"
        assert "HttpOnly" in signed.headers["set-cookie"]
        assert "open-sesame" not in signed.headers["set-cookie"]
        assert client.get("/api/fleet").status_code == 200


@pytest.mark.parametrize(
    "name",
    ["../a.csv", "/a.csv", "..\\a.csv", "C:\\a.csv", "C:a.csv", "a/b.csv", "..", "", ".hidden.csv", "nul.csv",
     "a.csv ", "a.csv:b", "a\0.csv", "a\n.csv", "é" * 200 + ".csv", "a.py", "a.pickle"],
)  # fmt: skip
def test_a_file_name_must_be_plain(name):
    with pytest.raises(InputError):
        upload_name(name)


def test_ordinary_file_names_pass():
    for name in ("ILI 2022 (final) #2.XLSX", "Дефекты.csv", "O'Neil & Sons, 50%.csv"):
        assert upload_name(name) == name


def test_an_upload_cannot_land_outside_its_folder(client, folder):
    for name in ("../a.csv", "../../a.csv", "..\\a.csv", str(folder.parent / "a.csv")):
        assert upload(client, {name: LISTING}).status_code == 422
    for name in ("../north", "..", str(folder.parent / "north")):
        assert upload(client, {"a.csv": LISTING}, name=name).status_code == 422
    assert user_files(folder) == []
    assert ok(upload(client, {"a.csv": LISTING}, name=".forecast"))["project"] == "forecast"


@pytest.mark.parametrize("key", ["run", "soil", "model"])
def test_an_uploaded_project_cannot_name_a_file_outside(key, client, folder):
    (folder.parent / "private.csv").write_text(LISTING)
    for name in ("../../private.csv", "..\\private.csv", str(folder.parent / "private.csv"), "C:/a.csv"):
        section = {"soil": {"model": name}} if key == "model" else {key: {"file": name}}
        refusal = upload(client, project_files(**section))
        assert refusal.status_code == 422
        assert "outside the project's folder" in refusal.json()["detail"]
    assert user_files(folder) == [folder.parent / "private.csv"]


def test_links_do_not_lead_outside(client, folder):
    outside = write_project(folder.parent / "outside", LISTING).parent
    (folder / "linked").symlink_to(outside)
    write_project(folder / "north")
    (folder / "north" / "listing.csv").symlink_to(outside / "listing.csv")
    (folder / "south").mkdir()
    (folder / "south" / "project.toml").symlink_to(outside / "project.toml")

    assert client.get("/api/projects/linked").status_code == 404
    assert client.post("/api/projects/north/jobs").status_code == 422
    assert client.get("/api/projects/south/text").status_code == 422
    assert not any(sheet["headers"] for sheet in ok(client.get("/api/projects/north/sheets")))
    replaced = upload(client, {"listing.csv": "new"}, "/api/projects/north/files", replace="true")
    assert replaced.status_code == 422
    assert (outside / "listing.csv").read_text() == LISTING


def test_a_path_cannot_name_another_folder(client, folder):
    write_project(folder.parent, LISTING)
    for path in ("/api/projects/%2E%2E/text", "/api/projects/.forecast", "/static/%2E%2E/app.py"):
        assert client.get(path).status_code == 404


def test_uploads_over_the_limit_are_refused_whether_declared_or_chunked(folder):
    head = b'--edge\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n'
    kind = {"Content-Type": "multipart/form-data; boundary=edge"}
    with serving(folder, Access(max_upload_mb=1)) as client:
        declared = upload(client, {"a.csv": "x" * 2**20})
        chunked = client.post("/api/projects", content=iter([head, b"x" * 2**20]), headers=kind)
        assert "content-length" not in chunked.request.headers
        for refusal in (declared, chunked):
            assert refusal.status_code == 413
            assert "limit of 1 MB" in refusal.json()["detail"]
        assert "Up to 1 MB" in client.get("/").text
    assert user_files(folder) == []
