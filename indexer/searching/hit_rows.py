"""Where the hits of a search stand in the index's segments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zakros.indexer.storage.segments import Segment, Segments

Array = NDArray[Any]
HitRows = list[tuple[Segment, Array]]  # each segment that has hits, with their rows, which ascend


def rows_of(segments: Segments, seqs: Sequence[int] | Array) -> HitRows:
    return [pair for pair in _by_segment(segments, np.array(seqs, np.int64)) if len(pair[1])]


def rows_without(segments: Segments, seqs: Sequence[int]) -> HitRows:
    """Of all the published records but these."""
    left_out = np.concatenate([np.array(seqs, np.int64), *(segment["removed"] for segment in segments.all)])
    pairs = ((segment, other_rows(segment, rows)) for segment, rows in _by_segment(segments, left_out))
    return [pair for pair in pairs if len(pair[1])]


def other_rows(segment: Segment, rows: Array) -> Array:
    kept = np.ones(segment.rows, bool)
    kept[rows] = False
    return np.flatnonzero(kept)


def _by_segment(segments: Segments, seqs: Array) -> HitRows:
    seqs.sort()
    found = []
    for segment in segments.all:
        if segment.rows:
            own = segment["seqs"]
            first, last = int(own[0]), int(own[-1])
            some = seqs[slice(*seqs.searchsorted((first, last + 1)))]
            # One load numbers its versions in a row, and then none has to be looked for.
            found.append((segment, some - first if last - first + 1 == segment.rows else own.searchsorted(some)))
    return found
