"""Gives back what finished work left behind: memory, and the files of indexes that have been replaced."""

import ctypes
import gc
import sys
import time

_WORTH_SECONDS = 0.5
_QUIET_SECONDS = 0.02  # of processor time between two calls
_PERIOD_SECONDS = 600  # a release holds up a large catalogue's worker for a quarter of a second
_M_ARENA_MAX = -8  # from glibc's malloc.h


class SpareMemory:
    def __init__(self) -> None:
        """Make it before any thread. glibc would give each its own heap, which stays as large as it has ever been."""
        _ask_glibc("mallopt", _M_ARENA_MAX, 1)
        self._released = self._seen = time.process_time()
        self._due = time.monotonic() + _PERIOD_SECONDS

    def release_when_quiet(self) -> None:
        """Call a few times a second. After an index build, that is most of what the background process holds."""
        before, self._seen = self._seen, time.process_time()
        if self._seen - self._released > _WORTH_SECONDS and self._seen - before < _QUIET_SECONDS:
            self._release()

    def release_when_due(self) -> None:
        """Jinja's macros leave each page in a cycle, with the index that it searched. Python may not look for days."""
        if time.monotonic() > self._due:
            self._release()

    def _release(self) -> None:
        gc.collect()
        _ask_glibc("malloc_trim", 0)  # it keeps freed memory until asked
        self._released = self._seen = time.process_time()
        self._due = time.monotonic() + _PERIOD_SECONDS


def _ask_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
