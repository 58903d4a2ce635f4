"""Which list, and which place in it, fills each position of a page. A list may have millions, so none is walked."""

from bisect import bisect_right
from collections.abc import Sequence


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
