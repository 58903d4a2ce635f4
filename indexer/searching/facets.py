"""Counts the headings of a result set, in one collection or over several."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zakros.analysis.words import key_of
from zakros.indexer.feeds import RecordKeys
from zakros.indexer.searching.hit_rows import HitRows, other_rows
from zakros.indexer.searching.scanning import Entry, listed_entry
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.segments import Segment, Segments, key_hash, spread
from zakros.indexer.workload import Budget
from zakros.model.results import Heading
from zakros.model.text import Text, pick

Array = NDArray[Any]
_FIRST_FEW = 100
_KEYS_ON_LOOP = 500
_HEADINGS_KEPT = 5000


class Tally(NamedTuple):
    """How many of one source's hits have each key of one access point."""

    counts: Array
    hashes: Callable[[], Array]
    key: Callable[[int], str]  # by its place in `counts`
    heading: Callable[[str], Heading | None]  # None for a key that this source does not list


class HitKeys:
    """The facet keys of one collection's hits."""

    def __init__(self, view: View, rows: HitRows) -> None:
        self._view = view
        self._rows = rows
        self._segments = view.snapshot.segments
        self._numbers, self._counts = _counted(self._segments, rows)
        self._points = self._segments.of_keys("key_points", self._numbers)

    def tally(self, point: str, language: str | None, budget: Budget) -> Tally:
        """For a reader with a language, the translation that would be displayed stands for the others."""
        view, segments = self._view, self._segments
        field = view.collection.field(point)
        heading = view.snapshot.derived(
            (field, language, view.languages),
            lambda: lru_cache(_HEADINGS_KEPT)(partial(_heading, view, point, language, budget.seconds)),
            budget,
        )
        if point not in view.snapshot.state.facets:
            return _tally_of(point, self._read_from_records(point, budget), heading)
        own = self._own(point)
        numbers = self._numbers[own]
        hashes = partial(segments.of_keys, "key_hashes", numbers)
        return Tally(self._counts[own], hashes, lambda at: segments.key(numbers.item(at)), heading)

    def years(self) -> Iterator[tuple[str, int]]:
        """The keys of `date` that the hits have, with their counts."""
        own = self._own("date")
        return zip(map(self._segments.key, self._numbers[own].tolist()), self._counts[own].tolist(), strict=True)

    def in_periods(self, periods: Sequence[int]) -> Counter[int]:
        """How many hits each period has, given that of each of `years`. A record with two years in one counts once."""
        own, counted = self._own("date"), Counter[int]()
        for period, records in zip(periods, self._counts[own].tolist(), strict=True):
            counted[period] += records
        for segment, all_rows in self._rows:
            if len(rows := all_rows[segment["many_years"][all_rows]]):
                period_of = np.zeros(self._segments.keys, np.uint8)
                period_of[self._numbers[own]] = np.add(periods, 1)
                found = period_of[values_of(segment, rows)]
                owners = rows.repeat(segment["bounds"][rows + 1] - segment["bounds"][rows])
                pairs = np.sort((owners << 8 | found)[found > 0])
                repeated = np.bincount(pairs[1:][pairs[1:] == pairs[:-1]] & 0xFF)
                counted.subtract(dict(enumerate(repeated[1:].tolist())))
        return counted

    def _own(self, point: str) -> Array:
        return np.flatnonzero(self._points == self._view.snapshot.state.facets.index(point))

    def _read_from_records(self, point: str, budget: Budget) -> Counter[str]:
        view, counts = self._view, Counter[str]()
        seqs = [seq for segment, rows in self._rows for seq in segment["seqs"][rows].tolist()]
        for records in view.records(seqs, budget):
            for _, record in records:
                counts.update({key for key, _ in RecordKeys(record, view.collection, view.store.files).of(point)})
        return counts


def foreign_tally(point: str, headings: Sequence[Heading]) -> Tally:
    """Of the values that another server gave. The `order` of each is its key."""
    counts: Counter[str] = Counter()
    for heading in headings:
        counts[heading.order.decode()] += heading.records
    return _tally_of(point, counts, {heading.order.decode(): heading for heading in headings}.get)


def commonest(tallies: Sequence[Tally], limit: int, containing: str, budget: Budget) -> list[Heading]:
    """The headings with the most hits in all these sources, among those that have words beginning as in `containing`.

    A source's hits count even where it holds the key only as a short form or a second spelling, since a search for the
    heading finds them.
    """
    beginnings = [f" {word}" for word in key_of(containing).split()]
    tallies = [tally for tally in tallies if len(tally.counts)]
    found: list[Heading] = []
    for passed, (key, records, holders) in enumerate(_by_count(tallies) if tallies and limit > 0 else ()):
        if passed % _KEYS_ON_LOOP == _KEYS_ON_LOOP - 1:
            budget.costly()
            budget.check()
        if beginnings and not all(map(f" {key}".__contains__, beginnings)):
            continue
        for tally in holders:
            if heading := tally.heading(key):
                found.append(Heading(heading.term, heading.display, records, heading.order, heading.lang))
                break
        if len(found) == limit:
            break
    return found


def _by_count(tallies: Sequence[Tally]) -> Iterator[tuple[str, int, Sequence[Tally]]]:
    """Each key, the commonest first, with its count and the tallies that have it."""
    if len(tallies) == 1:
        for at, records in _descending(tallies[0].counts):
            yield tallies[0].key(at), records, tallies
        return
    hashes = np.concatenate([tally.hashes() for tally in tallies])
    order = hashes.argsort(kind="stable")
    starts = np.flatnonzero(np.concatenate(([True], np.diff(hashes[order]) > 0)))
    sums = np.add.reduceat(np.concatenate([tally.counts for tally in tallies])[order], starts)
    sizes = [len(tally.counts) for tally in tallies]
    owners, offsets = np.arange(len(tallies)).repeat(sizes)[order], np.cumsum([0, *sizes]).tolist()
    # Ties stand as the first source to have them lists them, not in the order of their hashes.
    by_first = order[starts].argsort()
    ends = np.append(starts[1:], len(order))
    for place, records in _descending(sums[by_first]):
        start, end = starts.item(by_first.item(place)), ends.item(by_first.item(place))
        holders = owners[start:end].tolist()
        key = tallies[holders[0]].key(order.item(start) - offsets[holders[0]])
        yield key, records, [tallies[holder] for holder in holders]


def _descending(counts: Array) -> Iterator[tuple[int, int]]:
    """Places with their counts. It sorts the rest only for a reader who goes past the first few."""
    ranked = np.arange(len(counts)) - (counts << 32)  # one sort of plain numbers is quicker than an argsort
    if len(ranked) > _FIRST_FEW:
        ranked.partition(_FIRST_FEW)
    for part in (ranked[:_FIRST_FEW], ranked[_FIRST_FEW:]):
        part.sort()
        for number in part.data:
            yield number & 0xFFFFFFFF, -(number >> 32)


def _counted(segments: Segments, rows: HitRows) -> tuple[Array, Array]:
    """The numbers of the keys that these hits have, ascending, and how many have each."""
    if 50 * sum(len(some) for _, some in rows) < segments.keys:
        values = np.concatenate([values_of(segment, some) for segment, some in rows] or [np.zeros(0, np.int32)])
        values.sort()
        starts = np.flatnonzero(np.diff(values, prepend=-1))
        return values[starts], np.diff(starts, append=len(values))
    counts = np.zeros(segments.keys, np.int64)
    for segment, some in rows:
        if 2 * len(some) <= segment.rows:
            counts += np.bincount(values_of(segment, some), minlength=segments.keys)
            continue
        # For most of a segment, it is quicker to count the rest and take that from the whole.
        numbers, totals = _totals(segment)
        counts[numbers] += totals
        counts -= np.bincount(values_of(segment, other_rows(segment, some)), minlength=segments.keys)
    numbers = np.flatnonzero(counts > 0)
    return numbers, counts[numbers]


def _totals(segment: Segment) -> Array:
    if "totals" not in segment.made:
        counts = np.bincount(segment["values"])
        numbers = np.flatnonzero(counts > 0)
        segment.made["totals"] = np.array([numbers, counts[numbers]], np.int32)
    return segment.made["totals"]


def values_of(segment: Segment, rows: Array) -> Array:
    """The numbers of these rows' keys, one row after another."""
    starts = segment["bounds"][rows].astype(np.intp)
    return segment["values"][spread(starts, segment["bounds"][rows + 1] - starts)]


def _tally_of(point: str, counts: Counter[str], heading: Callable[[str], Heading | None]) -> Tally:
    keys = list(counts)

    def hashes() -> Array:
        return np.frombuffer(b"".join(key_hash(point, key) for key in keys), np.uint64)

    return Tally(np.array([*counts.values()], np.int64), hashes, keys.__getitem__, heading)


def _heading(view: View, point: str, language: str | None, seconds: float, key: str) -> Heading | None:
    field = view.collection.field(point)
    entry = listed_entry(view, field, key, Budget(seconds))
    if entry is None or (language and _has_twin(entry, language, view.languages)):
        return None
    return entry.heading(field, 0)


def _has_twin(entry: Entry, reader: str, languages: Sequence[str]) -> bool:
    own, *translations = entry.languages
    return (
        bool(translations)
        and pick(tuple(Text(tag, tag or None) for tag in translations), reader, languages).text != own
    )
