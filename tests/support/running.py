"""The real command and the real server, as tests drive them."""

import contextlib
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass
from pathlib import Path

from tests.support.needs import ROOT

ZAKROS = [sys.executable, "-m", "zakros"]
CASES = ROOT / "tests" / "cases"
_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def zakros(library, *arguments, status=0, **options):
    """Run a command in a library and check its exit status."""
    command = [*ZAKROS, "-C", str(library), *map(str, arguments)]
    done = subprocess.run(command, **{"capture_output": True, "text": True, "timeout": 300, **options})
    assert "Traceback" not in str(done.stderr), done.stderr
    assert done.returncode == status, f"{done.stdout}\n{done.stderr}"
    return done


def make_library(folder, engine=None, **collections):
    """A new library, with a collection loaded from each file. In this process, which is quicker."""
    from zakros import Library

    library = Library.create(folder)
    for name, file in collections.items():
        library.load(name, [file], engine=engine)
    return Path(folder)


def make_case_library(folder, engine=None):
    """The invented theses, maps, talks and world collections."""
    return make_library(folder, engine, **{file.stem: file for file in sorted((CASES / "library").iterdir())})


def free_ports(count=2):
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def eventually(check, seconds=30):
    """The first true result of `check`. The limit only ends a failing test; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never became true"
        time.sleep(0.05)
    return result


@dataclass
class Server:
    library: Path
    z3950_port: int
    http_port: int
    process: subprocess.Popen
    log_file: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.http_port}"

    @property
    def log(self):
        return self.log_file.read_text()

    def request(self, path, data=None, headers=None, **parameters):
        """The response, whatever its status."""
        query = urllib.parse.urlencode(parameters, doseq=True)
        request = urllib.request.Request(f"{self.url}{path}{'?' if query else ''}{query}", data, headers or {})
        try:
            return _HTTP.open(request, timeout=60)
        except urllib.error.HTTPError as error:
            return error

    def get(self, path, **parameters):
        with self.request(path, **parameters) as response:
            return response.read()

    def _ready(self):
        assert self.process.poll() is None, self.log
        with contextlib.suppress(OSError), self.request("/healthz") as response:
            return response.status == 200


@contextlib.contextmanager
def serving(library, *flags, ports=None, command="serve", env=None, workers=1, program=ZAKROS):
    """Serve a library on free loopback ports, by default with one worker; None leaves that to `serve`."""
    z3950_port, http_port = ports or free_ports()
    arguments = [
        "--z3950-port",
        z3950_port,
        "--http-port",
        http_port,
        *(["--workers", workers] if workers else []),
        *flags,
    ]
    with tempfile.NamedTemporaryFile("a") as log:
        line = [*program, "-C", str(library), command, *map(str, arguments)]
        process = subprocess.Popen(line, stdout=log, stderr=log, env=env)
        server = Server(Path(library), z3950_port, http_port, process, Path(log.name))
        try:
            eventually(server._ready, 120)
            yield server
        finally:
            process.terminate()
            process.wait(60)
        assert "Traceback" not in server.log, server.log
