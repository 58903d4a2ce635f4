"""Whether a collection's index holds just what the store has published."""

import sys
from collections.abc import Iterator
from contextlib import closing

from zakros.config.configuration import Collection
from zakros.indexer.engine import EngineUnavailable, Every, open_engine
from zakros.indexer.storage.lists import Lists
from zakros.indexer.storage.state import IndexFolder, IndexState
from zakros.indexer.workload import Budget
from zakros.store.store import Store

_MOST_SECONDS = 3600


def index_fault(store: Store, collection: Collection) -> str | None:
    """One that is only behind has none. A fault marks the index for a rebuild. Raises `IndexBusy`."""
    folder = IndexFolder(store.root, collection.name)
    with folder.locked(wait=False):
        state = folder.read()
        if state is None:
            return "is missing" if store.head(collection.name) else None
        if folder.checksums(state.build).is_broken(thorough=True) or folder.is_damaged(state.build):
            return "is damaged"
        if state.mark != store.mark(state.seq):
            return "was made from another copy of the store"
        if state.committing or not state.usable_for(collection):
            return None
        try:
            fault = next(_differences(store, collection, folder, state), None)
        except EngineUnavailable:
            raise
        except Exception as error:  # engines raise all kinds on damaged files
            fault = f"cannot be read ({error})"
        if fault:
            folder.checksums(state.build).mark_damaged()
        return fault


def _differences(store: Store, collection: Collection, folder: IndexFolder, state: IndexState) -> Iterator[str]:
    published = store.published_seqs(collection.name, state.seq)
    searcher = open_engine(state.engine, folder.engine_folder(state.build), collection).searcher()
    searched = searcher.find(Every(), sys.maxsize, False, Budget(_MOST_SECONDS)).seqs
    with closing(Lists(folder.lists_file(state.build))) as lists:
        listed = [seq for (seq,) in lists.columns((), state.seq)]
    for held in (searched, listed):
        if sorted(held) != published:
            lacking = len(set(published).difference(held))
            yield f"lacks {lacking:,} of the store's records and has {len(held) - len(published) + lacking:,} too many"
    if state.records != len(published):
        yield f"counts {state.records:,} records where the store has {len(published):,}"
