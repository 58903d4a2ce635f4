"""The hits of one search that are one edition in several collections, and what they add to each count."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from zakros.analysis.forms import token_year
from zakros.indexer.editions.traits import Array
from zakros.indexer.feeds import RecordKeys
from zakros.indexer.searching.editions import ALONE, Editions
from zakros.indexer.searching.facets import Tally, values_of
from zakros.indexer.searching.hit_rows import HitRows
from zakros.indexer.searching.snapshot import View
from zakros.indexer.storage.segments import Segment, key_hash
from zakros.indexer.workload import Budget

_WORTH_KEEPING = 2000  # hits that are left out
_LOW_HALF = 0xFFFFFFFF


class _Piece(NamedTuple):
    """Some hits in one segment."""

    view: View
    segment: Segment
    rows: Array
    seqs: Array
    groups: Array


class _Uses(NamedTuple):
    """Which groups have some facet keys."""

    hashes: Array
    points: Array  # of each key, as a place in a list of access points
    sizes: Array  # of each key's part of `groups`
    groups: Array


class SharedHits:
    def __init__(self, editions: Editions, hits: Sequence[tuple[View, HitRows]]) -> None:
        self._editions = editions
        found = [
            (view, segment, rows, editions.groups[rows + editions.first[segment.path]])
            for view, pairs in hits
            for segment, rows in pairs
        ]
        repeated = _repeated(np.concatenate([groups[groups != ALONE] for *_, groups in found]))
        self.surplus = len(repeated)  # of hits over editions
        is_repeated = self._table_of(repeated)
        self._pieces = [
            _Piece(view, segment, rows[kept], segment["seqs"][rows[kept]], groups[kept])
            for view, segment, rows, groups in found
            if (kept := is_repeated[groups]).any()
        ]

    def groups_of(self, collection: str, seqs: Sequence[int]) -> list[int]:
        """ALONE for a hit whose edition no other hit has."""
        wanted, groups = np.array(seqs, np.int64), np.full(len(seqs), ALONE)
        for piece in self._pieces:
            if piece.view.collection.name == collection:
                places = piece.seqs.searchsorted(wanted).clip(max=len(piece.seqs) - 1)
                groups = np.where(piece.seqs[places] == wanted, piece.groups[places], groups)
        return list(groups.tolist())

    def members(self, groups: Collection[int]) -> Iterator[tuple[int, str, int]]:
        """The group, collection and version of each hit in these groups."""
        is_wanted = self._table_of(np.array([*groups], np.intp))
        for piece in self._pieces:
            found = np.flatnonzero(is_wanted[piece.groups])
            for group, seq in zip(piece.groups[found].tolist(), piece.seqs[found].tolist(), strict=True):
                yield group, piece.view.collection.name, seq

    def repeats(self, points: Sequence[str], budget: Budget) -> "Repeats":
        """Those of the last large search are kept, for its other pages and orders."""
        if self.surplus < _WORTH_KEEPING:
            return Repeats(self._pieces, points, budget)
        digest = hashlib.blake2b(b"".join(piece.seqs.tobytes() for piece in self._pieces)).digest()
        key, kept = (digest, frozenset(points)), self._editions.last_counted
        if not isinstance(repeats := kept.get(key), Repeats):
            repeats = Repeats(self._pieces, points, budget)
            self._editions.last_counted = {key: repeats}
        return repeats

    def _table_of(self, groups: Array) -> Array:
        """True at these groups. It has a last place for ALONE."""
        table = np.zeros(len(self._editions.groups) + 1, bool)
        table[groups] = True
        return table


class Repeats:
    """How often the hits repeat a facet value within an edition. An edition counts once for each value that it has."""

    def __init__(self, pieces: Sequence[_Piece], points: Sequence[str], budget: Budget) -> None:
        self._years: list[tuple[list[int], Array, Array]] = []  # as the last three of `_Uses`, with years for keys
        self._places = {point: place for place, point in enumerate(points)}
        uses = [one for piece in pieces for one in (self._in_columns(piece), *self._in_records(piece, budget))]
        hashes, places, sizes, groups = map(np.concatenate, zip(*uses, strict=True))
        self._hashes, firsts, numbers = np.unique(hashes, return_index=True, return_inverse=True)
        self._points = places[firsts]
        self._counts = np.bincount(_repeated(numbers.repeat(sizes) << 32 | groups) >> 32, minlength=len(firsts))

    def tally(self, point: str) -> Tally:
        """With negative counts, to be added to the collections' own. Those have all its keys."""
        own = np.flatnonzero((self._points == self._places[point]) & (self._counts > 0))
        return Tally(-self._counts[own], lambda: self._hashes[own], str, lambda _: None)

    def in_periods(self, period_of: Callable[[int], int]) -> Counter[int]:
        pairs = []
        for years, sizes, groups in self._years:
            own = np.sort(np.array([*map(period_of, years)], np.int64).repeat(sizes) << 32 | groups)
            pairs.append(own[np.diff(own, prepend=-1) != 0])
        return Counter(dict(enumerate(np.bincount(_repeated(np.concatenate(pairs)) >> 32).tolist())))

    def _in_columns(self, piece: _Piece) -> _Uses:
        view, segment, rows, _, groups = piece
        segments, columns = view.snapshot.segments, view.snapshot.state.facets
        owners = groups.repeat(segment["bounds"][rows + 1] - segment["bounds"][rows])
        pairs = np.sort(values_of(segment, rows).astype(np.int64) << 32 | owners)
        starts = np.flatnonzero(np.diff(pairs >> 32, prepend=-1))
        numbers, sizes = pairs[starts] >> 32, np.diff(starts, append=len(pairs))
        points = segments.of_keys("key_points", numbers)
        is_year = points == columns.index("date")
        years = [token_year(segments.key(number)) for number in numbers[is_year].tolist()]
        self._years.append((years, sizes[is_year], pairs[is_year.repeat(sizes)] & _LOW_HALF))
        places = np.array([self._places.get(point, -1) for point in columns])[points]
        return _Uses(segments.of_keys("key_hashes", numbers), places, sizes, pairs & _LOW_HALF)

    def _in_records(self, piece: _Piece, budget: Budget) -> Iterator[_Uses]:
        """For a facet that only another collection names, and this one has no column for."""
        view, seqs = piece.view, piece.seqs.tolist()
        if not (points := self._places.keys() - view.snapshot.state.facets):
            return
        group_of: Mapping[int, int] = dict(zip(seqs, piece.groups.tolist(), strict=True))
        uses = {
            (key_hash(point, key), self._places[point], group_of[seq])
            for records in view.records(seqs, budget)
            for seq, record in records
            for point in points
            for key, _ in RecordKeys(record, view.collection, view.store.files).of(point)
        }
        if uses:
            hashes, places, groups = zip(*uses, strict=True)
            ones = np.ones(len(uses), np.int64)
            yield _Uses(np.frombuffer(b"".join(hashes), np.uint64), np.array(places), ones, np.array(groups))


def _repeated(numbers: Array) -> Array:
    """Each once for every time after its first."""
    numbers.sort()
    return np.asarray(numbers[1:][numbers[1:] == numbers[:-1]])
