"""A bound on the requests that wait for slow work."""

from collections.abc import Iterator
from contextlib import contextmanager

from zakros.config.settings.limits import Limits
from zakros.model.diagnostics import Diagnostic


class WaitingLine:
    """The requests that wait for one kind of slow work, or are at it."""

    def __init__(self) -> None:
        self._length = 0

    @contextmanager
    def joined(self, limits: Limits) -> Iterator[None]:
        if self._length >= limits.waiting_searches:
            raise Diagnostic("overloaded")
        self._length += 1
        try:
            yield
        finally:
            self._length -= 1
