"""A worker's HTTP connections, on both ports, and the limits that hold across them."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import cast
from urllib.parse import unquote

from aiohttp import web

from zakros.app.serving.http_connection import CLIENT_FAULTS, HttpConnection
from zakros.app.serving.http_requests import section_of
from zakros.config.configuration import Config
from zakros.gateway.site.page import path_prefix
from zakros.model.diagnostics import Diagnostic
from zakros.server.http_note import NOTE, Note
from zakros.server.overload import RETRY_AFTER, Holdings
from zakros.server.service import Service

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
        self._holdings = Holdings()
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
        self._holdings.note(connection, size if connection in self._connections else 0, self.limits)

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
