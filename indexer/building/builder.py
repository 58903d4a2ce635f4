"""Brings a collection's index up to date with the change log, or builds it anew."""

import logging
import os
import secrets
import shutil
import sqlite3
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial

from zakros.config.configuration import Collection
from zakros.config.settings.collection import AUTO, TANTIVY_ABOVE
from zakros.fulltext.sources import within_memory
from zakros.indexer.building.analysis_pool import PROCESSES, AnalysisPool, Job, batch_of
from zakros.indexer.building.head_start import HeadStart
from zakros.indexer.engine import RemoteWriter, open_engine, service
from zakros.indexer.storage.documents import BATCH_RECORDS, Batch
from zakros.indexer.storage.line_sets import Staged
from zakros.indexer.storage.lists import Lists
from zakros.indexer.storage.state import (
    CLUSTER_FILE,
    RETIRED,
    IndexFolder,
    IndexState,
    analyser_version,
    layout_version,
)
from zakros.marc.mapping.mapping import mapping_of
from zakros.model.errors import ZakrosError
from zakros.model.query import FULLTEXT
from zakros.store import suppression
from zakros.store.store import Span, Store

Progress = Callable[[int, int], None]  # records done, and in all
_REMOVED_KEPT = 5000  # the lists keep the headings of removed versions, and a scan has to pass over them
log = logging.getLogger(__name__)


class IndexBuilder:
    def __init__(
        self,
        store: Store,
        current: Callable[[], Collection],
        progress: Progress | None = None,
        head_start: HeadStart | None = None,
    ) -> None:
        self._head_start = head_start
        self._store = store
        self._current = current
        self._collection = current()
        self._folder = IndexFolder(store.root, self._collection.name)
        self._progress = progress or (lambda done, total: None)

    def is_current(self) -> bool:
        state = self._folder.read()
        if state is None or state.committing or not self._fits(state):
            return False
        if not suppression.is_applied(self._store, self._collection):
            return False
        return state.seq == self._store.head(self._collection.name) and self._folder.checksums(state.build).exists()

    def look_for_decay(self) -> None:
        """Reads the whole index. If a byte has changed by itself, the index is no longer current."""
        if state := self._folder.read():
            self._folder.checksums(state.build).is_broken(thorough=True)

    def update(
        self, rebuild: bool = False, swapped: Callable[[], object] = lambda: None, wait: bool = True
    ) -> IndexState:
        """Searches see the old state until the new one is whole. `swapped` runs before another builder can."""
        suppression.keep_applied(self._store, self._current())
        with self._folder.locked(wait):
            self._collection = self._current()  # whoever held the lock may have changed the engine
            self.drop_retired()
            state = self._folder.read()
            if state and not rebuild and self._fits(state) and self._fits(self._after_removals(state)):
                try:
                    self._folder.checksums(state.build).remove()
                    state = self._catch_up(state)
                    self._folder.put_checksums(state.build)
                    if self._fits(state):
                        return state
                except ZakrosError:
                    raise
                except Exception as error:  # engines raise all kinds on damaged files
                    log.warning("the index of %s cannot be updated (%s); rebuilding it", self._collection.name, error)
            elif state and self._folder.is_damaged(state.build):
                log.warning("the index of %s is damaged; rebuilding it", self._collection.name)
            previous = state.build if state else ""
            self._remove_builds(but=previous)
            try:
                state = self._build()
                swapped()
                self._folder.put_checksums(state.build)
            except (OSError, ValueError, sqlite3.Error) as error:
                raise ZakrosError(
                    f"cannot write the index in {self._folder.path}: {error}. "
                    "The records are stored, and `serve` or `reindex` indexes them once it can be written."
                ) from None
            finally:
                self._remove_builds(but=current.build if (current := self._folder.read()) else "", searched=previous)
            return state

    def has_retired(self) -> bool:
        return any(self._folder.path.glob(f"*{RETIRED}"))

    def drop_retired(self, at_once: bool = False) -> None:
        """Drops the indexes that removed builds left in a cluster, once their time is up."""
        if files := list(self._folder.path.glob(f"*{RETIRED}")):
            for file in files if at_once else ():
                os.utime(file, (0, 0))
            service().drop_retired(files, self._collection)

    def remove(self) -> None:
        """Removes the index, also from a cluster. Call it with the folder's lock."""
        self._folder.state_file.unlink(missing_ok=True)
        self._remove_builds(but="")
        self.drop_retired(at_once=True)

    def _after_removals(self, state: IndexState) -> IndexState:
        """As `removed` will be. Catching up with a reload of everything would be followed by a rebuild anyway."""
        name = self._collection.name
        replaced = self._store.replaced(name, state.seq, self._store.head(name), BATCH_RECORDS)
        return replace(state, removed=state.removed + sum(map(len, replaced)))

    def _engine(self, state: IndexState | None) -> str:
        """The one to index with. `auto` moves a collection to Tantivy as it grows, and never back."""
        if (named := self._collection.settings.engine) != AUTO:
            return named
        if state and state.engine == "tantivy":
            return state.engine
        name = self._collection.name
        records = state.records if state and state.seq == self._store.head(name) else self._store.count(name)
        return "tantivy" if records > TANTIVY_ABOVE else "whoosh"

    def engine_in_use(self) -> str:
        return self._engine(self._folder.read())

    def advice(self) -> str | None:
        """For a collection that has outgrown the engine that its file names."""
        name = self._collection.name
        if self._collection.settings.engine == "whoosh" and self._store.count(name) > TANTIVY_ABOVE:
            return f"{name} is large for Whoosh; `zakros reindex {name} --engine auto` makes its loads much faster"
        return None

    def _fits(self, state: IndexState) -> bool:
        return (
            state.usable_for(self._collection)
            and (state.engine, state.layout) == (self._engine(state), layout_version(self._collection))
            and state.mark == self._store.mark(state.seq)
            and not self._folder.is_damaged(state.build)
            and state.removed <= max(_REMOVED_KEPT, state.records // 2)
        )

    def _build(self) -> IndexState:
        collection = self._collection
        engine, build = self._engine(self._folder.read()), secrets.token_hex(6)
        state = IndexState(
            build, engine, analyser_version(), layout_version(collection), mapping_of(collection).secrets, 0, "", 0
        )
        state = replace(state, facets=list(collection.facet_points), languages=list(collection.languages))
        open_engine(engine, self._folder.engine_folder(build), collection).create()
        with closing(Lists(self._folder.lists_file(build), create=True)) as lists:
            return self._apply(state, self._store.head(collection.name), lists, fresh=True)

    def _catch_up(self, state: IndexState) -> IndexState:
        with closing(Lists(self._folder.lists_file(state.build))) as lists:
            if lists.seq > state.seq:  # a run ended between the two commits
                state = self._apply(state, lists.seq, lists)
            head = self._store.head(self._collection.name)
            return self._apply(state, head, lists) if head > state.seq else state

    def _apply(self, state: IndexState, head: int, lists: Lists, fresh: bool = False) -> IndexState:
        from zakros.indexer.building.segment_writer import SegmentWriter  # numpy, which only a change needs

        store, collection = self._store, self._collection
        engine = open_engine(state.engine, self._folder.engine_folder(state.build), collection)
        segments = SegmentWriter(self._folder.path / state.build, state, collection, lists)
        removed, marc, to_list = 0, state.marc, fresh or lists.seq < head
        with closing(engine.writer()) as writer:
            if to_list:
                lists.begin()
            for replaced in store.replaced(collection.name, state.seq, head, BATCH_RECORDS):
                writer.remove(replaced)
                segments.remove(replaced)
                removed += len(replaced)
                if to_list:
                    lists.remove(replaced, head)
            spans, total = self._spans(state.seq, head)
            if state.committing:  # the engine may have these already
                for span in spans:
                    writer.remove(range(span.after + 1, span.until + 1))
            done = 0
            for batch in analysed(store, collection, spans, self._head_start):
                writer.add(batch.documents())
                if to_list:
                    lists.add(batch)
                segments.add(batch)
                done += len(batch.seqs)
                marc |= batch.marc
                self._progress(done, total)
            if isinstance(writer, RemoteWriter):
                writer.deliver()
            if fresh:  # nobody reads this build yet, so its parts can be finished at once
                with ThreadPoolExecutor(2) as pool:
                    merging, writing = pool.submit(lists.commit, head), pool.submit(segments.finish, head)
                    writer.commit()
                    merging.result()
                    names = writing.result()
            else:
                names = segments.finish(head)
                if to_list:
                    lists.commit(head)
                self._folder.write(replace(state, committing=True))
                writer.commit()
            state = replace(state, records=state.records - removed + done, removed=state.removed + removed)
            state = replace(state, seq=head, mark=store.mark(head), marc=marc, committing=False, segments=names)
            self._folder.write(state)
        self._folder.remove_old_segments(state)
        return state

    def _spans(self, after: int, head: int) -> tuple[list[Span], int]:
        spans, total = [], 0
        while after < head:
            until, count = self._store.stretch(self._collection.name, after, head, BATCH_RECORDS)
            if FULLTEXT in self._collection.fields:
                until, count = within_memory(self._store, self._collection.name, after, until, count)
            spans.append(Span(after, until, head))
            after, total = until, total + count
        return spans, total

    def _remove_builds(self, but: str, searched: str = "") -> None:
        for path in self._folder.path.iterdir():
            if path.is_dir() and path.name != but:
                if ((engine_folder := self._folder.engine_folder(path.name)) / CLUSTER_FILE).exists():
                    service().retire(engine_folder, self._collection, was_current=path.name == searched)
                self._folder.checksums(path.name).remove()  # or open result sets would take the removal for damage
                shutil.rmtree(path, ignore_errors=True)
            elif path.suffix in (".damaged", ".part") and path.stem != but:
                path.unlink(missing_ok=True)


_SPANS_WITHOUT_CHILDREN = 2


def analysed(store: Store, collection: Collection, spans: list[Span], head_start: HeadStart | None) -> Iterator[Batch]:
    if head_start and (jobs := head_start.take(collection, spans)):
        yield from _in_children(store, collection, spans, head_start.pool, jobs)
    elif PROCESSES > 1 and len(spans) > _SPANS_WITHOUT_CHILDREN:
        yield from _in_children(store, collection, spans, AnalysisPool(store.files, collection))
    elif spans:
        from zakros.indexer.building.batch_analysis import analyse_batch  # numpy, which only a change to an index needs

        staged = Staged()
        for span in spans:
            yield analyse_batch(collection, store.files, store.published(collection.name, *span), staged=staged)


def _in_children(
    store: Store, collection: Collection, spans: list[Span], pool: AnalysisPool, begun: Sequence[Job] = ()
) -> Iterator[Batch]:
    with closing(pool):
        jobs, ahead = deque(begun), len(begun) + PROCESSES
        for span in spans[len(begun) :]:
            jobs.append(pool.submit(partial(store.published_rows, collection.name, *span)))
            if len(jobs) > ahead:
                yield batch_of(jobs.popleft())
        while jobs:
            yield batch_of(jobs.popleft())
