import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil

from tests.support import wire
from tests.support.processes import Raw, get, logged, metric, workers
from tests.support.running import ZAKROS, Server, eventually, free_ports, serving
from tests.support.wire import Wire
from zakros.app.serving import children
from zakros.app.serving.counters import Counters


def test_dead_processes_are_replaced_totals_go_on_and_sigterm_finishes_a_request(library):
    with serving(library, workers=2) as server:
        eventually(lambda: metric(server, "zakros_workers") == 2)
        for resting in workers(server):  # so that each answers some
            resting.suspend()
            eventually(lambda resting=resting: resting.status() == psutil.STATUS_STOPPED)
            server.get("/sru/books", query="w1x1")
            server.get("/healthz")
            resting.resume()
        for child in psutil.Process(server.process.pid).children():
            child.kill()
        eventually(lambda: len(logged(server, level="warning")) == 3)
        eventually(lambda: metric(server, "zakros_workers") == 2)
        assert metric(server, "zakros_restarts_total") == 3
        assert metric(server, "zakros_requests_total", protocol="sru") == 2
        with Wire(server.z3950_port) as client:
            assert client.ask(wire.search("w1x1"))["hits"] == 1

        head = b"POST /oai HTTP/1.1\r\nHost: a\r\nContent-Length: 13\r\nExpect: 100-continue\r\n\r\n"
        with Raw(server.http_port, head) as busy, Raw(server.http_port, get("/healthz")) as idle:
            assert busy.recv(100).startswith(b"HTTP/1.1 100") and idle.response().status == 200
            server.process.terminate()
            assert idle.is_hung_up()
            busy.sendall(b"verb=Identify")
            assert b"<Identify>" in busy.response().body
        assert server.process.wait(60) == 0
        assert logged(server, operation="Identify", outcome="ok")


def test_a_worker_that_cannot_start_ends_the_server(library):
    broken = "import zakros.sru.routes, zakros.cli; zakros.sru.routes.add_routes = None; zakros.cli.main()"
    flags = ["-C", library, "serve", "--workers", "1", "--z3950-port", "0", "--http-port", "0"]
    done = subprocess.run([sys.executable, "-c", broken, *flags], capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr.count("TypeError") == children.FAILED_STARTS
    assert "failed to start 5 times" in done.stderr.splitlines()[-1]


def test_a_stuck_worker_is_killed():
    child = children.Child(None, Counters(1).rows[0], None, is_worker=True)
    with subprocess.Popen(["sleep", "60"]) as stuck:
        child.pid = stuck.pid
        for _ in range(children.STUCK_SECONDS - 1):
            child.feel_pulse()
        assert stuck.poll() is None
        child.feel_pulse()
        assert stuck.wait(60) == -signal.SIGKILL


def test_a_log_that_nobody_reads_stalls_nothing(library):
    ports = free_ports()
    flags = ["--workers", "1", "--z3950-port", str(ports[0]), "--http-port", str(ports[1])]
    line = [*ZAKROS, "-C", library, "serve", *flags]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            server = Server(library, *ports, process, Path(os.devnull))
            eventually(server._ready, 120)
            with Raw(server.http_port) as client:
                for _ in range(800):
                    client.sendall(get("/healthz?" + "%01" * 1000))
                    assert client.response().status == 200
            assert metric(server, "zakros_log_lines_lost_total") > 0
            process.stderr.close()
            assert b"numberOfRecords>1<" in server.get("/sru/books", query="w1x1")
        finally:
            process.terminate()
        assert process.wait(60) == 0
