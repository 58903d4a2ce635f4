"""Storing a load takes one core. Meanwhile another analyses its first records, in the hope that they stand."""

from collections.abc import Sequence

from zakros.config.configuration import Collection
from zakros.indexer.building.analysis_pool import PROCESSES, AnalysisPool, Job
from zakros.indexer.storage.documents import BATCH_RECORDS
from zakros.indexer.storage.state import layout_version
from zakros.model.query import FULLTEXT
from zakros.store.store import LAST_SEQ, Span, Store

_MOST_BATCHES = 100  # each holds a file open


class HeadStart:
    def __init__(self, store: Store, collection: Collection, after: int) -> None:
        """For the changes numbered above `after`."""
        self.pool = AnalysisPool(store.files, collection)
        self._store = store
        self._collection = collection
        self._after = after
        self._jobs: list[Job] = []
        self._hashes: list[int] = []  # of the rows of each job
        self._ended = PROCESSES < 2 or FULLTEXT in collection.fields  # batches with documents are cut by their size

    def keep_busy(self) -> None:
        """Call often, in the load's transaction and thread: no other connection sees its records yet."""
        if self._ended or (self._jobs and not self._jobs[-1].done()):
            return
        until, count = self._store.stretch(self._collection.name, self._after, LAST_SEQ, BATCH_RECORDS)
        if count == BATCH_RECORDS:
            rows = self._store.published_rows(self._collection.name, self._after, until, LAST_SEQ)
            self._jobs.append(self.pool.submit(lambda: rows))
            self._hashes.append(hash(tuple(rows)))
            self._after, self._ended = until, len(self._jobs) == _MOST_BATCHES

    def take(self, collection: Collection, spans: Sequence[Span]) -> list[Job]:
        """Those for the first of these spans, once. None if a later record or a new setting has outdated any."""
        jobs, self._jobs = self._jobs, []
        committed = [hash(tuple(self._store.published_rows(collection.name, *span))) for span in spans[: len(jobs)]]
        if committed == self._hashes and layout_version(collection) == layout_version(self._collection):
            return jobs
        self.close()
        return []

    def close(self) -> None:
        self.pool.close()
        self._jobs = []
