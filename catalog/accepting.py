"""Takes a listening socket's connections in batches.

uvloop takes one for each turn of the loop. Under load the rest would wait in the kernel, where nothing can refuse them.
"""

import asyncio
import logging
import resource
import socket
from collections.abc import Callable
from contextlib import suppress

_BATCH = 512
_PAUSE_SECONDS = 0.1
_SPARE_FILES = 100  # for the store, the indexes and the templates

_log = logging.getLogger(__name__)


class Acceptor:
    def __init__(self, listening: socket.socket, protocol_factory: Callable[[], asyncio.BaseProtocol]) -> None:
        self._listening = listening
        self._protocol_factory = protocol_factory
        self._loop = asyncio.get_running_loop()
        self._opening: set[asyncio.Task[None]] = set()
        self._warned = False
        listening.setblocking(False)
        self._listen()

    async def close(self) -> None:
        """Those who have already connected are still let in."""
        self._accept()
        self._loop.remove_reader(self._listening.fileno())
        self._listening.close()
        await asyncio.gather(*self._opening)

    def _listen(self) -> None:
        if self._listening.fileno() >= 0:
            self._loop.add_reader(self._listening.fileno(), self._accept)

    def _accept(self) -> None:
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        for _ in range(_BATCH):
            try:
                client = self._listening.accept()[0]
            except (BlockingIOError, ConnectionError):
                return
            except OSError as error:
                self._warn(str(error))
                self._loop.remove_reader(self._listening.fileno())
                self._loop.call_later(_PAUSE_SECONDS, self._listen)
                return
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
