import pytest

from tests.service.harness import serving


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lines").mkdir()
    return tmp_path / "lines"


@pytest.fixture
def client(folder):
    with serving(folder) as client:
        yield client
