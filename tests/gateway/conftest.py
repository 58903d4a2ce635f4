import pytest

from tests.support.branch_library import make_branch_library
from tests.support.odd_library import make_odd_library
from tests.support.running import serving


@pytest.fixture(scope="session")
def odd_server(tmp_path_factory):
    """Shared, so do not change its library."""
    with serving(make_odd_library(tmp_path_factory.mktemp("odd"))) as server:
        yield server


@pytest.fixture(scope="session")
def branch_server(tmp_path_factory):
    """Shared, so leave its library as it was."""
    with serving(make_branch_library(tmp_path_factory.mktemp("branches"))) as server:
        yield server
