"""Keeps page 2 of a stateless search on the index that page 1 saw, while a load runs."""

import hashlib
import mmap
import struct
import time

KEPT_SECONDS = 300
_SLOT = struct.Struct("8sd")
_SLOTS = 1 << 16


class PagingPins:
    """Remembers a time, never an answer. Made before the workers fork, it is shared by them all.

    A key names the client, the query and the position at which the next page starts.
    """

    def __init__(self) -> None:
        self._table = mmap.mmap(-1, _SLOTS * _SLOT.size)

    def recall(self, key: object) -> float:
        """The value for `Search.as_of`: when the run of pages began, or now if this page continues none."""
        offset, tag = _place(key)
        found, began = _SLOT.unpack_from(self._table, offset)
        now = time.time()
        return began if found == tag and now - began < KEPT_SECONDS else now

    def remember(self, key: object, as_of: float) -> None:
        offset, tag = _place(key)
        _SLOT.pack_into(self._table, offset, tag, as_of)


def _place(key: object) -> tuple[int, bytes]:
    tag = hashlib.blake2b(repr(key).encode(), digest_size=8).digest()
    return int.from_bytes(tag) % _SLOTS * _SLOT.size, tag
