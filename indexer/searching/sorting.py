"""Puts a result set in order."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, Protocol

import icu
import numpy as np
from numpy.typing import NDArray

from zakros.analysis.ordering import COLUMN_SORTS, place_maker, unpacked_value, value_getter
from zakros.indexer.searching.hit_rows import HitRows
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.ranks import places_of, ranks_of, saved_ranks
from zakros.indexer.storage.segments import NO_RANK, Segment
from zakros.indexer.workload import Budget
from zakros.model.results import SortKey

Array = NDArray[Any]
# A set this small is sorted on its own values, if the order of the whole collection would first have to be made.
_SORTED_BY_ITSELF = 2000
_ON_LOOP = 100  # places worked out


class Hits(Protocol):
    count: int

    def members(self, budget: Budget) -> list[int]: ...

    def rows(self, budget: Budget) -> HitRows: ...


class SortedHits:
    """Lists of versions that are each in order. They are merged only where the result set is read."""

    def __init__(self, view: View, runs: list[Array], keys: Sequence[SortKey], language: str) -> None:
        self._view = view
        self._runs = runs
        self._keys = keys
        self._language = language

    def between(self, start: int, end: int, budget: Budget) -> list[int]:
        if len(self._runs) == 1:
            return list(self._runs[0][start:end].tolist())
        if end > _ON_LOOP:
            budget.costly()
        heads = (
            self._placed(run[at : at + end - start], budget)
            for run, at in zip(self._runs, self._cursors(start, budget), strict=True)
        )
        return [seq for _, seq in islice(heapq.merge(*heads), end - start)]

    def places(self, seqs: Sequence[int], budget: Budget) -> list[bytes]:
        if len(seqs) > _ON_LOOP:
            budget.costly()
        found = {seq: place for place, seq in sort_keys(self._view, seqs, self._keys, self._language, budget)}
        return [found[seq] for seq in seqs]

    def _placed(self, run: Array, budget: Budget) -> Iterator[tuple[bytes, int]]:
        """In lots that grow, since of most runs only the first few are read."""
        at, size = 0, 2
        while seqs := run[at : at + size].tolist():
            yield from zip(self.places(seqs, budget), seqs, strict=True)
            at, size = at + size, min(2 * size, 1000)

    def _cursors(self, passed: int, budget: Budget) -> list[int]:
        """How many of each run stand among the first `passed` of all."""
        cursors = [0] * len(self._runs)
        while passed > 0 and (lanes := [lane for lane, run in enumerate(self._runs) if cursors[lane] < len(run)]):
            # Each run offers its share. The one whose share ends lowest cannot reach past the first `passed`.
            share = max(1, passed // len(lanes))
            ends = [min(cursors[lane] + share, len(self._runs[lane])) for lane in lanes]
            seqs = [self._runs[lane].item(end - 1) for lane, end in zip(lanes, ends, strict=True)]
            _, _, lane, end = min(zip(self.places(seqs, budget), seqs, lanes, ends, strict=True))
            passed, cursors[lane] = passed - (end - cursors[lane]), end
        return cursors


def sorted_hits(view: View, hits: Hits, keys: Sequence[SortKey], language: str, budget: Budget) -> SortedHits:
    """Records that tie stand in their stable order."""
    snapshot, language = view.snapshot, _filing_language(view, language)
    in_columns = all(key.field in COLUMN_SORTS for key in keys)
    if in_columns and (_is_built_in(view, language) or hits.count > _SORTED_BY_ITSELF):
        runs = [_ranked(view, segment, rows, keys, language, budget) for segment, rows in hits.rows(budget)]
    elif hits.count <= _SORTED_BY_ITSELF or 4 * hits.count < snapshot.state.records:
        if hits.count > _ON_LOOP:
            budget.costly()
        runs = [_in_order(sort_keys(view, hits.members(budget), keys, language, budget))]
    else:

        def whole_order() -> Array:
            everything = [row[0] for row in snapshot.lists.columns((), snapshot.state.seq)]
            return _in_order(sort_keys(view, everything, keys, language, budget))

        budget.costly()
        order = snapshot.derived((tuple(keys), language, view.languages), whole_order, budget)
        runs = [order[np.isin(order, hits.members(budget))] if hits.count < len(order) else order]
    return SortedHits(view, runs, keys, language)


def sort_keys(
    view: View, seqs: Sequence[int], keys: Sequence[SortKey], language: str, budget: Budget
) -> Iterator[tuple[bytes, int]]:
    """Each record's place in the order, with its number."""
    place = place_maker(view.collection, keys, language, view.languages)
    if all(key.field in COLUMN_SORTS for key in keys):
        for seq, *columns in view.snapshot.lists.columns_of([key.field for key in keys], seqs):
            yield place(map(unpacked_value, columns)), seq
        return
    getters = [value_getter(view.collection, key.field) for key in keys]
    for records in view.records(seqs, budget):
        for seq, record in records:
            yield place(getter(record) for getter in getters), seq


def _ranked(view: View, segment: Segment, rows: Array, keys: Sequence[SortKey], language: str, budget: Budget) -> Array:
    for key in reversed(keys):
        ranks = _ranks(view, segment, key.field, language, budget)[rows].astype(np.int64)
        if key.descending:
            ranks = np.where(ranks == NO_RANK, NO_RANK, NO_RANK - 1 - ranks)
        rows = rows[np.sort(ranks << 32 | np.arange(len(rows))) & 0xFFFFFFFF]
    return segment["seqs"][rows]


def _ranks(view: View, segment: Segment, field: str, language: str, budget: Budget) -> Array:
    if _is_built_in(view, language):
        return segment[f"rank {field}"]
    order = (field, language, view.languages)

    def make() -> Array:
        return ranks_of(places_of(view.snapshot.lists, segment["seqs"].tolist(), view.collection, *order))

    if order not in segment.made:
        # `derived` lets one thread make them while the others wait.
        once = (segment.path, order)
        segment.made[order] = view.snapshot.derived(once, lambda: saved_ranks(segment, order, make), budget)
    return segment.made[order]


def _is_built_in(view: View, language: str) -> bool:
    return language == view.languages[0] and view.languages == tuple(view.snapshot.state.languages)


def _filing_language(view: View, reader: str) -> str:
    """The library's first, if the reader's language files letters as that does and no value is in it."""
    first = view.languages[0]
    return first if reader not in view.snapshot.languages and _collation(reader) == _collation(first) else reader


@lru_cache(maxsize=64)
def _collation(language: str) -> bytes:
    return bytes(icu.Collator.createInstance(icu.Locale(language)).cloneBinary())


def _in_order(keyed: Iterable[tuple[bytes, int]]) -> Array:
    # One bytes object for each record takes half the memory of a pair, and compares faster.
    places = sorted(key + seq.to_bytes(8) for key, seq in keyed)
    return np.array([int.from_bytes(place[-8:]) for place in places], np.int64)
