"""A worker's HTTP connections, on both ports, and the limits that hold across them."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, cast
from urllib.parse import unquote

from aiohttp import web
from aiohttp.http import HttpProcessingError

from zakros.app.serving.http_requests import section_of, served
from zakros.config.configuration import Config
from zakros.gateway.site.page import path_prefix
from zakros.indexer.workload import CLIENT, Client
from zakros.model.diagnostics import Diagnostic
from zakros.server.http_note import NOTE, Note
from zakros.server.overload import RETRY_AFTER, BufferBudget
from zakros.server.service import Served, Service

_SWEEP_SECONDS = 0.5
_RESTED_SECONDS = 1  # a newer connection is about to send its request
_LAST_CALL_SECONDS = 0.05
_NEVER_REFUSED = ("healthz", "metrics")

Handler = Callable[[web.BaseRequest], Awaitable[web.StreamResponse]]


class HttpClients:
    def __init__(self, service: Service) -> None:
        self.backlog = service.backlog
        self.report = service.report
        self._directory = service.directory
        self._buffers = BufferBudget()
        self._connections: set[HttpConnection] = set()
        self._resting: dict[HttpConnection, None] = {}  # with no request being answered, the longest first
        self._closing = False
        self._config: Config | None = None
        self._sweep()

    def __len__(self) -> int:
        return len(self._connections)

    async def protocol_for(self, app: web.Application, section: str | None = None) -> Callable[[], HttpConnection]:
        """`section` stands for the first step of every path, if the application has one job."""
        runner = web.AppRunner(app)
        await runner.setup()
        server = cast(web.Server, runner.server)
        server.request_handler = partial(self._answer, server.request_handler, section)
        return partial(HttpConnection, self, server)

    def admit(self, connection: HttpConnection) -> bool:
        """At the limit, the one that has rested longest makes room, so silent clients cannot shut the others out."""
        room = len(self._connections) < self.limits.connections
        oldest = None if room else next(iter(self._resting), None)
        if oldest and (room := time.monotonic() - oldest.since > _RESTED_SECONDS):
            self.forget(oldest)
            oldest.drop("another client needs its place")
        self._connections.add(connection)
        self.rest(connection)
        return room

    def rest(self, connection: HttpConnection) -> None:
        if connection in self._connections:
            self._resting[connection] = None

    def hold(self, connection: HttpConnection, size: int) -> None:
        self._buffers.note(connection, size if connection in self._connections else 0, self.limits)

    def forget(self, connection: HttpConnection) -> None:
        self._connections.discard(connection)
        self._resting.pop(connection, None)
        self.hold(connection, 0)

    async def close(self) -> None:
        """Waits for the requests under way. aiohttp's own shutdown would stop reading an upload."""
        self._closing = True
        while self._connections:
            await asyncio.sleep(_LAST_CALL_SECONDS)
            for connection in [one for one in self._connections if one.is_idle]:
                connection.hang_up()

    async def _answer(self, handler: Handler, section: str | None, request: web.BaseRequest) -> web.StreamResponse:
        self._follow_config()
        connection, section = cast(HttpConnection, request.protocol), section or section_of(request, self._prefix)
        connection.begin(request, section)
        CLIENT.set(connection.client)
        self._resting.pop(connection, None)
        admitted = section in _NEVER_REFUSED or (
            connection.welcome and self.backlog.admits(connection.ticket, self.limits)
        )
        request[NOTE] = Note(overloaded=not admitted)
        try:
            response = await handler(request) if admitted or section == "sru" else _busy()
        except (ConnectionError, *CLIENT_FAULTS):
            response = web.Response(status=400, text="The request's body cannot be read\n")
            response.force_close()
        if self._closing or not connection.welcome:
            response.force_close()
        connection.body_bytes = response.content_length or 0  # a file has none yet, and is sent in pieces
        return response

    def _sweep(self) -> None:
        asyncio.get_running_loop().call_later(_SWEEP_SECONDS, self._sweep)
        self._follow_config()
        now = time.monotonic()
        for connection in list(self._connections):
            connection.check_time(now)

    def _follow_config(self) -> None:
        if (config := self._directory.config) is not self._config:
            self._config, self.limits, self._prefix = config, config.limits, unquote(path_prefix(config))


def _busy() -> web.Response:
    """Plain text, because a refusal must cost far less than an answer."""
    return web.Response(status=503, text=f"{Diagnostic('overloaded')}.\n", headers=RETRY_AFTER)


ADDRESS_BYTES = 1 << 16
HEADER_BYTES = 8190
CLIENT_FAULTS = (HttpProcessingError, web.RequestPayloadError)
_PROGRESS_BYTES = 4096  # a body that trickles in more slowly than this in `stalled_seconds` has stalled
_UNCOUNTED_BYTES = 16 << 10
_UNWELCOME_SECONDS = 2


class HttpConnection(web.RequestHandler):
    def __init__(self, clients: HttpClients, server: web.Server) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            access_log=None,  # type: ignore[arg-type]
            keepalive_timeout=1e8,  # `check_time` follows the limits as they change
            max_line_size=ADDRESS_BYTES,
            max_field_size=HEADER_BYTES,
        )
        self._clients = clients
        self.ticket = clients.backlog.ticket()
        self.since = time.monotonic()  # the last progress
        self.client = Client()
        self.welcome = True  # or else it is one too many, and gets one refusal
        self.body_bytes = 0  # of the latest response
        self._answering: web.BaseRequest | None = None
        self._section = ""
        self._received = 0  # bytes, since the last response
        self._unsent = 0  # bytes, when last looked at
        self._holding = False
        self._malformed = ""

    @property
    def is_idle(self) -> bool:
        return self._answering is None and not self._received

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._wire = cast(asyncio.Transport, transport)  # aiohttp forgets it while unsent bytes still hold it open
        self._peer = str((transport.get_extra_info("peername") or [""])[0])
        super().connection_made(transport)
        self.welcome = self._clients.admit(self)

    def data_received(self, data: bytes) -> None:
        if data:
            before, self._received = self._received, self._received + len(data)
            if self._answering is None:
                self.ticket = self._clients.backlog.ticket()
                if not before:
                    self.since = time.monotonic()
            elif before // _PROGRESS_BYTES != self._received // _PROGRESS_BYTES and not self._unsent:
                self.since = time.monotonic()
            if self._received > _UNCOUNTED_BYTES:
                self._account()
        super().data_received(data)

    def pause_writing(self) -> None:
        super().pause_writing()
        self._unsent, self.since = self._wire.get_write_buffer_size(), time.monotonic()
        self._account()

    def resume_writing(self) -> None:
        super().resume_writing()
        self._unsent, self.since = 0, time.monotonic()
        self._account()

    def connection_lost(self, error: BaseException | None) -> None:
        self.client.gone = True
        self._clients.forget(self)
        super().connection_lost(error)

    def begin(self, request: web.BaseRequest, section: str) -> None:
        self._answering, self._section, self.since = request, section, time.monotonic()

    def log_access(self, request: web.BaseRequest, response: web.StreamResponse, _seconds: float | None) -> None:
        """aiohttp calls it once the response has been written."""
        if request is self._answering:
            self._clients.report(served(request, self._section, response.status, time.perf_counter() - self.ticket[0]))
        else:
            self._report(self._malformed, "protocol-error")
        self._answering, self._received, self.since = None, 0, time.monotonic()
        self.ticket = self._clients.backlog.ticket()  # a pipelined request starts its wait only now
        self._clients.rest(self)
        if self._holding:
            self._account()

    def handle_error(
        self, request: web.BaseRequest, status: int = 500, exc: BaseException | None = None, message: str | None = None
    ) -> web.StreamResponse:
        self._malformed = type(exc).__name__  # its message quotes the request, which may hold a password
        return super().handle_error(request, status, exc, message)

    def log_exception(self, *arguments: Any, **options: Any) -> None:
        if not isinstance(options.get("exc_info"), CLIENT_FAULTS):
            super().log_exception(*arguments, **options)

    def check_time(self, now: float) -> None:
        limits, wire, request = self._clients.limits, self._wire, self._answering
        if (unsent := wire.get_write_buffer_size()) != self._unsent:
            self._unsent, self.since = unsent, now  # a slow reader is not a stalled one
            self._account()
        if request and not unsent and (request.content.is_eof() or not wire.is_reading()):
            self.since = now  # it waits for us
        waited = now - self.since
        if not (unsent or request or self._received):
            if waited > (limits.idle_seconds if self.welcome else _UNWELCOME_SECONDS):
                wire.close()
        elif waited > (limits.stalled_seconds if self.welcome else _UNWELCOME_SECONDS):
            self.drop("the response is not being read" if unsent else "the request came too slowly")

    def hang_up(self) -> None:
        self._wire.close()

    def drop(self, why: str) -> None:
        self._report(why, "dropped")
        self._wire.abort()

    def _account(self) -> None:
        # A body stays in memory until its last byte is sent. An upload goes to disk as it comes.
        size = max(self._unsent, self.body_bytes) if self._unsent else 0
        size += min(self._received, self._clients.limits.request_bytes)
        self._holding = size > 0
        self._clients.hold(self, size)

    def _report(self, detail: str, outcome: str) -> None:
        self._clients.report(Served("web", "connection", self._peer, detail, outcome, 0))
