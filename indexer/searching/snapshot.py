"""One complete state of a collection's index, open for searching."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from zakros.config.configuration import Collection
from zakros.indexer.engine import Searcher
from zakros.indexer.storage.lists import Lists
from zakros.indexer.storage.segments import Segments
from zakros.indexer.storage.state import IndexState
from zakros.indexer.workload import Budget
from zakros.marc.mapping.mapping import mapping_of, public_view
from zakros.model.diagnostics import Diagnostic
from zakros.model.record import Record
from zakros.model.results import Hit
from zakros.store.store import Store

T = TypeVar("T")
_DERIVED_KEPT = 32


@dataclass(eq=False)
class Snapshot:
    state: IndexState
    since: float  # when it became the current one
    searcher: Searcher
    lists: Lists
    languages: frozenset[str]
    segments: Segments
    _derived: OrderedDict[object, Any] = field(default_factory=OrderedDict)
    _locks: dict[object, threading.Lock] = field(default_factory=dict)

    def derived(self, key: object, make: Callable[[], T], budget: Budget) -> T:
        """Something that is made from the whole collection when first needed, such as its order in a language."""
        made: T | None = self._derived.get(key)
        if made is None:
            budget.costly()
            with self._locks.setdefault(key, threading.Lock()):
                made = self._derived.get(key)
                if made is None:
                    self._derived[key] = made = make()
                    if len(self._derived) > _DERIVED_KEPT:
                        self._locks.pop(self._derived.popitem(last=False)[0], None)
        return made

    def forget_derived(self) -> None:
        self._derived = OrderedDict()


@dataclass(frozen=True, slots=True)
class View:
    """All that one search of one collection reads."""

    snapshot: Snapshot
    collection: Collection
    store: Store
    languages: tuple[str, ...]  # the library's

    def records(self, seqs: Sequence[int], budget: Budget) -> Iterator[list[tuple[int, Record]]]:
        """These versions, a few hundred at a time."""
        budget.costly()
        mapped = mapping_of(self.collection).whole
        for at in range(0, len(seqs), 200):
            budget.check()
            some = seqs[at : at + 200]
            yield [(seq, mapped(record)) for seq, (record, _) in zip(some, self.store.versions(some), strict=True)]

    def hits(self, seqs: Sequence[int]) -> list[Hit]:
        """These versions' records as they are now, and as the public may see them."""
        store, collection = self.store, self.collection
        hits = []
        for version, current in store.versions(list(seqs)):
            record = version if current else store.get(collection.name, version.id)
            if record and not (shown := public_view(record, collection)).withdrawn:
                hits.append(Hit(collection.name, shown))
            else:
                hits.append(Hit(collection.name, Diagnostic("record-deleted", version.id)))
        return hits
