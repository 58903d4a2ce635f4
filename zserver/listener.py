"""The Z39.50 port: its connections, and the limits that hold across them."""

from __future__ import annotations

import asyncio
import logging
import socket
import time
from collections.abc import Callable
from typing import cast

from zakros.indexer.workload import CLIENT, Client
from zakros.server.accepting import Acceptor
from zakros.server.overload import BufferBudget
from zakros.server.service import Served, Service
from zakros.zserver.association import Association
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
        self._buffers = BufferBudget()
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
        self._buffers.note(connection, size, self._limits)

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


# After our Close, input is read and dropped for so long: closing on unread bytes would reset the connection.
LINGER_SECONDS = 2
_UNREAD_BYTES = 16 << 10  # past this, more is read only to complete a request
_HTTP_METHODS = (b"GET ", b"POST ", b"HEAD ", b"OPTIONS ")

_log = logging.getLogger(__name__)


class Connection(asyncio.Protocol):
    """Answers requests one at a time, in their order, from one task. One that opens with HTTP is passed on to SRU."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._client = Client()
        self._task: asyncio.Task[None] | None = None
        self._wakeup: asyncio.Future[None] | None = None  # set while the task waits for the client
        self._since = time.monotonic()  # the last progress; bytes of a request that trickle in are none
        self._ending: tuple[CloseReason, str] | None = None
        self._unsent = 0  # bytes, when last looked at
        self._paused = self._holding = self._input_ended = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._peer = str((transport.get_extra_info("peername") or [""])[0])
        self._association = Association(self._listener.service, self._peer, self._listener.long_work)
        if not self._listener.admit(self):
            self._report("too many connections", "overloaded")
            self._transport.write(self._association.close(CloseReason.RESOURCES, "too many connections"))
            self._transport.close()

    def data_received(self, data: bytes) -> None:
        association = self._association
        if self._wakeup and not self._unsent and (response := association.respond_at_once(data)):
            self._send(response)
            self._listener.report_soon(association)
        elif self._task is None and any(method.startswith(data[: len(method)]) for method in _HTTP_METHODS):
            self._listener.forget(self)
            http = self._listener.http_protocol_factory()
            self._transport.set_protocol(http)
            http.connection_made(self._transport)
            http.data_received(data)
        elif not association.closed:
            if self._task is None:
                # With no buffer allowed, uvloop sends at once, and says so when the client does not keep up.
                self._transport.set_write_buffer_limits(0)
                self._task = self._loop.create_task(self._serve())
            association.receive(data)
            if association.unread_bytes > _UNREAD_BYTES:
                self._paused = True
                self._transport.pause_reading()
                self._account()
            self._wake()

    def eof_received(self) -> bool | None:
        """Requests that came before the end are still answered, unless they are slow: the client may be gone."""
        self._input_ended = self._client.gone = True
        self._wake()
        return self._task is not None and not self._association.closed

    def pause_writing(self) -> None:
        self._unsent = self._transport.get_write_buffer_size()
        self._account()

    def resume_writing(self) -> None:
        self._unsent = 0
        self._association.join_backlog()
        self._account()
        self._wake()

    def connection_lost(self, error: Exception | None) -> None:
        self._client.gone = True
        self._listener.forget(self)
        self._association.report()
        self._wake()

    def end(self, reason: CloseReason, message: str) -> None:
        """Sends Close, after the response that is being made."""
        self._ending = reason, message
        if self._association.closed:
            self._transport.close()
        elif self._task is None:
            self._hang_up(self._association.close(reason, message))
        self._wake()

    def drop(self, why: str) -> None:
        self._report(why, "dropped")
        self._transport.abort()
        if self._task:
            self._task.cancel()

    def check_time(self, now: float, idle_seconds: float) -> None:
        if self._unsent and 0 < (unsent := self._transport.get_write_buffer_size()) < self._unsent:
            self._unsent, self._since = unsent, now  # a slow reader is not an idle one
            self._account()
        waited = now - self._since
        if self._association.closed or (self._unsent and self._ending):
            if waited > LINGER_SECONDS:
                self._transport.abort()
        elif waited > idle_seconds and (self._wakeup or self._task is None):
            self.end(CloseReason.IDLE, f"no request for {idle_seconds:g} seconds")

    async def _serve(self) -> None:
        association, transport = self._association, self._transport
        CLIENT.set(self._client)
        try:
            while not transport.is_closing():
                if self._unsent:
                    await self._wait()
                elif self._ending:
                    return self._hang_up(association.close(*self._ending))
                elif association.unread_bytes and (response := await association.respond()) is not None:
                    if association.closed:
                        return self._hang_up(response)
                    self._send(response)
                    del response  # or an idle connection would keep its last page
                    if association.unread_bytes:  # a client that sends many requests at once takes turns with the rest
                        self._listener.report_waiting()
                        association.report()
                        association.join_backlog()
                        await asyncio.sleep(0)
                    else:
                        await association.read_ahead()
                        self._listener.report_soon(association)
                elif self._input_ended:
                    association.close(CloseReason.FINISHED)
                    transport.close()
                elif not self._ending:
                    self._resume_reading()
                    await self._wait()
        except Exception:
            _log.exception("a Z39.50 connection failed")
            self._hang_up(association.close(CloseReason.SYSTEM_PROBLEM))
        finally:
            association.report()

    def _send(self, response: bytes) -> None:
        self._since = time.monotonic()
        if not self._transport.is_closing():
            self._transport.write(response)
            if self._holding:
                self._account()

    def _account(self) -> None:
        size = 0 if self._transport.is_closing() else self._unsent + self._association.unread_bytes
        self._holding = size > 0
        self._listener.hold(self, size)

    def _wait(self) -> asyncio.Future[None]:
        self._wakeup = self._loop.create_future()
        if self._transport.is_closing():  # it was lost while the task was busy
            self._wakeup.set_result(None)
        return self._wakeup

    def _wake(self) -> None:
        wakeup, self._wakeup = self._wakeup, None
        if wakeup and not wakeup.done():
            wakeup.set_result(None)

    def _resume_reading(self) -> None:
        if self._paused and not self._transport.is_closing():
            self._paused = False
            self._transport.resume_reading()

    def _hang_up(self, last: bytes) -> None:
        self._send(last)
        if self._input_ended or (self._ending and not self._association.unread_bytes):
            self._transport.close()
        elif not self._transport.is_closing():
            self._resume_reading()
            self._transport.write_eof()

    def _report(self, detail: str, outcome: str) -> None:
        self._listener.service.report(Served("z3950", "connection", self._peer, detail, outcome, 0))
