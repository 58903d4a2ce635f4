"""One place among the supervisor's processes: who fills it, and when it is filled again."""

import logging
import os
import signal
import time
from collections.abc import Callable

from zakros.app.serving.counters import Cell, Row
from zakros.app.serving.log import Log
from zakros.model.errors import ZakrosError

FAILED_STARTS = 5
STUCK_SECONDS = 120
_STEADY_SECONDS = 10  # one that lasted so long is replaced at once
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 10

_log = logging.getLogger(__name__)


class Child:
    def __init__(self, job: Callable[[], None], row: Row, log: Log, is_worker: bool) -> None:
        self.pid = 0
        self.due = 0.0  # while it has no process: when the next may start
        self._job, self._cells, self._log, self._is_worker = job, row.cells, log, is_worker
        self._started = self._pause = self._heartbeats = 0.0
        self._failed_starts = self._silent_seconds = 0

    def start(self) -> None:
        self._started, self._silent_seconds = time.monotonic(), 0
        try:
            self.pid = os.fork()
        except OSError as error:
            return self._replace(f"could not be forked ({error.strerror})")
        if self.pid:
            return
        status = 1
        try:
            self._log.take_warnings()
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the supervisor answers it
            signal.pthread_sigmask(signal.SIG_SETMASK, ())
            self._job()
            status = 0
        except Exception as error:
            _log.error("%s", error, exc_info=not isinstance(error, ZakrosError | OSError))
        finally:
            os._exit(status)

    def ending(self) -> str | None:
        """How its process ended, if it just has."""
        found, status = os.waitpid(self.pid, os.WNOHANG) if self.pid else (0, 0)
        if not found:
            return None
        self.pid, code = 0, os.waitstatus_to_exitcode(status)
        return f"ended with status {code}" if code >= 0 else f"was ended by signal {-code}"

    def tend(self) -> None:
        if ending := self.ending():
            self._replace(ending)
        if not self.pid and time.monotonic() >= self.due:
            self.start()

    def feel_pulse(self) -> None:
        """Call once a second. Calls are counted, not time, so that a suspended server is not taken for a stuck one."""
        before, self._heartbeats = self._heartbeats, self._cells[Cell.HEARTBEATS]
        self._silent_seconds = self._silent_seconds + 1 if before == self._heartbeats else 0
        if self._is_worker and self.pid and self._silent_seconds == STUCK_SECONDS:
            _log.error("a worker has answered nothing for %s seconds", STUCK_SECONDS)
            self.signal(signal.SIGKILL)

    def signal(self, number: int) -> None:
        if self.pid:
            os.kill(self.pid, number)

    def _replace(self, ending: str) -> None:
        cells, now = self._cells, time.monotonic()
        self._failed_starts = self._failed_starts + 1 if self._is_worker and not cells[Cell.HEARTBEATS] else 0
        if self._failed_starts == FAILED_STARTS:
            raise ZakrosError(f"a worker failed to start {FAILED_STARTS} times in a row; the log above says why")
        _log.warning("%s %s; starting another", "a worker" if self._is_worker else "the background process", ending)
        cells[Cell.HEARTBEATS] = cells[Cell.Z3950_CONNECTIONS] = cells[Cell.HTTP_CONNECTIONS] = 0
        cells[Cell.RESTARTS] += 1
        steady = now - self._started > _STEADY_SECONDS
        self._pause = 0 if steady else min(2 * self._pause or _FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS)
        self.due = now + self._pause
