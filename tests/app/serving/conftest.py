import contextlib
import resource

import psutil
import pytest

from tests.support.person import PASSWORD
from tests.support.processes import workers
from tests.support.running import eventually, make_library, serving
from tests.zserver.library import marc
from zakros.accounts.users import add_user
from zakros.store.store import Store

MEMORY_BYTES, PROCESSOR_SECONDS = 400 << 20, 60


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serving")
    notes = (" ".join(f"w{n}x{word}" for word in range(1000)) for n in range(60))
    (folder / "books").write_bytes(b"".join(marc(f"n{n}", 2000, f"520   $a{text}") for n, text in enumerate(notes)))
    (folder / "hush").write_bytes(marc("s1", 2000))
    root = make_library(folder / "library", "tantivy", books=folder / "books", hush=folder / "hush")
    hush = root / "collections" / "hush.toml"
    hush.write_text(f"login = true\n{hush.read_text()}")
    (root / "collections" / "theses.toml").write_text('engine = "tantivy"\ndeposit = true\ntypes = ["thesis"]')
    (root / "zakros.toml").write_text('[server]\nlog = "json"')
    add_user(Store(root), "anna", PASSWORD, ["theses", "hush"])
    return root


@pytest.fixture(scope="session")
def server(library):
    """Its one worker dies if it takes too much memory or time."""
    with serving(library) as server:
        [worker] = workers(server)
        worker.rlimit(resource.RLIMIT_DATA, (worker.memory_info().data + MEMORY_BYTES,) * 2)
        worker.rlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS,) * 2)
        server.worker = worker
        yield server
        assert workers(server) == [worker]


@pytest.fixture
def configure(server):
    """Sets limits for one test."""
    file = server.library / "zakros.toml"
    usual = file.read_text()

    def write(public_url="", **limits):
        write.count += 1
        keys = "".join(f"{key} = {value}\n" for key, value in limits.items())
        file.write_text(f'name = "Take {write.count}."\npublic_url = "{public_url}"\n{usual}\n[limits]\n{keys}')
        eventually(lambda: f"Take {write.count}.".encode() in server.get("/opensearch.xml"))

    write.count = 0
    yield write
    file.write_text(usual)
    eventually(lambda: b"Take " not in server.get("/opensearch.xml"))


@pytest.fixture
def all_at_once(server):
    """What is sent meanwhile reaches the worker in one turn of its loop."""

    @contextlib.contextmanager
    def stopped():
        server.worker.suspend()
        try:
            eventually(lambda: server.worker.status() == psutil.STATUS_STOPPED)
            yield
        finally:
            server.worker.resume()

    return stopped
