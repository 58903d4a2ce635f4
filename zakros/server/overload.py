"""Bounds on what may wait in one worker: for the event loop, for a thread, and in memory."""

import time
from typing import Protocol

from zakros.config.settings.limits import Limits

RETRY_AFTER = {"Retry-After": "5"}
_MESSAGES_HELD = 4  # of the largest size: what all connections together may keep waiting in memory
_WARY_SECONDS, _WARY_SHARE = 1, 0.2

Ticket = tuple[float, int]  # when a request came, and how many had begun by then


class Backlog:
    """The requests that have been read and wait for the event loop, which runs cheap searches itself.

    Refusal takes both a long wait and a long line, so that neither a short burst nor one slow moment causes it.
    """

    def __init__(self) -> None:
        self._begun = 0
        self._wary_until = 0.0

    def ticket(self) -> Ticket:
        return time.perf_counter(), self._begun

    def admits(self, ticket: Ticket, limits: Limits) -> bool:
        if self._begun - ticket[1] >= limits.waiting_searches:
            now = time.perf_counter()
            # While an overload lasts, a long line only makes every answer late.
            if now - ticket[0] > limits.waiting_seconds * (_WARY_SHARE if now < self._wary_until else 1):
                self._wary_until = now + _WARY_SECONDS
                return False
        self._begun += 1
        return True


class Holder(Protocol):
    def drop(self, why: str) -> None: ...


class BufferBudget:
    """The bytes that connections have not yet sent or read. Past the total, the most stalled are dropped."""

    def __init__(self) -> None:
        self._held: dict[Holder, int] = {}  # the one that made progress longest ago is first
        self._total = 0

    def note(self, holder: Holder, size: int, limits: Limits) -> None:
        self._total += size - self._held.pop(holder, 0)
        if size:
            self._held[holder] = size
            most = _MESSAGES_HELD * max(limits.message_bytes, limits.request_bytes)
            while self._total > most and (stalled := next(iter(self._held))) is not holder:
                self._total -= self._held.pop(stalled)
                stalled.drop("too much is waiting to be sent or read")
