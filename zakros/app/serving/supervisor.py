"""Starts the workers and the background process, replaces one that dies, and stops them all on a signal."""

import gc
import logging
import os
import resource
import signal
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from zakros.accounts import openid
from zakros.app.serving.background import keep
from zakros.app.serving.children import Child
from zakros.app.serving.counters import Counters
from zakros.app.serving.log import Log, LogPipe
from zakros.app.serving.ports import bind_ports
from zakros.app.serving.worker import FINISH_SECONDS, Shared, work
from zakros.app.workspace import Workspace
from zakros.indexer.searching.paging import PagingPins
from zakros.model.errors import ZakrosError
from zakros.server.accepting import Turns

_log = logging.getLogger(__name__)
_WAKING_SIGNALS = {signal.SIGCHLD, signal.SIGALRM}
_SIGNALS = {signal.SIGTERM, signal.SIGINT, *_WAKING_SIGNALS}
_TICKS_A_SECOND = 4
_GRACE_SECONDS = FINISH_SECONDS + 3
_MOST_FILES = 1 << 16


class Supervisor:
    def __init__(self, root: Path, flags: Mapping[str, Any]) -> None:
        self._workspace = Workspace(root)
        self._workspace.store.database.close()  # opened to refuse a bad store now, and closed before any fork
        given = {flag: value for flag, value in flags.items() if value is not None}
        self._settings = replace(self._workspace.config.settings.server, **given)
        self.ports = bind_ports(self._settings)

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *error: object) -> None:
        self.ports.close()

    def run(self) -> None:
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, _MOST_FILES) if most > 0 else _MOST_FILES, most))
        signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)  # before the log's thread starts, which must not get them
        with closing(LogPipe()) as pipe:
            children = self._children(pipe)
            gc.freeze()  # or each worker's first collection would copy the pages that they share
            try:
                _supervise(children, self._workspace)
            finally:
                self.ports.close()
                _stop(children)

    def _children(self, pipe: LogPipe) -> list[Child]:
        workers = self._settings.workers or min(os.cpu_count() or 1, 8)
        counters = Counters(workers + 2)
        (_, own_log), background, *others = ((row, Log(pipe, self._settings.log, row)) for row in counters.rows)
        own_log.take_warnings()
        if self._workspace.config.settings.oidc.issuer and not openid.is_installed():
            _log.warning("%s", openid.EXTRA_MISSING)
        serve = partial(work, Shared(self._workspace, self.ports, PagingPins(), counters))
        places = zip(others, Turns.among(workers), strict=True)
        return [
            *(Child(partial(serve, row, log, turns), row, log, is_worker=True) for (row, log), turns in places),
            Child(partial(keep, self._workspace, self.ports), *background, is_worker=False),
        ]


def _supervise(children: list[Child], workspace: Workspace) -> None:
    signal.setitimer(signal.ITIMER_REAL, 1 / _TICKS_A_SECOND, 1 / _TICKS_A_SECOND)
    ticks, received = 0, signal.SIGCHLD
    while received in _WAKING_SIGNALS:
        _follow(children, workspace)
        for child in children:
            child.tend()
        received = signal.Signals(signal.sigwait(_SIGNALS))
        if received == signal.SIGALRM and (ticks := ticks + 1) % _TICKS_A_SECOND == 0:
            for child in children:
                child.feel_pulse()


def _follow(children: list[Child], workspace: Workspace) -> None:
    """A new child inherits the configuration and the store, so they must be today's."""
    workspace.config  # noqa: B018  (reading it follows the files)
    with suppress(ZakrosError, OSError):  # the folder is still being moved, and the workers refuse changes meanwhile
        if workspace.follow_replaced_store():
            _log.warning("another store stands at %s; starting again on it", workspace.store.database.path)
            for child in children:
                child.signal(signal.SIGTERM)


def _stop(children: list[Child]) -> None:
    signal.setitimer(signal.ITIMER_REAL, 0)
    for child in children:
        child.signal(signal.SIGTERM)
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(child.pid and not child.ending() for child in children) and time.monotonic() < deadline:
        time.sleep(0.02)
    for child in children:
        child.signal(signal.SIGKILL)
