"""One client of the Z39.50 port: the asyncio shell around its association."""

from __future__ import annotations

import asyncio
import logging
import time
from typing import TYPE_CHECKING, cast

from zakros.server.service import Served
from zakros.zserver.association import Association
from zakros.zserver.pdu.session import CloseReason

if TYPE_CHECKING:
    from zakros.zserver.listener import Listener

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
        """Requests that came before the end are still answered."""
        self._input_ended = True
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
