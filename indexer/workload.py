"""Keeps cheap searches on the event loop and costly ones off it, within the limits on time and on waiting."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from zakros.config.settings.limits import Limits
from zakros.model.diagnostics import Diagnostic

T = TypeVar("T")
_THREADS = 8


class NeedsThread(Exception):
    """Work that began on the event loop turned out to be costly."""


class Budget:
    def __init__(self, seconds: float, on_loop: bool = False) -> None:
        self.on_loop = on_loop
        self.seconds = seconds
        self.deadline = time.monotonic() + seconds

    def costly(self) -> None:
        """Call before anything slow: the work then starts again in a thread."""
        if self.on_loop:
            raise NeedsThread

    def check(self) -> None:
        if time.monotonic() > self.deadline:
            raise Diagnostic("search-too-costly", f"the limit is {self.seconds:g} seconds")


class Workload:
    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_THREADS, thread_name_prefix="search")
        self._waiting = 0

    async def run(self, work: Callable[[Budget], T], limits: Limits) -> T:
        try:
            return work(Budget(limits.search_seconds, on_loop=True))
        except NeedsThread:
            pass
        if self._waiting >= limits.waiting_searches:
            raise Diagnostic("overloaded")
        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._pool, work, Budget(limits.search_seconds))
        finally:
            self._waiting -= 1
