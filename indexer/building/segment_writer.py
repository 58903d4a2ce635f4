"""Gathers the facet keys, sort values and traits of batches, and writes them as segments."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, repeat
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zakros.analysis.forms import BETWEEN_VALUES, YEAR_SIGN
from zakros.analysis.ordering import COLUMN_SORTS
from zakros.config.configuration import Collection
from zakros.indexer.building.columns import Column
from zakros.indexer.editions.grouping import telling_keys
from zakros.indexer.editions.traits import TRAITS
from zakros.indexer.storage.documents import Batch, FacetKeys
from zakros.indexer.storage.lists import Lists
from zakros.indexer.storage.ranks import places_of, ranks_of
from zakros.indexer.storage.segments import SUFFIX, Segment, Segments, key_hash, spread, write_segment
from zakros.indexer.storage.state import IndexState
from zakros.model.field_table import numbered

Array = NDArray[Any]
MOST_ROWS = 100_000  # of a segment; it bounds the memory of a load, and what one update may have to write again
_GROWTH = 4  # a new segment takes in the one before it, unless that is so many times larger
_FEW_ROWS = 500  # or has fewer rows than this


def facet_keys(columns: Sequence[Column], are_dates: bool) -> FacetKeys:
    """The keys that each record of a batch has in one access point. Of a date, only the years count."""
    keys: list[str] = []
    rows, places = [], []
    for column in columns:
        lengths = np.add([*map(str.count, column.keys, repeat(BETWEEN_VALUES))], [*map(bool, column.keys)])
        starts, uses = np.cumsum(lengths) - lengths + len(keys), column.cells.uses
        rows.append(np.repeat(column.cells.rows, lengths[uses]))
        places.append(spread(starts[uses], lengths[uses]))
        if joined := "".join(column.keys):
            keys += joined[1:-2].split(BETWEEN_VALUES)
    distinct, numbers = numbered(keys)
    keys = list(map(str, distinct))
    found = FacetKeys(keys, np.concatenate(rows).astype(np.int32), numbers[np.concatenate(places)].astype(np.int32))
    if not are_dates:
        return found
    is_year = np.array([key.startswith(YEAR_SIGN) for key in keys], bool)
    kept, renumbered = is_year[found.numbers], np.cumsum(is_year) - 1
    return FacetKeys(
        [key for key in keys if key.startswith(YEAR_SIGN)], found.rows[kept], renumbered[found.numbers[kept]]
    )


class SegmentWriter:
    def __init__(self, folder: Path, state: IndexState, collection: Collection, lists: Lists) -> None:
        self._folder = folder
        self._points = state.facets
        self._languages = state.languages
        self._collection = collection
        self._lists = lists
        self._written = Segments(folder, state.segments).all
        self._begin()

    def remove(self, seqs: Sequence[int]) -> None:
        self._removed += seqs

    def add(self, batch: Batch) -> None:
        if self._seqs and len(self._seqs) + len(batch.seqs) > MOST_ROWS:
            self._write(self._seqs[-1])
        for point, (keys, rows, numbers) in batch.facets.items():
            own = np.fromiter(map(self._numbers[point].__getitem__, keys), np.int32, len(keys))
            self._pairs[point].append((rows + len(self._seqs), own[numbers]))
        for field, places in batch.places.items():
            self._places[field] += places
        self._traits.append(batch.traits.view(np.uint8))
        self._seqs += batch.seqs

    def finish(self, head: int) -> list[str]:
        """The names of all the segments that the index now has."""
        if self._seqs or self._removed:
            self._write(head)
        return [segment.path.name for segment in self._written]

    def _begin(self) -> None:
        self._seqs: list[int] = []
        self._removed: list[int] = []
        self._traits: list[Array] = [np.zeros(0, np.uint8)]
        self._numbers: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(count().__next__))
        self._pairs: dict[str, list[tuple[Array, Array]]] = defaultdict(list)
        self._places: dict[str, list[bytes]] = defaultdict(list)

    def _write(self, until: int) -> None:
        first_key = self._written[-1].next_key if self._written else 0
        arrays = self._facet_arrays(first_key)
        arrays |= {"seqs": np.array(self._seqs, np.int64), "removed": np.array(self._removed, np.int64)}
        arrays["traits"] = np.concatenate(self._traits)
        while self._written and _takes_in(len(arrays["seqs"]), self._written[-1].rows):
            earlier = self._written.pop()
            arrays, first_key = _joined(earlier, arrays), earlier.first_key
        arrays["edition_keys"], arrays["edition_rows"] = telling_keys(arrays["traits"].view(TRAITS))
        taken_in = arrays["seqs"][: len(arrays["seqs"]) - len(self._seqs)].tolist()
        for field in COLUMN_SORTS:
            places = places_of(self._lists, taken_in, self._collection, field, self._languages[0], self._languages)
            arrays[f"rank {field}"] = ranks_of(places + self._places[field])
        path = self._folder / f"{until}{SUFFIX}"
        write_segment(path, first_key, arrays)
        self._written.append(Segment(path))
        self._begin()

    def _facet_arrays(self, first_key: int) -> dict[str, Array]:
        keys: list[str] = []
        hashed: list[bytes] = []
        points: list[int] = []
        rows, own_numbers = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for place, point in enumerate(self._points):
            for some_rows, some_numbers in self._pairs[point]:
                rows.append(some_rows)
                own_numbers.append(some_numbers + len(keys))
            keys += self._numbers[point]
            hashed += map(key_hash, repeat(point), self._numbers[point])
            points += [place] * len(self._numbers[point])
        hashes = np.frombuffer(b"".join(hashed), np.uint64)
        numbers = self._known_numbers(hashes)
        new = np.flatnonzero(numbers < 0)
        numbers[new] = np.arange(first_key, first_key + len(new))
        pairs = np.sort(np.concatenate(rows) << 32 | numbers[np.concatenate(own_numbers)])
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        texts = [keys[at].encode() for at in new.tolist()]
        is_year = np.zeros(first_key + len(new), bool)
        is_year[numbers[np.equal(points, self._points.index("date"))]] = True
        return {
            "many_years": np.bincount(pairs[is_year[pairs.astype(np.int32)]] >> 32, minlength=len(self._seqs)) > 1,
            "bounds": _bounds(np.bincount(pairs >> 32, minlength=len(self._seqs))),
            "values": pairs.astype(np.int32),
            "key_bounds": _bounds(np.fromiter(map(len, texts), np.int64, len(texts))),
            "key_text": np.frombuffer(b"".join(texts), np.uint8),
            "key_points": np.array(points, np.uint16)[new],
            "key_hashes": hashes[new],
        }

    def _known_numbers(self, hashes: Array) -> Array:
        """The number that an earlier segment gave each key, or -1."""
        numbers, order = np.full(len(hashes), -1, np.int64), np.argsort(hashes)
        ascending = hashes[order]
        for segment in self._written if len(hashes) else ():
            places = np.searchsorted(ascending, segment["key_hashes"]).clip(max=len(hashes) - 1)
            same = np.flatnonzero(ascending[places] == segment["key_hashes"])
            numbers[order[places[same]]] = same + segment.first_key
        return numbers


def _takes_in(rows: int, earlier_rows: int) -> bool:
    return earlier_rows < max(_GROWTH * rows, _FEW_ROWS) and rows + earlier_rows <= MOST_ROWS


def _bounds(lengths: Array) -> Array:
    return np.concatenate(([0], np.cumsum(lengths))).astype(np.uint32)


def _joined(earlier: Segment, later: dict[str, Array]) -> dict[str, Array]:
    def tail(name: str) -> Array:
        return later[name][1:] + earlier[name][-1] if name.endswith("bounds") else later[name]

    return {name: np.concatenate((earlier[name], tail(name))) for name in later}
