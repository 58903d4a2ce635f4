"""The Z39.50 port: its connections, and the limits that hold across them."""

import asyncio
import socket
import time
from collections.abc import Callable

from catalog.service import Service
from zserver.connection import LINGER_SECONDS, Connection
from zserver.pdu.session import CloseReason

_BACKLOG = 1024
_SWEEP_SECONDS = 0.25
_LONG_WORK_AT_ONCE = 2
_MESSAGES_HELD = 4  # of the largest size: what all connections together may keep waiting in memory


class Listener:
    def __init__(self, service: Service, http_protocol_factory: Callable[[], asyncio.Protocol]) -> None:
        self.service = service
        self.http_protocol_factory = http_protocol_factory
        self.long_work = asyncio.Semaphore(_LONG_WORK_AT_ONCE)
        self._limits = service.directory.config.limits
        self._connections: set[Connection] = set()
        self._held: dict[Connection, int] = {}  # the one that made progress longest ago is first
        self._all_held = 0

    async def listen(self, sock: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(lambda: Connection(self), sock=sock, backlog=_BACKLOG)
        self._sweep()

    def admit(self, connection: Connection) -> bool:
        if len(self._connections) >= self._limits.connections:
            return False
        self._connections.add(connection)
        return True

    def forget(self, connection: Connection) -> None:
        self._connections.discard(connection)
        self.hold(connection, 0)

    def hold(self, connection: Connection, size: int) -> None:
        """Notes the bytes that a connection has not yet sent or read. Past the total, the most stalled are dropped."""
        self._all_held += size - self._held.pop(connection, 0)
        if size:
            self._held[connection] = size
            most = _MESSAGES_HELD * max(self._limits.message_bytes, self._limits.request_bytes)
            while self._all_held > most and (stalled := next(iter(self._held))) is not connection:
                self._all_held -= self._held.pop(stalled)
                stalled.drop("too much is waiting to be sent or read")

    async def close(self) -> None:
        """Finishes the requests under way, then tells every client of the shutdown."""
        self._server.close()
        for connection in list(self._connections):
            connection.end(CloseReason.SHUTDOWN, "the server is shutting down")
        deadline = time.monotonic() + self._limits.search_seconds + LINGER_SECONDS
        while self._connections and time.monotonic() < deadline:
            await asyncio.sleep(0.01)
        for connection in list(self._connections):
            connection.drop("the server is shutting down")
        self._sweeper.cancel()

    def _sweep(self) -> None:
        self._sweeper = asyncio.get_running_loop().call_later(_SWEEP_SECONDS, self._sweep)
        self._limits, now = self.service.directory.config.limits, time.monotonic()
        for connection in list(self._connections):
            connection.check_time(now, self._limits.idle_seconds)


async def start(
    service: Service, sock: socket.socket, http_protocol_factory: Callable[[], asyncio.Protocol]
) -> Listener:
    listener = Listener(service, http_protocol_factory)
    await listener.listen(sock)
    return listener
