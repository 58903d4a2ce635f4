import pytest

from tests.support.commands import Desk
from tests.support.running import serving
from zakros.app.workspace import Workspace


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def unindexed(desk, monkeypatch):
    """For tests of the store alone."""
    monkeypatch.setattr(Workspace, "update_index", lambda *arguments: None)
    return desk


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """A library and its server. Shared, so each test has collections of its own."""
    desk = Desk(tmp_path_factory.mktemp("served"))
    with serving(desk.root) as server:
        yield desk, server
