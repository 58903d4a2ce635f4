"""Follows a collection's index as other processes update and rebuild it."""

import asyncio
import logging
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from catalog.config import Collection
from catalog.diagnostics import Diagnostic
from catalog.paging import KEPT_SECONDS
from indexer.engine import open_engine
from indexer.lists import Lists
from indexer.seal import Seal
from indexer.snapshot import Snapshot
from indexer.state import IndexFolder, IndexState

log = logging.getLogger(__name__)
_WAIT_SECONDS = 5  # for an index that is being built; a small one is ready by then
_KEPT_SNAPSHOTS = 30
_MOST_VERSIONS_A_RECORD = 4
_PAUSE_SECONDS = 0.02  # looking at every file before every search would slow a busy server; `keep_up` looks for it
_GLANCE_SECONDS = 0.002  # one request asks several times, and no load ends so soon after its commit
_SHARED_MEMORY_BYTES = 32768  # the least that SQLite maps of a -shm file


class LiveIndex:
    def __init__(self, root: Path, name: str) -> None:
        self._name = name
        self._folder = IndexFolder(root, name)
        self._state_file = str(self._folder.state_file)
        self._seen: object = None
        self._cluster: object = None
        self._next_rebuild = 0.0
        self._snapshots: list[Snapshot] = []
        self._seal: Seal | None = None  # of the last snapshot's build
        self._shared_memory = ""
        self._collection: Collection | None = None
        self._used = self._glanced = 0.0
        self._damaged_builds: set[str] = set()

    def state(self) -> IndexState | None:
        """Without opening the index."""
        if self._is_as_seen():
            return self._snapshots[-1].state
        return self._folder.read()

    async def snapshot(self, collection: Collection, as_of: float | None = None) -> Snapshot:
        deadline = time.monotonic() + _WAIT_SECONDS
        while True:
            self._watch_after_pause()
            if collection is not self._collection or not self._is_as_seen():
                self.refresh(collection)
            if self._snapshots and (collection.hidden or as_of):
                usable = [snapshot for snapshot in self._snapshots if snapshot.state.usable_for(collection)]
                if usable:
                    return next((one for one in reversed(usable) if not as_of or one.since <= as_of), usable[0])
            elif self._snapshots:
                return self._snapshots[-1]
            if time.monotonic() > deadline:
                raise Diagnostic("temporary-fault", f"the index of {self._name} is being built")
            await asyncio.sleep(0.05)

    def keep_up(self, collection: Collection) -> None:
        """Call now and then, so that `as_of` finds the same states in every worker, and old ones are let go."""
        if self._snapshots:
            self._watch()
            self.refresh(collection)
        now = time.time()
        while len(self._snapshots) > 1 and now - self._snapshots[1].since > KEPT_SECONDS:
            del self._snapshots[0]

    def refresh(self, collection: Collection) -> None:
        self._collection = collection
        if collection.settings.engine == "opensearch" and collection.settings.opensearch != self._cluster:
            self._cluster, self._seen = collection.settings.opensearch, None  # other hosts, or a new password
        stamp = self._stamp()
        if stamp == self._seen or stamp is None:
            return
        state = self._folder.read()
        if state is None or state.committing or not state.usable_for(collection):
            return
        if (seal := self._folder.seal(state.build)).is_broken():
            return  # whoever keeps the index sees that too
        last = self._snapshots[-1] if self._snapshots and self._snapshots[-1].state.build == state.build else None
        try:
            searcher = open_engine(state.engine, self._folder.engine_folder(state.build), collection).searcher()
            lists = last.lists if last else Lists(self._folder.lists_file(state.build))
            snapshot = Snapshot(state, stamp[1] / 1e9, searcher, lists, lists.languages, self._shared_with(state))
        except Diagnostic:
            raise
        except Exception as error:  # engines raise all kinds on damaged files
            if self._stamp() == stamp:
                self._damaged(state.build, error)
                self._seen = stamp
            return
        if self._stamp() == stamp:  # or the engine may have been opened in the middle of the next commit
            self._seen = stamp
            for old in self._snapshots[:-1]:  # they are kept for paging, and memory must not grow with their number
                old.forget_derived()
            self._snapshots = [*self._snapshots[-_KEPT_SNAPSHOTS:], snapshot]
            self._seal, self._shared_memory = seal, f"{self._folder.lists_file(state.build)}-shm"
            self._damaged_builds.discard(state.build)

    def vouch_for(self, snapshot: Snapshot) -> None:
        """Call before reading one that was opened a while ago."""
        self._watch_after_pause()
        if snapshot.state.build in self._damaged_builds:
            raise Diagnostic("temporary-fault", f"the index of {self._name} is damaged, and is being rebuilt")

    def _shared_with(self, state: IndexState) -> dict[str, Any]:
        """Making it anew after each rebuild would hold up the web's searches for seconds."""
        if not self._snapshots:
            return {}
        last, known = self._snapshots[-1], self._snapshots[-1].state
        alike = (known.analyser, known.layout) == (state.analyser, state.layout) and known.seq <= state.seq
        mostly_gone = any(
            column.versions > _MOST_VERSIONS_A_RECORD * state.records for column in [*last.shared.values()]
        )
        return last.shared if known.build == state.build or (alike and not mostly_gone) else {}

    def _is_as_seen(self) -> bool:
        if not self._snapshots:
            return False
        if (now := time.monotonic()) >= self._glanced + _GLANCE_SECONDS:
            if self._stamp() != self._seen:
                return False
            self._glanced = now
        return True

    def _watch_after_pause(self) -> None:
        before, self._used = self._used, time.monotonic()
        if self._used - before >= _PAUSE_SECONDS:
            self._watch()

    def _watch(self) -> None:
        """Lets go of an index whose files have changed under it."""
        if self._seal is None:
            return
        with suppress(OSError):
            # Touching a mapped file past its end kills the process. Zeros make SQLite work the content out again.
            if os.stat(self._shared_memory).st_size < _SHARED_MEMORY_BYTES:
                os.truncate(self._shared_memory, 0)
                os.truncate(self._shared_memory, _SHARED_MEMORY_BYTES)
        if self._seal.is_broken():
            self._damaged_builds.add(self._snapshots[-1].state.build)
            self._snapshots, self._seal, self._seen = [], None, None

    def failed(self, snapshot: Snapshot, error: BaseException) -> None:
        """A search broke. Once is taken for damage; a query that breaks new builds too must not rebuild for ever."""
        if time.monotonic() < self._next_rebuild:
            log.warning("a search in %s failed: %r", self._name, error)
        else:
            self._next_rebuild = time.monotonic() + 3600
            self._damaged(snapshot.state.build, error)

    def _damaged(self, build: str, error: BaseException) -> None:
        log.warning("the index of %s cannot be read (%r); it will be rebuilt", self._name, error)
        self._folder.report_damage(build)

    def _stamp(self) -> tuple[int, int] | None:
        try:
            status = os.stat(self._state_file)
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns
