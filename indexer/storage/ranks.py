"""Each record's place in a segment's order by one field, as a number."""

import hashlib
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zakros.analysis.ordering import ascending_key, unpacked_value
from zakros.config.configuration import Collection
from zakros.indexer.storage.lists import Lists
from zakros.indexer.storage.segments import NO_RANK, Segment
from zakros.store.files import write_atomically

Array = NDArray[Any]
_READ_AT_ONCE = 2000  # so that other threads get the connection in between
_SAVED_FROM = 5000  # rows


def places_of(
    lists: Lists, seqs: Sequence[int], collection: Collection, field: str, language: str, languages: Sequence[str]
) -> list[bytes]:
    """For versions that ascend."""
    place = ascending_key(collection, field, language, languages)
    of_packed = cache(lambda packed: place(unpacked_value(packed)))
    lots = (lists.columns_of([field], seqs[at : at + _READ_AT_ONCE]) for at in range(0, len(seqs), _READ_AT_ONCE))
    return [of_packed(packed) for rows in lots for _, packed in sorted(rows)]


def ranks_of(places: Sequence[bytes]) -> Array:
    distinct = sorted(set(places))
    ranks = dict(zip(distinct, range(len(distinct)), strict=True)) | {b"": NO_RANK}
    return np.fromiter(map(ranks.__getitem__, places), np.int32, len(places))


def saved_ranks(segment: Segment, order: object, make: Callable[[], Array]) -> Array:
    """Ranks that the segment was not built with. The first worker to need them leaves them on disk for the others."""
    path = segment.path.with_suffix(f".{hashlib.sha256(repr(order).encode()).hexdigest()[:12]}.ranks")
    with suppress(OSError):
        saved = path.read_bytes()
        if len(saved) == 4 * segment.rows + 4 and zlib.crc32(saved[4:]).to_bytes(4) == saved[:4]:
            return np.frombuffer(saved, np.int32, offset=4)
    ranks = make()
    if segment.rows >= _SAVED_FROM and segment.path.exists():
        with suppress(OSError):  # a library may be read-only
            write_atomically(path, zlib.crc32(ranks.tobytes()).to_bytes(4) + ranks.tobytes())
    return ranks
