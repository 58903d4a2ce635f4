"""Starts the workers and the keeper, replaces one that dies, and stops them all on a signal."""

import gc
import logging
import os
import resource
import signal
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from catalog.paging import PagingPins
from zakros.serving.ports import bind_ports
from zakros.workspace import Workspace

log = logging.getLogger(__name__)
_STOP_SIGNALS = {signal.SIGTERM, signal.SIGINT}
_GRACE_SECONDS = 30


class Supervisor:
    def __init__(self, root: Path, flags: Mapping[str, Any]) -> None:
        self._workspace = Workspace(root)
        self._workspace.store.database.close()  # opened to refuse a bad store now, and closed before any fork
        given = {flag: value for flag, value in flags.items() if value is not None}
        self._settings = replace(self._workspace.config.settings.server, **given)
        self.ports = bind_ports(self._settings)
        self._children: dict[int, tuple[Callable[[], None], float]] = {}

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *error: object) -> None:
        self.ports.close()

    def run(self) -> None:
        from zakros.serving.keeper import keep
        from zakros.serving.worker import work

        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 1 << 16) if most > 0 else 1 << 16, most))
        pins = PagingPins()
        gc.freeze()  # or each worker's first collection would copy the pages that they share
        signal.pthread_sigmask(signal.SIG_BLOCK, {*_STOP_SIGNALS, signal.SIGCHLD})
        for _ in range(self._settings.workers or min(os.cpu_count() or 1, 8)):
            self._start(partial(work, self._workspace, self.ports, pins))
        self._start(partial(keep, self._workspace, self.ports))
        try:
            while signal.sigwait({*_STOP_SIGNALS, signal.SIGCHLD}) == signal.SIGCHLD:
                for job, started, status in self._ended():
                    log.warning("a process ended with status %s; starting another", status)
                    time.sleep(max(0, started + 1 - time.monotonic()))
                    self._start(job)
        finally:
            self._stop()

    def _start(self, job: Callable[[], None]) -> None:
        sys.stdout.flush()
        if pid := os.fork():
            self._children[pid] = job, time.monotonic()
            return
        status = 1
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the supervisor answers it
            signal.pthread_sigmask(signal.SIG_SETMASK, ())
            job()
            status = 0
        except Exception:
            log.exception("internal fault")
        finally:
            os._exit(status)

    def _ended(self) -> list[tuple[Callable[[], None], float, int]]:
        ended = []
        for pid in list(self._children):
            found, status = os.waitpid(pid, os.WNOHANG)
            if found:
                ended.append((*self._children.pop(pid), os.waitstatus_to_exitcode(status)))
        return ended

    def _stop(self) -> None:
        self.ports.close()
        for pid in self._children:
            os.kill(pid, signal.SIGTERM)
        deadline = time.monotonic() + _GRACE_SECONDS
        while self._children and time.monotonic() < deadline:
            time.sleep(0.02)
            self._ended()
        for pid in self._children:
            os.kill(pid, signal.SIGKILL)
