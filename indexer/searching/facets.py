"""Counts the headings of a result set."""

import threading
from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import numpy as np

from zakros.analysis.forms import BETWEEN_VALUES
from zakros.indexer.feeds import RecordKeys
from zakros.indexer.layout import FACET_POINTS
from zakros.indexer.searching.scanning import listed_entry
from zakros.indexer.searching.snapshot import View
from zakros.indexer.workload import Budget
from zakros.model.results import Heading
from zakros.model.text import Text, pick

_FIRST_FEW = 100


class _Column:
    """Every version's keys in one access point, as numbers. Versions never change, so it only grows."""

    def __init__(self, point: str) -> None:
        self._point = point
        self._lock = threading.Lock()
        self._numbers: dict[str, int] = {}
        self._keys: list[str] = []
        self.until = 0
        # A version that has no row here has no value. Row 0 stands for all those.
        self._arrays: tuple[Any, Any, Any] = np.zeros(1, np.int64), np.zeros(2, np.int64), np.zeros(0, np.int32)

    @property
    def versions(self) -> int:
        return len(self._arrays[0])

    def extend(self, view: View) -> None:
        with self._lock:
            until, numbers = view.snapshot.state.seq, self._numbers
            seqs, ends, values = array("q"), array("q"), array("i")
            for some, rows in view.snapshot.lists.facet_rows(self._point, self.until, until):
                known = bisect_right(some, self.until)  # a later build cuts its rows at other places
                seqs.extend(some[known:])
                for row in rows[known:]:
                    if row:
                        values.extend(
                            {numbers.setdefault(key, len(numbers)) for key in row[1:-2].split(BETWEEN_VALUES)}
                        )
                    ends.append(len(values))
            self._keys += islice(numbers, len(self._keys), None)
            old_seqs, old_bounds, old_values = self._arrays
            bounds = np.concatenate((old_bounds, np.asarray(ends) + len(old_values)))
            self._arrays = np.concatenate((old_seqs, seqs)), bounds, np.concatenate((old_values, values))
            self.until = max(self.until, until)

    def commonest(self, members: Any) -> Iterator[tuple[str, int]]:
        seqs, bounds, values = self._arrays
        # One load numbers its versions in a row, so most members need no search.
        rows = (members + (len(seqs) - 1 - seqs[-1])).clip(0, len(seqs) - 1)
        if len(astray := np.flatnonzero(seqs[rows] != members)):
            found = np.searchsorted(seqs, members[astray], "right") - 1
            rows[astray] = np.where(seqs[found] == members[astray], found, 0)
        starts = bounds[rows]
        lengths = bounds[rows + 1] - starts
        taken = values[np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())]
        if len(taken) > len(self._keys) // 8:
            tally = np.bincount(taken)
            counts = tally[numbers := np.flatnonzero(tally > 0)]
        else:
            numbers, counts = np.unique(taken, return_counts=True)
        places = numbers - (counts << 32)  # one sort of plain numbers is quicker than an argsort
        return ((self._keys[place & 0xFFFFFFFF], -(place >> 32)) for place in _ascending(places))


def _ascending(numbers: Any) -> Iterator[int]:
    """Sorts the rest only for a reader who goes past the first few."""
    if len(numbers) > _FIRST_FEW:
        numbers.partition(_FIRST_FEW)
    for part in (numbers[:_FIRST_FEW], numbers[_FIRST_FEW:]):
        yield from map(int, np.sort(part))


def as_array(members: Sequence[int]) -> Any:
    return np.sort(np.array(members, np.int64))


def facet_counts(view: View, point: str, members: Any, budget: Budget) -> Iterator[tuple[str, int]]:
    """Keys with their numbers of records, commonest first. `members` comes from `as_array`."""
    if point not in FACET_POINTS:
        counts: Counter[str] = Counter()
        for records in view.records(members.tolist(), budget):
            for _, record in records:
                counts.update({key for key, _ in RecordKeys(record, view.collection, view.store.files).of(point)})
        return iter(counts.most_common())
    column: _Column = view.snapshot.shared.get(point) or view.snapshot.shared.setdefault(point, _Column(point))
    if column.until < view.snapshot.state.seq:
        budget.costly()
        column.extend(view)
    return column.commonest(members)


def listed_headings(
    view: View, point: str, counts: Iterator[tuple[str, int]], limit: int, language: str | None, budget: Budget
) -> list[Heading]:
    """The first of these that are headings.

    For a reader with a language, the translation that would be displayed stands for the others.
    """
    field, lines = view.collection.field(point), view.snapshot.lists.lines
    entry_of = view.snapshot.derived(field, lambda: lru_cache(5000)(partial(listed_entry, lines, field)), budget)
    entries = ((entry_of(key), count) for key, count in counts)
    shown = (
        entry.heading(field, count)
        for entry, count in entries
        if entry and not (language and _has_twin(entry.languages, language, view.languages))
    )
    return list(islice(shown, limit))


def _has_twin(tags: list[str], reader: str, languages: Sequence[str]) -> bool:
    own, *translations = tags
    return (
        bool(translations)
        and pick(tuple(Text(tag, tag or None) for tag in translations), reader, languages).text != own
    )
