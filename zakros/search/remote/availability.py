"""Keeps a server that is slow or hung from holding up the answers of the others."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from zakros.model.diagnostics import Diagnostic
from zakros.net.deadline import NoAnswer
from zakros.store.files import write_atomically

T = TypeVar("T")

STILL_SEARCHING = "still-searching"
_DOWN_SECONDS = 60
_TRIAL_SECONDS = 0.25  # how long a request waits to see whether a server that was down is back
_KEPT_SECONDS = 30  # a late answer waits so long for the page that asks for it again


class Availability:
    """Of one server. The file tells the other workers that it is down."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._down_since = 0.0
        self._cause = ""
        self._running: set[asyncio.Task[Any]] = set()
        self._late: dict[Hashable, asyncio.Task[Any]] = {}

    async def ask(self, work: Callable[[], Awaitable[T]], patience: float | None = None, key: Hashable = None) -> T:
        """Raises `still-searching` after `patience` seconds. The work goes on, and a call with its `key` joins it."""
        is_down = 0 <= time.time() - self._down_since < _DOWN_SECONDS
        seconds = _TRIAL_SECONDS if is_down else patience
        task: asyncio.Task[T] | None = self._late.get(key) if key else None
        if task and (task.done() or seconds is None):
            return await asyncio.shield(task)
        if seconds is None:
            return await self._watched(work)
        if all(late.done() for late in self._late.values()):  # otherwise this would only wait behind that one
            self._running.add(task := asyncio.create_task(self._watched(work)))
            task.add_done_callback(self._ended)
            await asyncio.wait([task], timeout=seconds)
            if task.done():
                return task.result()
            self._late[key or task] = task
        raise Diagnostic("database-offline", self._cause) if is_down else Diagnostic(STILL_SEARCHING)

    def reread(self) -> None:
        """Takes in what the other workers have found."""
        try:
            if (written := self._file.stat().st_mtime) != self._down_since:
                self._down_since, self._cause = written, self._file.read_text("utf-8", "replace")
        except OSError:
            self._down_since = 0

    def close(self) -> None:
        for task in self._running:
            task.cancel()

    async def _watched(self, work: Callable[[], Awaitable[T]]) -> T:
        """Only silence is remembered. Any other failure comes quickly, and so costs nothing."""
        try:
            answer = await work()
        except NoAnswer as failure:
            self._down_since, self._cause = time.time(), failure.detail
            with suppress(OSError):
                write_atomically(self._file, failure.detail)
            raise
        except Diagnostic:
            self._is_back()
            raise
        self._is_back()
        return answer

    def _is_back(self) -> None:
        if self._down_since:
            self._down_since = 0
            with suppress(OSError):
                self._file.unlink()

    def _ended(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        if task.cancelled() or task.exception():
            self._forget(task)
        elif task in self._late.values():
            asyncio.get_running_loop().call_later(_KEPT_SECONDS, self._forget, task)

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._late = {key: late for key, late in self._late.items() if late is not task}
