"""Sorted sets of text lines, kept in SQLite as compressed blocks.

A row for each line would take seven times the disk, and a load would spend a fifth of its time inserting them.
A line is a key, perhaps followed by SHOWN and how to show it, or by UNLISTED. Both sort below any character of a key.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import compress
from operator import ne
from typing import Any

from zakros.store.versions import codec

SHOWN, UNLISTED = "\x1e", "\x1f"
SCHEMA = """
CREATE TABLE blocks (name TEXT, first TEXT, lines BLOB);
CREATE UNIQUE INDEX blocks_in_order ON blocks (name, first);
"""
_BLOCK_CHARACTERS = 2000
_RUN_BLOCK_CHARACTERS = 12_000
_MERGED_AT_ONCE = 60_000  # lines
_LINES_REMEMBERED = 300_000
_BLOCKS_HELD = 3000
_KEEPING_ALL = ("headings ", "shelf ")  # how the names of those lists begin; see `layout`
_LAST = "\U0010ffff"
_AROUND = "first <= ? ORDER BY first DESC"

Block = tuple[str, bytes]  # its first line, and all its lines


def key_in(line: str) -> str:
    return line.partition(SHOWN)[0].removesuffix(UNLISTED)


def sorted_run(lines: Iterable[str]) -> list[Block]:
    """What `LineSets.stage` takes. Any process can make it."""
    return _blocks(sorted(lines), _RUN_BLOCK_CHARACTERS, codec.pack_quickly)


def _blocks(lines: list[str], characters: int, pack: Callable[[bytes], bytes]) -> list[Block]:
    size = max(8, characters * len(lines) // (sum(map(len, lines)) + len(lines) + 1))
    return [(lines[at], pack("\n".join(lines[at : at + size]).encode())) for at in range(0, len(lines), size)]


def _lines(packed: bytes) -> list[str]:
    return codec.unpack(packed).decode().split("\n")


class Staged(dict[str, set[str]]):
    """The lines of each set that one process has lately staged. Most words of a batch were in the batch before."""

    def new_of(self, name: str, lines: set[str]) -> set[str]:
        if sum(map(len, self.values())) > _LINES_REMEMBERED:
            self.clear()
        known = self.setdefault(name, set())
        new = lines - known
        known |= new
        return new


class HeldSet:
    """One set in memory, where finding a prefix needs no query and no unpacking."""

    def __init__(self, blocks: list[Block]) -> None:
        self._firsts = [first for first, _ in blocks]
        self._texts = [b"\n%b\n" % codec.unpack(packed) for _, packed in blocks]

    def with_prefix(self, prefix: str) -> Iterator[list[str]]:
        sought, first = f"\n{prefix}".encode(), max(bisect_left(self._firsts, prefix) - 1, 0)
        for at in range(first, bisect_left(self._firsts, prefix + _LAST, first)):
            text = self._texts[at]
            if (start := text.find(sought, 0, -1)) >= 0:
                yield text[start + 1 : text.index(b"\n", text.rfind(sought, 0, -1) + 1)].decode().split("\n")


class LineSets:
    def __init__(self, query: Callable[..., list[Any]], insert: Callable[[str, Sequence[Any]], None]) -> None:
        self._query = query
        self._insert = insert

    def from_line(self, name: str, start: str) -> Iterator[list[str]]:
        """The lines from `start` on, a block at a time."""
        first, lines = self._block(name, _AROUND, start)
        yield lines[bisect_left(lines, start) :]
        while (block := self._block(name, "first > ? ORDER BY first", first))[1]:
            first = block[0]
            yield block[1]

    def before_line(self, name: str, start: str) -> Iterator[list[str]]:
        """The lines before `start`, backwards."""
        while (block := self._block(name, "first < ? ORDER BY first DESC", start))[1]:
            yield block[1][: bisect_left(block[1], start)][::-1]
            start = block[0]

    def with_prefix(self, name: str, prefix: str) -> Iterator[list[str]]:
        for lines in self.from_line(name, prefix):
            if lines and not lines[-1].startswith(prefix):
                yield lines[: bisect_left(lines, prefix + _LAST)]
                return
            yield lines

    def prefix_finder(self, name: str) -> Callable[[str], Iterator[list[str]]]:
        """As `with_prefix`, for a set as it now stands. A small one is read into memory."""
        sql = f"FROM blocks WHERE name = ? ORDER BY first LIMIT {_BLOCKS_HELD}"
        if len(self._query(f"SELECT 1 {sql}", name)) == _BLOCKS_HELD:
            return partial(self.with_prefix, name)
        return HeldSet(self._query(f"SELECT first, lines {sql}", name)).with_prefix

    def begin(self) -> None:
        self._query("CREATE TEMP TABLE staged (name, first, lines)")

    def stage(self, name: str, run: list[Block]) -> None:
        self._insert("INSERT INTO staged VALUES (?, ?, ?)", [(name, *block) for block in run])

    def merge_staged(self) -> None:
        """Once, at the end, so that a long load does not rewrite the sets over and over."""
        self._query("CREATE INDEX staged_in_order ON staged (name, first)")
        for (name,) in self._query("SELECT DISTINCT name FROM staged"):
            for lines in self._merged(name):
                self._add(name, lines)
        self._query("DROP TABLE staged")

    def _merged(self, name: str) -> Iterator[list[str]]:
        """The staged runs as one, in pieces. No later block has a line below the first line of the next."""
        sql = (
            "SELECT first, rowid, lines FROM staged WHERE name = ? AND (first, rowid) > (?, ?) ORDER BY 1, 2 LIMIT 200"
        )
        waiting: list[str] = []
        enough, rows = _MERGED_AT_ONCE, self._query(sql, name, "", 0)
        while rows:
            for first, _, packed in rows:
                if len(waiting) >= enough:
                    waiting.sort()
                    settled = bisect_left(waiting, first)
                    yield _each_once(waiting[:settled])
                    waiting = _each_once(waiting[settled:])
                    enough = len(waiting) + _MERGED_AT_ONCE
                waiting += _lines(packed)
            rows = self._query(sql, name, *rows[-1][:2])
        waiting.sort()
        yield _each_once(waiting)

    def _add(self, name: str, lines: list[str]) -> None:
        at = 0
        while at < len(lines):
            first, old = self._block(name, _AROUND, lines[at])
            later = self._query("SELECT min(first) FROM blocks WHERE name = ? AND first > ?", name, lines[at])[0][0]
            end = bisect_left(lines, later, at) if later else len(lines)
            if not set(old).issuperset(new := lines[at:end]):
                if name.startswith(_KEEPING_ALL):  # `searching.spellings` chooses among a heading's spellings
                    kept = [*set(old).difference(new)]
                else:
                    kept = [line for line in old if not _is_replaced(line, new)]
                self._query("DELETE FROM blocks WHERE name = ? AND first = ?", name, first)
                blocks = _blocks(sorted(kept + new), _BLOCK_CHARACTERS, codec.pack)
                self._insert("INSERT INTO blocks VALUES (?, ?, ?)", [(name, *block) for block in blocks])
            at = end

    def _block(self, name: str, where: str, line: str) -> tuple[str, list[str]]:
        rows = self._query(f"SELECT first, lines FROM blocks WHERE name = ? AND {where} LIMIT 1", name, line)
        return (rows[0][0], _lines(rows[0][1])) if rows else ("", [])


def _each_once(in_order: list[str]) -> list[str]:
    return [*in_order[:1], *compress(in_order[1:], map(ne, in_order[1:], in_order))]


def _is_replaced(line: str, new: list[str]) -> bool:
    """A corrected record's way of showing a word replaces the old one."""
    key = key_in(line)
    at = bisect_left(new, key)
    return at < len(new) and key_in(new[at]) == key and (new[at] == line or not new[at].endswith(UNLISTED))
