"""Joins a load's holdings records to their books, whichever comes first."""

from dataclasses import replace
from typing import NamedTuple

from zakros.config.configuration import Collection
from zakros.marc.holdings.records import book_number, numbers_of_book, own_number
from zakros.store.store import Store
from zakros.store.writer import Writer


class Joined(NamedTuple):
    given: int  # holdings records in this load
    waiting: int  # of this load and earlier ones
    example: str  # a number that no book has


class HoldingsIntake:
    def __init__(self, store: Store, writer: Writer, collection: Collection) -> None:
        self._store = store
        self._writer = writer
        self._collection = collection
        self._execute = writer.connection.execute
        self._start = self._file_start = self._last_place()  # rows above `_start` are this load's
        self.given = 0

    def begin_file(self, is_delta: bool) -> None:
        if is_delta:
            self._file_start = self._last_place()

    def take(self, marc: bytes, deleted: bool) -> None:
        """It replaces those with its number, but for its neighbours: several may share their book's 001."""
        name, number, book = self._collection.name, own_number(marc), book_number(marc)
        earlier = "?3" if number == book and not deleted else "place"
        self._execute(
            f"DELETE FROM waiting_holdings WHERE collection = ?1 AND number = ?2 AND (place <= {earlier} OR marc = ?4)",
            (name, number, self._file_start, marc),
        )
        row = (name, book, number, None if deleted else marc)
        self._execute("INSERT INTO waiting_holdings VALUES (NULL, ?, ?, ?, ?)", row)
        self.given += 1

    def join(self, complete: bool) -> Joined:
        """In a `complete` load that has any holdings records, those that it lacks are taken away."""
        name, writer = self._collection.name, self._writer
        if complete and self.given:
            self._execute("DELETE FROM waiting_holdings WHERE collection = ? AND place <= ?", (name, self._start))
        if self.given or self._waiting()[0]:
            # A holdings record may have moved or gone, so every book is looked at.
            for book in writer.held(name, 0 if self.given else writer.start):
                kept = [] if complete and self.given else [one for one in book.holdings if not self._is_replaced(one)]
                coming = self._take_those_of(numbers_of_book(book, self._collection.marc)) if book.marc else []
                holdings = tuple(sorted(dict.fromkeys((*kept, *coming)), key=own_number))
                if holdings != book.holdings and (current := writer.current(name, book.id)):
                    original = self._store.whole_version(current.seq).original
                    writer.put(name, replace(book, holdings=holdings, original=original))
            self._execute("DELETE FROM waiting_holdings WHERE collection = ? AND (marc IS NULL OR id = '')", (name,))
        return Joined(self.given, *self._waiting())

    def _take_those_of(self, numbers: list[str]) -> list[bytes]:
        where = f"collection = ? AND id IN ({','.join('?' * len(numbers))}) AND marc NOT NULL"
        wanted = (self._collection.name, *numbers)
        rows = self._execute(f"SELECT marc FROM waiting_holdings WHERE {where} ORDER BY place", wanted).fetchall()
        if rows:  # each row stays as a deletion, for the book that it may have left
            self._execute(f"UPDATE waiting_holdings SET marc = NULL WHERE {where}", wanted)
        return [marc for (marc,) in rows]

    def _is_replaced(self, marc: bytes) -> bool:
        sql = "SELECT 1 FROM waiting_holdings WHERE collection = ? AND number = ? AND place > ?"
        return bool(self._execute(sql, (self._collection.name, own_number(marc), self._start)).fetchone())

    def _waiting(self) -> tuple[int, str]:
        sql = "SELECT count(*), coalesce(min(id), '') FROM waiting_holdings WHERE collection = ?"
        count, example = self._execute(sql, (self._collection.name,)).fetchone()
        return count, example

    def _last_place(self) -> int:
        return self._execute("SELECT max(place) FROM waiting_holdings").fetchone()[0] or 0
