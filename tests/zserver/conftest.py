import socket

import pytest

from tests.support.running import serving
from tests.support.wire import Wire
from tests.support.yaz import Zoom
from tests.zserver.library import make_test_library


@pytest.fixture(scope="session")
def z_server(tmp_path_factory):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))  # ours, and it refuses every connection
        with serving(make_test_library(tmp_path_factory.mktemp("z3950"), deaf.getsockname()[1])) as server:
            yield server


@pytest.fixture
def port(z_server):
    return z_server.z3950_port


@pytest.fixture
def books(port):
    with Zoom(port, "books") as zoom:
        yield zoom


@pytest.fixture
def raw(port):
    with Wire(port) as connection:
        yield connection
