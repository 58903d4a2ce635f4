"""Puts a whole result set in order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from zakros.analysis.ordering import COLUMN_SORTS, place_maker, unpacked_value, value_getter
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.model.results import SortKey

# A larger set is picked out of the order of the whole collection, which is then kept for the next.
_SORTED_BY_ITSELF = 2000


def sorted_seqs(
    view: View, count: int, members: Callable[[], list[int]], keys: Sequence[SortKey], language: str, budget: Budget
) -> Sequence[int]:
    """Records that tie stand in their stable order."""
    snapshot = view.snapshot
    in_columns = all(key.field in COLUMN_SORTS for key in keys)
    if count <= _SORTED_BY_ITSELF or (not in_columns and 4 * count < snapshot.state.records):
        if count > 100:
            budget.costly()
        return _in_order(sort_keys(view, members(), keys, language, budget))

    def whole_order() -> Any:
        seq = snapshot.state.seq
        if in_columns:
            rows = snapshot.lists.columns([key.field for key in keys], seq)
            return np.array(_in_order(_keys_of_rows(view, rows, keys, language)), np.int64)
        everything = [row[0] for row in snapshot.lists.columns((), seq)]
        return np.array(_in_order(sort_keys(view, everything, keys, language, budget)), np.int64)

    order = snapshot.derived((tuple(keys), language, view.languages), whole_order, budget)
    if count < len(order):
        budget.costly()
        order = order[np.isin(order, members())]
    in_order: Sequence[int] = order
    return in_order


def sort_keys(
    view: View, seqs: Sequence[int], keys: Sequence[SortKey], language: str, budget: Budget
) -> Iterator[tuple[bytes, int]]:
    """Each record's place in the order, with its number."""
    if all(key.field in COLUMN_SORTS for key in keys):
        rows = view.snapshot.lists.columns_of([key.field for key in keys], seqs)
        yield from _keys_of_rows(view, rows, keys, language)
        return
    place = place_maker(view.collection, keys, language, view.languages)
    getters = [value_getter(view.collection, key.field) for key in keys]
    for records in view.records(seqs, budget):
        for seq, record in records:
            yield place(getter(record) for getter in getters), seq


def _keys_of_rows(
    view: View, rows: Iterable[Any], keys: Sequence[SortKey], language: str
) -> Iterator[tuple[bytes, int]]:
    place = place_maker(view.collection, keys, language, view.languages)
    for seq, *columns in rows:
        yield place(map(unpacked_value, columns)), seq


def _in_order(keyed: Iterable[tuple[bytes, int]]) -> list[int]:
    # One bytes object for each record takes half the memory of a pair, and compares faster.
    return [int.from_bytes(key[-8:]) for key in sorted(key + seq.to_bytes(8) for key, seq in keyed)]
