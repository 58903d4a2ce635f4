"""Limits, stalled clients, shutdown and the log. The listener runs in a thread here, so that a test can watch it."""

import asyncio
import contextlib
import socket
import threading
from dataclasses import replace

import pytest
import uvloop
from aiohttp import web

from tests.support import wire
from tests.support.running import eventually, make_library, serving
from tests.support.wire import Wire
from tests.zserver.library import marc
from zakros.app.workspace import Workspace
from zakros.server.service import Service
from zakros.zserver import listener

RECORDS, PAGE_BYTES = 60, 60 * 9000
ALL, PAGE = wire.search("@attr 2=103 x"), wire.present(1, RECORDS)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    (folder / "books").write_bytes(b"".join(marc(f"n{n}", 2000, f"520   $a{'x ' * 4500}") for n in range(RECORDS)))
    return make_library(folder / "library", "tantivy", books=folder / "books")


class Watched:
    """The real directory with other limits. Opening `slow` waits for `gate`, and opening `broken` fails."""

    def __init__(self, library, limits):
        self.workspace = Workspace(library)
        self.real = self.workspace.directory()
        self.config = replace(
            self.real.config,
            settings=replace(self.real.config.settings, limits=replace(self.real.config.limits, **limits)),
        )
        self.gate, self.waiting, self.stop = threading.Event(), threading.Event(), threading.Event()
        self.served = []

    def open(self, names, reader):
        if names == ["broken"]:
            raise RuntimeError("a bug")
        return self if names == ["slow"] else self.real.open(names, reader)

    def describe(self):
        return self.real.open().describe()

    async def search(self, search):
        self.waiting.set()
        await asyncio.to_thread(self.gate.wait)
        return await self.real.open().search(search)

    def count(self, operation, outcome="ok"):
        return sum((one.operation, one.outcome) == (operation, outcome) for one in self.served)


@contextlib.contextmanager
def listening(library, **limits):
    watched, sock = Watched(library, limits), socket.create_server(("127.0.0.1", 0))
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 8192)
    watched.port = sock.getsockname()[1]

    async def serve():
        service = Service(watched, watched.workspace.store, "host", 1, 2, report=watched.served.append)
        started = await listener.start(service, sock, web.Server(lambda request: asyncio.sleep(0, web.Response())))
        await asyncio.to_thread(watched.stop.wait)
        await started.close()

    thread = threading.Thread(target=lambda: uvloop.run(serve()))
    thread.start()
    try:
        yield watched
    finally:
        watched.gate.set()
        watched.stop.set()
        thread.join()


def test_each_request_is_reported(library):
    with listening(library) as server, Wire(server.port) as client:
        for request in (ALL, wire.present(), ALL, wire.present(), wire.scan("@attr 1=9999 a"), ALL):
            client.ask(request)
        eventually(lambda: len(server.served) == 7)
        client.ask(b"rubbish")
    search, present = ("search", "books @attr 2=103 x", "ok"), ("present", "1 1+1", "ok")
    assert [(one.operation, one.detail, one.outcome) for one in server.served] == [
        ("init", "version 3", "ok"), search, present, search, present,
        ("scan", "books @attr 1=9999 a", "unsupported-index"), search,
        ("unknown", "this is not Z39.50", "protocol-error"),
    ]  # fmt: skip
    assert all(one[:3:2] == ("z3950", "127.0.0.1") and one.seconds > 0 for one in server.served)


def test_a_bug_costs_one_request(library):
    with listening(library) as server, Wire(server.port) as client:
        assert client.refusal(wire.search("x", "broken")) == 1
        assert client.ask(ALL)["hits"] == RECORDS


def test_request_and_page_sizes(library):
    with listening(library, request_bytes=1000, page_records=7) as server, Wire(server.port) as client:
        client.ask(ALL)
        assert [client.ask(PAGE)[member] for member in ("returned", "status", "next")] == [7, 4, 8]
        assert b"larger than 1000" in client.ask(wire.search("x" * 1000)[:20])["message"]


def test_connections(library):
    with listening(library, connections=2) as server, Wire(server.port) as first:
        with Wire(server.port), Wire(server.port, None) as third:
            assert third.receive()["reason"] == 4
        assert first.ask(ALL)["hits"] == RECORDS

        def admitted():
            with contextlib.suppress(OSError), Wire(server.port) as client:
                return client.agreed["kind"] == "initResponse"

        eventually(admitted)


def test_idle_clients_are_closed_but_not_one_that_waits_for_us(library):
    with listening(library, idle_seconds=0.4) as server, contextlib.ExitStack() as stack:
        waiting = stack.enter_context(Wire(server.port, wire.init() + wire.search("x", "slow")))
        silent, half = (stack.enter_context(Wire(server.port, None)) for _ in range(2))
        half.socket.sendall(wire.init()[:5])
        assert [(client.receive()["reason"], client.receive()) for client in (silent, half)] == [(7, None)] * 2
        server.gate.set()
        assert waiting.receive()["hits"] == RECORDS


def test_a_slow_search_delays_nobody(library):
    with listening(library) as server, Wire(server.port) as slow, Wire(server.port) as other:
        slow.socket.sendall(wire.search("x", "slow"))
        assert server.waiting.wait(60)
        assert other.ask(ALL)["hits"] == RECORDS


def test_a_client_that_pipelines_and_never_reads_gets_one_page_made(library):
    with listening(library) as server, Wire(server.port, receive_buffer=4096) as stalled, Wire(server.port) as other:
        stalled.ask(ALL)
        stalled.socket.settimeout(0.3)
        with pytest.raises(TimeoutError):  # the server has stopped reading
            for _ in range(1000):
                stalled.socket.sendall(PAGE * 5000)
        assert other.ask(ALL)["hits"] == RECORDS
        assert eventually(lambda: server.count("present")) == 1
        stalled.socket.settimeout(60)
        assert [stalled.receive()["returned"] for _ in range(3)] == [RECORDS] * 3


def test_a_client_that_pipelines_takes_turns(library):
    with listening(library) as server, Wire(server.port) as eager, Wire(server.port) as other:
        eager.socket.sendall(wire.search("x", "slow") + wire.encode("trigger", action=3) * 2000)
        assert server.waiting.wait(60)
        other.socket.sendall(wire.search("x", "slow") + wire.encode("delete", function=1))
        server.gate.set()
        eventually(lambda: server.count("trigger") == 2000 and server.count("delete"))
        assert server.served[-1].operation == "trigger"


def test_stalled_clients_together_hold_a_bounded_amount(library):
    most = PAGE_BYTES + 100_000
    with listening(library, message_bytes=most, request_bytes=most) as server, contextlib.ExitStack() as stack:
        for number in range(1, 9):
            last = stack.enter_context(Wire(server.port, receive_buffer=4096))
            last.ask(ALL)
            last.socket.sendall(PAGE)
            eventually(lambda number=number: server.count("present") == number)
        assert server.count("connection", "dropped") == 4
        assert last.receive()["returned"] == RECORDS


def test_a_shutdown_finishes_the_search_under_way(library):
    with listening(library) as server, Wire(server.port) as busy, Wire(server.port) as idle:
        busy.socket.sendall(wire.search("x", "slow"))
        assert server.waiting.wait(60)
        server.stop.set()
        assert idle.receive()["reason"] == 1
        server.gate.set()
        assert [busy.receive()["hits"], busy.receive()["reason"], busy.receive()] == [RECORDS, 1, None]


def test_sigterm_finishes_the_page_under_way(library):
    with serving(library) as server, Wire(server.z3950_port, receive_buffer=4096) as client:
        client.ask(ALL)
        client.socket.sendall(PAGE)
        client.socket.recv(1, socket.MSG_PEEK)
        server.process.terminate()
        assert [client.receive()["returned"], client.receive()["reason"], client.receive()] == [RECORDS, 1, None]
        assert server.process.wait(60) == 0
