"""The Z39.50 port: the asyncio shell around each association."""

import asyncio
import logging
import socket
import time
from collections.abc import Callable
from typing import cast

from catalog.service import Served, Service
from zserver.association import Association
from zserver.pdu.session import CloseReason

_BACKLOG = 1024
_SWEEP_SECONDS = 0.5
# After our Close, input is read and dropped for so long: closing on unread bytes would reset the connection.
_LINGER_SECONDS = 2

_log = logging.getLogger(__name__)


class Listener:
    def __init__(self, service: Service, http_protocol_factory: Callable[[], asyncio.Protocol]) -> None:
        self.service = service
        self.http_protocol_factory = http_protocol_factory
        self.connections: set[_Connection] = set()
        self.handed_over: set[asyncio.Transport] = set()
        self._server: asyncio.Server | None = None
        self._sweeper: asyncio.TimerHandle | None = None

    async def listen(self, sock: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        self._server = await loop.create_server(lambda: _Connection(self), sock=sock, backlog=_BACKLOG)
        self._sweep()

    @property
    def full(self) -> bool:
        most = self.service.directory.config.limits.connections
        if len(self.connections) + len(self.handed_over) >= most:
            self._forget_closed_http()
        return len(self.connections) + len(self.handed_over) >= most

    async def close(self) -> None:
        """Finishes the requests under way, then tells every client of the shutdown."""
        if self._server and self._sweeper:
            self._server.close()
            for connection in list(self.connections):
                connection.end(CloseReason.SHUTDOWN, "the server is shutting down")
            deadline = time.monotonic() + self.service.directory.config.limits.search_seconds + _LINGER_SECONDS
            while self.connections and time.monotonic() < deadline:
                await asyncio.sleep(0.01)
            for connection in list(self.connections):
                connection.abort()
            self._sweeper.cancel()

    def _sweep(self) -> None:
        self._sweeper = asyncio.get_running_loop().call_later(_SWEEP_SECONDS, self._sweep)
        now, idle_seconds = time.monotonic(), self.service.directory.config.limits.idle_seconds
        for connection in list(self.connections):
            connection.check_time(now, idle_seconds)
        self._forget_closed_http()

    def _forget_closed_http(self) -> None:
        self.handed_over = {transport for transport in self.handed_over if not transport.is_closing()}


async def start(
    service: Service, sock: socket.socket, http_protocol_factory: Callable[[], asyncio.Protocol]
) -> Listener:
    listener = Listener(service, http_protocol_factory)
    await listener.listen(sock)
    return listener


class _Connection(asyncio.Protocol):
    """Answers requests one at a time, in their order, from one task that lives as long as the connection."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._task: asyncio.Task[None] | None = None
        self._wakeup: asyncio.Future[None] | None = None  # set while the task waits for the client
        self._since = time.monotonic()  # the last response; bytes that trickle in do not count as activity
        self._most_unread = listener.service.directory.config.limits.request_bytes
        self._ending: tuple[CloseReason, str] | None = None
        self._unsent = self._paused = self._input_ended = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        peer = str((transport.get_extra_info("peername") or [""])[0])
        self._association = Association(self._listener.service, peer)
        if self._listener.full:
            self._listener.service.report(Served("z3950", "connect", peer, "too many connections", "overloaded", 0))
            self._transport.write(self._association.close(CloseReason.RESOURCES, "too many connections"))
            self._transport.close()
        else:
            self._listener.connections.add(self)

    def data_received(self, data: bytes) -> None:
        if self._association.closed:
            return
        if self._task is None:
            if data[:1].isupper():  # an HTTP method; every PDU starts with a byte above 127
                self._hand_over(data)
                return
            # With no buffer allowed, uvloop sends at once, and says so when the client does not keep up.
            self._transport.set_write_buffer_limits(0)
            self._task = self._loop.create_task(self._serve())
        self._association.receive(data)
        if self._association.unread_bytes > self._most_unread and not self._paused:
            self._paused = True
            self._transport.pause_reading()
        self._wake()

    def eof_received(self) -> bool:
        """Requests that came before the end are still answered."""
        self._input_ended = True
        self._wake()
        return self._task is not None and not self._association.closed

    def pause_writing(self) -> None:
        self._unsent = True

    def resume_writing(self) -> None:
        self._unsent = False
        self._wake()

    def connection_lost(self, error: Exception | None) -> None:
        self._listener.connections.discard(self)
        self._wake()

    def end(self, reason: CloseReason, message: str) -> None:
        """Sends Close, after the response that is being made."""
        self._ending = reason, message
        if self._association.closed:
            self._transport.close()
        elif self._task is None:
            self._hang_up(self._association.close(reason, message))
        self._wake()

    def abort(self) -> None:
        self._transport.abort()
        if self._task:
            self._task.cancel()

    def check_time(self, now: float, idle_seconds: float) -> None:
        waited = now - self._since
        if self._association.closed:
            if waited > _LINGER_SECONDS:
                self._transport.abort()
        elif self._unsent and self._ending and waited > _LINGER_SECONDS:
            self._transport.abort()
        elif waited > idle_seconds and (self._wakeup or self._task is None):
            self.end(CloseReason.IDLE, f"no request for {idle_seconds:g} seconds")

    async def _serve(self) -> None:
        association, transport = self._association, self._transport
        try:
            while not transport.is_closing():
                if self._unsent:
                    await self._wait()
                elif self._ending:
                    return self._hang_up(association.close(*self._ending))
                elif association.unread_bytes and (response := await association.respond()) is not None:
                    if association.closed:
                        return self._hang_up(response)
                    if not transport.is_closing():
                        transport.write(response)
                    self._since = time.monotonic()
                    # A client that sends many requests at once takes turns with the others.
                    await (asyncio.sleep(0) if association.unread_bytes else association.read_ahead())
                elif self._input_ended:
                    association.close(CloseReason.FINISHED)
                    transport.close()
                else:
                    self._resume_reading()
                    await self._wait()
        except Exception:
            _log.exception("a Z39.50 connection failed")
            self._hang_up(association.close(CloseReason.SYSTEM_PROBLEM))

    def _wait(self) -> asyncio.Future[None]:
        self._wakeup = self._loop.create_future()
        return self._wakeup

    def _wake(self) -> None:
        wakeup, self._wakeup = self._wakeup, None
        if wakeup and not wakeup.done():
            wakeup.set_result(None)

    def _resume_reading(self) -> None:
        if self._paused:
            self._paused = False
            self._transport.resume_reading()

    def _hang_up(self, last: bytes) -> None:
        self._since = time.monotonic()
        if self._transport.is_closing():
            return
        self._transport.write(last)
        if self._input_ended or (self._ending and not self._association.unread_bytes):
            self._transport.close()
        elif not self._transport.is_closing():
            self._resume_reading()
            self._transport.write_eof()

    def _hand_over(self, data: bytes) -> None:
        self._listener.connections.discard(self)
        self._listener.handed_over.add(self._transport)
        protocol = self._listener.http_protocol_factory()
        self._transport.set_protocol(protocol)
        protocol.connection_made(self._transport)
        protocol.data_received(data)
