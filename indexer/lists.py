"""An index's SQLite file: the headings, and each record's values to sort and facet by. No engine is involved."""

import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from indexer.documents import FACET_POINTS, Batch
from indexer.ordering import COLUMN_SORTS

_COLUMNS = [f"sort_{name}" for name in COLUMN_SORTS] + [f"facet_{name}" for name in FACET_POINTS]
# Rows are never deleted, only brought to 0 records or marked gone, since older states of the engine are still
# being searched. A rebuild drops them.
_SCHEMA = f"""
CREATE TABLE progress (seq INTEGER NOT NULL, languages TEXT NOT NULL);
INSERT INTO progress VALUES (0, '[]');
CREATE TABLE lists (list INTEGER PRIMARY KEY, point TEXT, words INTEGER, UNIQUE (point, words));
-- `lang` is the display's language, then after blanks those that it has translations in.
CREATE TABLE headings (
    list INTEGER, key TEXT, records INTEGER, display TEXT, lang TEXT, nonfiling INTEGER, PRIMARY KEY (list, key)
) WITHOUT ROWID;
CREATE TABLE columns (seq INTEGER PRIMARY KEY, gone INTEGER, {", ".join(_COLUMNS)});
"""
# With min(), SQLite takes the other columns from the row that has the least display, and skips NULLs.
_MERGE = """
INSERT INTO headings SELECT list, key, sum(records), min(display), lang, nonfiling FROM staged GROUP BY list, key
ON CONFLICT DO UPDATE SET records = records + excluded.records,
    (display, lang, nonfiling) = (
        iif(excluded.display NOT NULL, excluded.display, display),
        iif(excluded.display NOT NULL, excluded.lang, lang),
        iif(excluded.display NOT NULL, excluded.nonfiling, nonfiling))
"""


class Lists:
    """One connection for all threads, so that it outlives the file's removal by a rebuild."""

    def __init__(self, path: Path | None, create: bool = False) -> None:
        """With no path, it is a temporary file."""
        address = f"{path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}" if path else ""
        self._connection = sqlite3.connect(address, 60, isolation_level=None, check_same_thread=False, uri=True)
        self._lock = threading.Lock()
        self._numbers: dict[tuple[str, bool], int] = {}
        if create:
            self._connection.executescript(f"PRAGMA page_size = 8192; PRAGMA journal_mode = OFF; {_SCHEMA}")

    def close(self) -> None:
        self._connection.close()

    def query(self, sql: str, *parameters: object) -> list[Any]:
        with self._lock:
            return self._connection.execute(sql, parameters).fetchall()

    def insert(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        with self._lock:
            self._connection.execute("BEGIN")
            self._connection.executemany(sql, rows)
            self._connection.execute("COMMIT")

    @property
    def seq(self) -> int:
        return int(self.query("SELECT seq FROM progress")[0][0])

    @property
    def languages(self) -> frozenset[str]:
        """Those that values are tagged with."""
        return frozenset(json.loads(self.query("SELECT languages FROM progress")[0][0]))

    def number(self, point: str, words: bool) -> int | None:
        """Of the list of an access point's words or values; None while it has none."""
        if (point, words) not in self._numbers:
            for (number,) in self.query("SELECT list FROM lists WHERE point = ? AND words = ?", point, words):
                self._numbers[point, words] = number
        return self._numbers.get((point, words))

    def keys(self, point: str, words: bool, first: str, last: str, glob: str, limit: int) -> list[str]:
        # The + keeps SQLite from planning the statement anew for each pattern.
        sql = "SELECT key FROM headings WHERE list = ? AND key BETWEEN ? AND ? AND +key GLOB (? || '') LIMIT ?"
        return [key for (key,) in self.query(sql, self.number(point, words), first, last, glob, limit)]

    def columns(self, names: Sequence[str], after: int, until: int, live_at: int | None = None) -> Iterator[Any]:
        """Rows of seq and these columns, in order, read in pieces so that other threads get their turn."""
        where = "seq > ? AND seq <= ? AND coalesce(gone > ?, 1)"
        sql = f"SELECT seq, {', '.join(names)} FROM columns WHERE {where} LIMIT 2000"
        while rows := self.query(sql, after, until, live_at):
            yield from rows
            after = rows[-1][0]

    def columns_of(self, names: Sequence[str], seqs: Sequence[int]) -> list[Any]:
        sql = f"SELECT seq, {', '.join(names)} FROM columns WHERE seq IN (SELECT value FROM json_each(?))"
        return self.query(sql, json.dumps(seqs))

    def begin(self) -> None:
        # Counts are gathered unsorted and merged once, so a long load does not rewrite the headings over and over.
        self._connection.executescript(
            "PRAGMA cache_size = -40000; CREATE TEMP TABLE staged (list, key, records, display, lang, nonfiling); BEGIN"
        )

    def add(self, batch: Batch) -> None:
        self._stage(batch, 1)
        self._connection.executemany(f"INSERT INTO columns VALUES (?, NULL{', ?' * len(_COLUMNS)})", batch.columns)
        self.query("UPDATE progress SET languages = ?", json.dumps(sorted(self.languages | batch.languages)))

    def remove(self, batch: Batch, at: int) -> None:
        self._stage(batch, -1)
        self._connection.executemany(
            "UPDATE columns SET gone = ? WHERE seq = ?", ((at, row[0]) for row in batch.columns)
        )

    def commit(self, seq: int) -> None:
        self.query(_MERGE)
        self.query("UPDATE progress SET seq = ?", seq)
        self._connection.execute("COMMIT")
        self._connection.executescript("DROP TABLE staged; PRAGMA journal_mode = WAL")

    def _stage(self, batch: Batch, sign: int) -> None:
        shown = "" if sign > 0 else None  # a removal has no say in how a heading is shown
        for point, counts in batch.plain_words.items():
            sql = "INSERT INTO staged SELECT ?, key, ? * value, ?, NULL, 0 FROM json_each(?)"
            self.query(sql, self._made(point, True), sign, shown, counts)
        for words, by_point in ((True, batch.other_words), (False, batch.values)):
            for point, rows in by_point.items():
                display = "?" if sign > 0 else "iif(?, NULL, NULL)"
                sql = f"INSERT INTO staged VALUES ({self._made(point, words)}, ?, {sign} * ?, {display}, ?, ?)"
                self._connection.executemany(sql, rows)

    def _made(self, point: str, words: bool) -> int | None:
        self.query("INSERT OR IGNORE INTO lists VALUES (NULL, ?, ?)", point, words)
        return self.number(point, words)
