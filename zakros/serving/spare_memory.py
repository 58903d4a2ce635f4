"""Gives back the memory that finished work left behind: after an index build, most of what the keeper holds."""

import ctypes
import gc
import time

_WORTH_SECONDS = 0.5
_QUIET_SECONDS = 0.02  # of processor time between two calls


class SpareMemory:
    def __init__(self) -> None:
        self._released = self._seen = time.process_time()

    def release_when_quiet(self) -> None:
        """Call a few times a second."""
        before, self._seen = self._seen, time.process_time()
        if self._seen - self._released > _WORTH_SECONDS and self._seen - before < _QUIET_SECONDS:
            gc.collect()
            if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # glibc keeps freed memory until asked
                trim(0)
            self._released = self._seen = time.process_time()
