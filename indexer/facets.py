"""Counts the headings of a result set."""

import json
import threading
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from catalog.source import Heading
from indexer.documents import FACET_POINTS, Analyser
from indexer.headings import heading_of
from indexer.snapshot import View
from indexer.workload import Budget


class _Column:
    """Every version's headings in one access point, as numbers. Versions never change, so it only grows."""

    def __init__(self, point: str) -> None:
        self._point = point
        self._lock = threading.Lock()
        self._numbers: dict[str, int] = {}
        self._keys: list[str] = []
        self.until = 0
        self._arrays: tuple[Any, Any, Any] = np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int32)

    def extend(self, view: View) -> None:
        with self._lock:
            until, numbers = view.snapshot.state.seq, self._numbers
            seqs, ends, values = array("q"), array("q"), array("i")
            for seq, keys in view.snapshot.lists.columns([f"facet_{self._point}"], self.until, until):
                if keys:
                    values.extend([numbers.setdefault(key, len(numbers)) for key in keys.split("\n")])
                seqs.append(seq)
                ends.append(len(values))
            self._keys += islice(numbers, len(self._keys), None)
            old_seqs, old_bounds, old_values = self._arrays
            bounds = np.concatenate((old_bounds, np.asarray(ends) + len(old_values)))
            self._arrays = np.concatenate((old_seqs, seqs)), bounds, np.concatenate((old_values, values))
            self.until = max(self.until, until)

    def commonest(self, members: Any) -> Iterator[tuple[str, int]]:
        seqs, bounds, values = self._arrays
        rows = np.searchsorted(seqs, members)
        starts = bounds[rows]
        lengths = bounds[rows + 1] - starts
        taken = values[np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())]
        numbers, counts = np.unique(taken, return_counts=True)
        for at in np.argsort(-counts, kind="stable"):
            yield self._keys[numbers[at]], int(counts[at])


def facet_counts(view: View, point: str, members: Sequence[int], budget: Budget) -> Iterator[tuple[str, int]]:
    """Keys with their numbers of records, commonest first."""
    if point not in FACET_POINTS:
        counts: Counter[str] = Counter()
        for records in view.records(members, budget):
            analyser = Analyser(view.collection, view.store.files)
            for _, record in records:
                counts.update({key for forms in analyser.points_of(record).get(point, ()) for key in forms.keys})
        return iter(counts.most_common())
    column: _Column = view.snapshot.shared.get(point) or view.snapshot.shared.setdefault(point, _Column(point))
    if column.until < view.snapshot.state.seq:
        budget.costly()
        column.extend(view)
    return column.commonest(members)


def listed_headings(
    view: View, point: str, counts: Iterator[tuple[str, int]], limit: int, language: str | None
) -> list[Heading]:
    """The first of these that are headings, and not just second spellings or short forms of one.

    Where a value has a translation in the reader's language, that one stands for the others.
    """
    lists = view.snapshot.lists
    sql = (
        "SELECT key, display, lang FROM headings "
        "WHERE list = ? AND key IN (SELECT value FROM json_each(?)) AND display NOT NULL"
    )
    found: list[Heading] = []
    while len(found) < limit and (some := dict(islice(counts, 2 * limit))):
        rows = lists.query(sql, lists.number(point, False), json.dumps(list(some)))
        shown = {
            key: (display, lang) for key, display, lang in rows if not _has_twin((lang or "").split(" "), language)
        }
        field = view.collection.field(point)
        found += [heading_of(field, key, count, *shown[key]) for key, count in some.items() if key in shown]
    return found[:limit]


def _has_twin(languages: list[str], reader: str | None) -> bool:
    return languages[0] != reader and reader in languages
