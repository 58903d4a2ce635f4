"""Reads versions from the store and analyses them; in child processes when there are many."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial

from zakros.config.configuration import Collection
from zakros.indexer.building.analysis_pool import PROCESSES, AnalysisPool, Job, batch_of
from zakros.indexer.building.head_start import HeadStart
from zakros.indexer.documents import Batch
from zakros.indexer.storage.line_sets import Staged
from zakros.store.store import Span, Store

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
