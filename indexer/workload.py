"""Keeps cheap searches on the event loop and costly ones off it, within the limits on time and on waiting.

Work in a thread first has a short turn of processor time. What needs more goes on one piece at a time, so that slow
searches leave room for ordinary ones, and it ends when its client has gone.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from zakros.config.settings.limits import Limits
from zakros.model.diagnostics import Diagnostic

T = TypeVar("T")
_FIRST_TURNS = 8  # at once
_FIRST_TURN_SECONDS = 0.15
_SLOW_TURN_SECONDS = 0.25  # after which the next slow search has its turn
_LOOK_SECONDS = 0.05
_MOST_THREADS = 1000  # `limits.waiting_searches` is what bounds them


class NeedsThread(Exception):
    """Work that began on the event loop turned out to be costly."""


class Client:
    """Whoever waits for some work. It has one place in the queue, however many collections it searches."""

    def __init__(self) -> None:
        self.gone = False
        self.places: dict[Workload, asyncio.Semaphore] = {}


CLIENT: ContextVar[Client | None] = ContextVar("client", default=None)


@contextmanager
def as_one_client() -> Iterator[None]:
    """For work that fans out, where no connection has named its client."""
    token = CLIENT.set(CLIENT.get() or Client())
    try:
        yield
    finally:
        CLIENT.reset(token)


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
        """Call now and then in a long loop. It may pause for other searches."""
        if time.monotonic() > self.deadline:
            raise Diagnostic("search-too-costly", f"the limit is {self.seconds:g} seconds")


class _Turns(Budget):
    """The budget of work in a thread."""

    def __init__(self, seconds: float, client: Client, first: threading.Semaphore, slow: threading.Semaphore) -> None:
        super().__init__(seconds)
        self._client, self._first, self._slow = client, first, slow
        self._held: threading.Semaphore | None = None
        self._turn_ends = self._next_look = 0.0

    def run(self, work: Callable[[Budget], T]) -> T:
        try:
            self._take(self._first, _FIRST_TURN_SECONDS)
            return work(self)
        finally:
            self._give_up_turn()

    def check(self) -> None:
        if (now := time.monotonic()) < self._next_look:
            return
        super().check()
        self._next_look = now + _LOOK_SECONDS / 10
        if time.thread_time() > self._turn_ends:
            self._give_up_turn()
            time.sleep(0.001)  # or this thread would take the turn again before another woke
            self._take(self._slow, _SLOW_TURN_SECONDS)

    def _take(self, turns: threading.Semaphore, seconds: float) -> None:
        while not self._held:
            if self._client.gone and turns is self._slow:
                raise Diagnostic("search-too-costly", "its client has gone")
            if turns.acquire(timeout=_LOOK_SECONDS):
                self._held, self._turn_ends = turns, time.thread_time() + seconds
            super().check()

    def _give_up_turn(self) -> None:
        if held := self._held:
            self._held = None
            held.release()


class Workload:
    def __init__(self, at_once_for_a_client: int = 1) -> None:
        """More than one at once helps only where the work waits for another machine."""
        self._pool = ThreadPoolExecutor(_MOST_THREADS, thread_name_prefix="search")
        self._first, self._slow = threading.Semaphore(_FIRST_TURNS), threading.Semaphore(1)
        self._at_once = at_once_for_a_client
        self._waiting = 0

    async def run(self, work: Callable[[Budget], T], limits: Limits) -> T:
        try:
            return work(Budget(limits.search_seconds, on_loop=True))
        except NeedsThread:
            pass
        client = CLIENT.get() or Client()
        async with client.places.setdefault(self, asyncio.Semaphore(self._at_once)):
            if self._waiting >= limits.waiting_searches:
                raise Diagnostic("overloaded")
            self._waiting += 1
            try:
                budget = _Turns(limits.search_seconds, client, self._first, self._slow)
                return await asyncio.get_running_loop().run_in_executor(self._pool, budget.run, work)
            finally:
                self._waiting -= 1
