"""Takes a listening socket's connections in batches.

uvloop takes one for each turn of the loop. Under load the rest would wait in the kernel, where nothing can refuse them.
Workers take turns, or the quickest would get all of a group of clients that connect together and then stay.
"""

import asyncio
import logging
import mmap
import resource
import select
import socket
import time
from collections.abc import Callable
from contextlib import suppress

_BATCH = 512
_PAUSE_SECONDS = 0.1
_TURN_SECONDS = 0.002
_SPARE_FILES = 100  # for the store, the indexes and the templates

_log = logging.getLogger(__name__)


class Turns:
    """When each worker last took a connection, in memory that they share. By default there is one worker."""

    def __init__(self, times: "memoryview[float] | None" = None, own: int = 0) -> None:
        self._times = memoryview(bytearray(8)).cast("d") if times is None else times
        self._own = own

    @classmethod
    def among(cls, workers: int) -> list["Turns"]:
        times = memoryview(mmap.mmap(-1, 8 * workers)).cast("d")
        return [cls(times, own) for own in range(workers)]

    @property
    def is_own(self) -> bool:
        return self._times[self._own] <= min(self._times)

    @property
    def are_shared(self) -> bool:
        return len(self._times) > 1

    def take(self) -> None:
        self._times[self._own] = time.monotonic()


class Acceptor:
    def __init__(
        self, listening: socket.socket, protocol_factory: Callable[[], asyncio.BaseProtocol], turns: Turns
    ) -> None:
        self._turns = turns
        self._share = 1  # it grows for as long as connections are left waiting
        self._waiting = select.poll()
        self._waiting.register(listening, select.POLLIN)
        self._listening = listening
        self._protocol_factory = protocol_factory
        self._loop = asyncio.get_running_loop()
        self._opening: set[asyncio.Task[None]] = set()
        self._warned = False
        listening.setblocking(False)
        self._listen()

    async def close(self) -> None:
        """Those who have already connected are still let in."""
        self._accept(_BATCH)
        self._loop.remove_reader(self._listening.fileno())
        self._listening.close()
        await asyncio.gather(*self._opening)

    def _listen(self) -> None:
        if self._listening.fileno() >= 0:
            self._loop.add_reader(self._listening.fileno(), self._on_waiting)

    def _on_waiting(self) -> None:
        if not self._turns.is_own:
            self._loop.remove_reader(self._listening.fileno())
            self._loop.call_later(_TURN_SECONDS, self._after_others)
            return
        self._accept(self._share if self._turns.are_shared else _BATCH)
        self._share = min(2 * self._share, _BATCH) if self._waiting.poll(0) else 1

    def _after_others(self) -> None:
        self._listen()
        if not self._turns.is_own and self._listening.fileno() >= 0:  # the one whose turn it is is busy, or gone
            self._accept(_BATCH)

    def _accept(self, most: int) -> None:
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        for _ in range(most):
            try:
                client = self._listening.accept()[0]
            except (BlockingIOError, ConnectionError):
                return
            except OSError as error:
                self._warn(str(error))
                self._loop.remove_reader(self._listening.fileno())
                self._loop.call_later(_PAUSE_SECONDS, self._listen)
                return
            self._turns.take()
            if 0 < most_files < client.fileno() + _SPARE_FILES:  # a new file gets the lowest free number
                self._warn(f"this process may open only {most_files} files (ulimit -n)")
                client.close()
            else:
                task = self._loop.create_task(self._open(client))
                self._opening.add(task)
                task.add_done_callback(self._opening.discard)

    async def _open(self, client: socket.socket) -> None:
        with suppress(OSError):  # it has already hung up
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await self._loop.connect_accepted_socket(self._protocol_factory, client)

    def _warn(self, cause: str) -> None:
        if not self._warned:
            _log.warning("connections are being turned away: %s", cause)
        self._warned = True
