"""Which list, and which place in it, fills each position of a page. A list may have millions, so none is walked."""

import asyncio
import heapq
from bisect import bisect_right
from collections.abc import Awaitable, Callable, Sequence
from itertools import islice
from typing import Any

_READ_THROUGH = 40  # so near to the page, reading on takes fewer requests than another round of single keys


def in_sequence(sizes: Sequence[int], start: int, end: int) -> list[tuple[int, int]]:
    """One list after another."""
    places, before = [], 0
    for lane, size in enumerate(sizes):
        places += [(lane, at) for at in range(max(start - before, 0), min(end - before, size))]
        before += size
    return places


def in_turns(sizes: Sequence[int], start: int, end: int) -> list[tuple[int, int]]:
    """The first of each list, then the second of each, and so on."""

    def before(turn: int) -> int:
        return sum(min(size, turn) for size in sizes)

    first = bisect_right(range(start + 1), start, key=before) - 1
    turns = range(first, min(first + end - start, max(sizes)))
    places = [(lane, turn) for turn in turns for lane, size in enumerate(sizes) if turn < size]
    return places[start - before(first) : end - before(first)]


async def by_keys(
    sizes: Sequence[int], keys_at: Callable[[int, int, int], Awaitable[Sequence[Any]]], start: int, end: int
) -> list[tuple[int, int]]:
    """Sorted lists, merged. `keys_at(list, start, count)` reads a stretch of one.

    Each round looks an equal step ahead in every list. What lies before the least of those keys is before the page.
    """
    passed = [0] * len(sizes)
    while (left := start - sum(passed)) > _READ_THROUGH:
        lanes = [lane for lane, size in enumerate(sizes) if passed[lane] < size]
        ahead = {lane: min(passed[lane] + max(left // len(lanes), 1), sizes[lane]) for lane in lanes}
        keys = await asyncio.gather(*(keys_at(lane, ahead[lane] - 1, 1) for lane in lanes))
        _, least = min(zip(keys, lanes, strict=True))
        passed[least] = ahead[least]
    wanted = end - sum(passed)
    stretches = await asyncio.gather(
        *(keys_at(lane, at, min(wanted, sizes[lane] - at)) for lane, at in enumerate(passed))
    )
    keyed = ([(key, lane, at) for at, key in enumerate(keys, passed[lane])] for lane, keys in enumerate(stretches))
    return [(lane, at) for _, lane, at in islice(heapq.merge(*keyed), left, wanted)]
