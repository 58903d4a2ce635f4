"""Follows a collection's index as other processes update and rebuild it."""

import asyncio
import time
from pathlib import Path

from zakros.config.configuration import Collection
from zakros.indexer.engine import open_engine
from zakros.indexer.searching.paging import KEPT_SECONDS
from zakros.indexer.searching.snapshot import Snapshot
from zakros.indexer.storage.damage import DamageWatch
from zakros.indexer.storage.lists import Lists
from zakros.indexer.storage.segments import Segments
from zakros.indexer.storage.state import IndexFolder, IndexState
from zakros.model.diagnostics import Diagnostic
from zakros.store.stamps import Glance, Stamp

_WAIT_SECONDS = 5  # for an index that is being built; a small one is ready by then
_KEPT_SNAPSHOTS = 30


class LiveIndex:
    def __init__(self, root: Path, name: str) -> None:
        self._name = name
        self._folder = IndexFolder(root, name)
        self._stamp = Glance(self._folder.state_file)
        self._seen: Stamp | None = None  # of the state file, when the last snapshot was opened
        self._cluster: object = None
        self._snapshots: list[Snapshot] = []
        self._collection: Collection | None = None
        self.watch = DamageWatch(self._folder)

    def state(self) -> IndexState | None:
        """Without opening the index."""
        if self._is_as_seen():
            return self._snapshots[-1].state
        return self._folder.read()

    async def snapshot(self, collection: Collection, as_of: float | None = None) -> Snapshot:
        deadline = time.monotonic() + _WAIT_SECONDS
        while True:
            if self.watch.is_due():
                self._let_go_if_damaged()
            if collection is not self._collection or not self._is_as_seen():
                self.refresh(collection)
            if usable := self._snapshots:
                return next((one for one in reversed(usable) if one.since <= as_of), usable[0]) if as_of else usable[-1]
            if time.monotonic() > deadline:
                raise Diagnostic("temporary-fault", f"the index of {self._name} is being built")
            await asyncio.sleep(0.05)

    def keep_up(self, collection: Collection) -> None:
        """Call now and then, so that `as_of` finds the same states in every worker, and old ones are let go."""
        if self._snapshots:
            self._let_go_if_damaged()
            self.refresh(collection)
        now = time.time()
        while len(self._snapshots) > 1 and now - self._snapshots[1].since > KEPT_SECONDS:
            del self._snapshots[0]

    def refresh(self, collection: Collection) -> None:
        if collection is not self._collection:
            usable = [snapshot for snapshot in self._snapshots if snapshot.state.usable_for(collection)]
            if usable[-1:] != self._snapshots[-1:]:
                self._seen = None
            self._collection, self._snapshots = collection, usable
        if (settings := collection.settings.of_engine) != self._cluster:
            self._cluster, self._seen = settings, None  # other hosts, or a new password
        stamp = self._stamp.afresh()
        if stamp == self._seen or stamp is None:
            return
        state = self._folder.read()
        if state is None or state.committing or not state.usable_for(collection):
            return
        if (checksums := self._folder.checksums(state.build)).is_broken():
            return  # whoever keeps the index sees that too
        last = self._snapshots[-1] if self._snapshots and self._snapshots[-1].state.build == state.build else None
        try:
            searcher = open_engine(state.engine, self._folder.engine_folder(state.build), collection).searcher()
            lists = last.lists if last else Lists(self._folder.lists_file(state.build))
            segments = Segments(self._folder.path / state.build, state.segments, last.segments if last else None)
            snapshot = Snapshot(state, stamp.modified_ns / 1e9, searcher, lists, lists.languages, segments)
        except Diagnostic:
            raise
        except Exception as error:  # engines raise all kinds on damaged files
            if self._stamp.afresh() == stamp:
                self.watch.report(state.build, error)
                self._seen = stamp
            return
        if self._stamp.afresh() == stamp:  # or the engine may have been opened in the middle of the next commit
            self._seen = stamp
            for old in self._snapshots[:-1]:  # they are kept for paging, and memory must not grow with their number
                old.forget_derived()
            self._snapshots = [*self._snapshots[-_KEPT_SNAPSHOTS:], snapshot]
            self.watch.follow(state.build, checksums)

    def vouch_for(self, snapshot: Snapshot) -> None:
        """Call before reading one that was opened a while ago."""
        if self.watch.is_due():
            self._let_go_if_damaged()
        self.watch.refuse_if_damaged(snapshot.state.build)

    def _is_as_seen(self) -> bool:
        return bool(self._snapshots) and self._stamp() == self._seen

    def _let_go_if_damaged(self) -> None:
        if self.watch.finds_damage():
            self._snapshots, self._seen = [], None
