"""The Z39.50 port: its connections, and the limits that hold across them."""

import asyncio
import socket
import time
from collections.abc import Callable

from zakros.server.accepting import Acceptor
from zakros.server.overload import Holdings
from zakros.server.service import Service
from zakros.zserver.association import Association
from zakros.zserver.connection import LINGER_SECONDS, Connection
from zakros.zserver.pdu.session import CloseReason

_SWEEP_SECONDS = 0.25
_LONG_WORK_AT_ONCE = 2
_REPORT_SECONDS = 0.05


class Listener:
    def __init__(self, service: Service, http_protocol_factory: Callable[[], asyncio.Protocol]) -> None:
        self.service = service
        self.http_protocol_factory = http_protocol_factory
        self.long_work = asyncio.Semaphore(_LONG_WORK_AT_ONCE)
        self._limits = service.directory.config.limits
        self._connections: set[Connection] = set()
        self._holdings = Holdings()
        self._unreported: dict[Association, None] = {}

    def __len__(self) -> int:
        return len(self._connections)

    async def listen(self, sock: socket.socket) -> None:
        self._acceptor = Acceptor(sock, lambda: Connection(self), self.service.turns)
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
        self._holdings.note(connection, size, self._limits)

    def report_soon(self, association: Association) -> None:
        """A client on this machine would otherwise wait for the log, and several lines cost little more than one."""
        if not self._unreported:
            asyncio.get_running_loop().call_later(_REPORT_SECONDS, self.report_waiting)
        self._unreported[association] = None

    def report_waiting(self) -> None:
        waiting, self._unreported = self._unreported, {}
        for association in waiting:
            association.report()

    async def close(self) -> None:
        """Finishes the requests under way, then tells every client of the shutdown."""
        await self._acceptor.close()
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
