"""The background job that keeps every collection's index current. While nothing changes, it costs next to nothing."""

import logging
import threading
import time
from collections import deque
from contextlib import suppress

from zakros.app.workspace import Workspace
from zakros.config.configuration import Collection, Config
from zakros.indexer.building.builder import IndexBuilder
from zakros.model.errors import ZakrosError

log = logging.getLogger(__name__)
_TICK_SECONDS = 0.2
_RETRY_SECONDS = 5
_DECAY_SECONDS = 24 * 3600
_INSPECT_SECONDS = 0.5  # so often, the next index in turn is looked at for damage
_UPDATES_AT_ONCE = 4  # so that one long build does not hold up the other collections


def keep_indexed(workspace: Workspace, stop: threading.Event) -> None:
    watch = _IndexWatch(workspace)
    while True:
        watch.look()
        if stop.wait(_TICK_SECONDS):
            return


class _IndexWatch:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._config: Config | None = None
        self._commits = -1
        self._seen: dict[str, tuple[Collection, int]] = {}  # with its last change
        self._round: deque[str] = deque()
        self._next_inspection = 0.0
        self._due: dict[str, float] = {}  # those to bring up to date, and from when
        self._busy: set[str] = set()
        self._next_reading: dict[str, float] = {}
        self._said: dict[str, str] = {}
        self._freed = threading.Semaphore(_UPDATES_AT_ONCE)

    def look(self) -> None:
        self._note_changes()
        now = time.monotonic()
        if self._round and now >= self._next_inspection:
            self._next_inspection = now + _INSPECT_SECONDS
            self._round.rotate()
            self._due.setdefault(self._round[0], now)
        for name in [name for name, due in list(self._due.items()) if due <= now and name not in self._busy]:
            if name not in self._seen or self._is_in_order(name):
                del self._due[name]
            elif self._freed.acquire(timeout=_TICK_SECONDS):
                del self._due[name]
                self._busy.add(name)
                threading.Thread(target=self._update, args=(name,), daemon=True).start()
            else:
                return

    def _note_changes(self) -> None:
        config, commits = self._workspace.config, self._workspace.store.database.commits_seen()
        if config is self._config and commits == self._commits:
            return
        now = {one.name: (one, self._workspace.store.head(one.name)) for one in self._workspace.local_collections()}
        changed = [name for name, state in now.items() if self._seen.get(name) != state]
        self._due.update(dict.fromkeys(changed, 0.0))
        if now.keys() != self._seen.keys():
            self._round = deque(now)
        self._config, self._commits, self._seen = config, commits, now

    def _builder(self, name: str) -> IndexBuilder:
        collection = self._seen[name][0]
        return IndexBuilder(self._workspace.store, lambda: collection)

    def _is_in_order(self, name: str) -> bool:
        if time.monotonic() >= self._next_reading.get(name, 0):
            return False
        with suppress(Exception):  # `_update` meets it again, and reports it
            return (builder := self._builder(name)).is_current() and not builder.has_retired()
        return False

    def _update(self, name: str) -> None:
        try:
            builder = self._builder(name)
            builder.drop_retired()
            if time.monotonic() >= self._next_reading.get(name, 0):
                self._next_reading[name] = time.monotonic() + _DECAY_SECONDS
                builder.look_for_decay()
            self._workspace.update_index(name, wait=False)
            self._said.pop(name, None)
            if not builder.is_current():  # another process is at it, and may not finish
                self._due[name] = time.monotonic() + _TICK_SECONDS
        except Exception as error:
            if name in self._workspace.config.collections and str(error) != self._said.get(name):
                log.warning("%s", error, exc_info=not isinstance(error, ZakrosError | OSError))
            self._said[name], self._due[name] = str(error), time.monotonic() + _RETRY_SECONDS
        finally:
            self._workspace.store.database.close()
            self._busy.discard(name)
            self._freed.release()
