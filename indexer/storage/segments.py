"""The columns that facets are counted and hits are sorted on, in files that every worker maps into memory.

A segment holds the columns of one run of versions and never changes. An update writes one more, so it costs what it
changes and not what the collection holds. Each facet key has one number in the whole index: a segment lists the keys
that it is the first to use.
"""

from __future__ import annotations

import hashlib
import json
import mmap
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zakros.store.files import write_atomically

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

SUFFIX = ".columns"
NO_RANK = 2**31 - 1  # of a record that has no value to sort by
_MAPPED_FROM = 1 << 18  # bytes; a smaller file is not worth the descriptor that a map keeps open
_ALIGNMENT = 8

# The arrays of a segment. A row is a place in `seqs`.
#   seqs         its versions, ascending
#   removed      the versions, of any segment, that its changes replaced or withdrew
#   bounds       where each row's part of `values` begins, and at last where they end
#   values       the numbers of each row's facet keys, each once
#   many_years   whether a row has more than one year among them
#   key_bounds   where each new key begins in `key_text`, and at last where they end
#   key_text     the new keys in UTF-8
#   key_points   for each new key, the place of its access point in `IndexState.facets`
#   key_hashes   for each new key, its `key_hash`
#   rank FIELD   each row's place in the segment's order by that field; equal values share one
#   traits        each row's `editions.traits.TRAITS`, as bytes
#   edition_keys  the keys that find a record's edition in another collection, ascending
#   edition_rows  the row of each


def key_hash(point: str, key: str) -> bytes:
    """Eight bytes that stand for a key in every index."""
    return hashlib.blake2b(f"{point} {key}".encode(), digest_size=8).digest()


def spread(starts: Array, lengths: Array) -> Array:
    """All the numbers of these ranges, one range after another."""
    import numpy as np

    ends = lengths.cumsum()
    numbers: Array = (starts - ends + lengths).repeat(lengths) + np.arange(ends[-1] if len(ends) else 0)
    return numbers


def write_segment(path: Path, first_key: int, arrays: Mapping[str, Array]) -> None:
    places, parts, offset = {}, [], 0
    for name, array in arrays.items():
        places[name] = (array.dtype.str, len(array), offset)
        parts.append(array.tobytes() + bytes(-array.nbytes % _ALIGNMENT))
        offset += len(parts[-1])
    head = json.dumps({"first_key": first_key, "arrays": places}).encode()
    write_atomically(path, b"".join([head, b" " * ((-len(head) - 1) % _ALIGNMENT), b"\n", *parts]))


class Segment:
    """Opening it needs no numpy, which a server that only answers protocols may never import."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            head = json.loads(file.readline())
            self._start = file.tell()
            is_large = path.stat().st_size >= _MAPPED_FROM
            file.seek(0)
            self._content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if is_large else file.read()
        self._places: dict[str, tuple[str, int, int]] = head["arrays"]
        self._arrays: dict[str, Array] = {}
        self.rows = self._places["seqs"][1]
        self.first_key: int = head["first_key"]
        self.next_key = self.first_key + self._places["key_hashes"][1]
        self.made: dict[object, Array] = {}  # what searches have worked out from it, and may use again

    def __getitem__(self, name: str) -> Array:
        if name not in self._arrays:
            import numpy as np

            dtype, count, offset = self._places[name]
            self._arrays[name] = np.frombuffer(self._content, dtype, count, self._start + offset)
        return self._arrays[name]

    def key(self, number: int) -> str:
        at, text = number - self.first_key, self._start + self._places["key_text"][2]
        return self._content[text + self._key_bounds[at] : text + self._key_bounds[at + 1]].decode()

    @cached_property
    def _key_bounds(self) -> memoryview:
        return self["key_bounds"].data  # quicker than numpy for one number at a time


class Segments:
    """Those of one state of an index, the oldest first."""

    def __init__(self, folder: Path, names: Sequence[str], earlier: Segments | None = None) -> None:
        still_open = {segment.path: segment for segment in earlier.all} if earlier else {}
        self.all: list[Segment] = [still_open.get(folder / name) or Segment(folder / name) for name in names]
        self.keys = self.all[-1].next_key if self.all else 0
        self._first_keys = [segment.first_key for segment in self.all]

    def key(self, number: int) -> str:
        return self.all[bisect_right(self._first_keys, number) - 1].key(number)

    def of_keys(self, name: str, numbers: Array) -> Array:
        """The items of `key_points` or `key_hashes` for these numbers, which ascend."""
        import numpy as np

        if len(self.all) == 1:
            return self.all[0][name][numbers]
        cuts = [*np.searchsorted(numbers, self._first_keys).tolist(), len(numbers)]
        parts = zip(self.all, cuts, cuts[1:], strict=False)
        return np.concatenate([segment[name][numbers[start:end] - segment.first_key] for segment, start, end in parts])
