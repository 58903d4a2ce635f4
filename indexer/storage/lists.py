"""An index's SQLite file: words, headings, and each record's values to sort by. No engine is involved."""

import json
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from zakros.analysis.ordering import COLUMN_SORTS
from zakros.indexer.storage import line_sets
from zakros.indexer.storage.documents import Batch


def _listed(columns: Sequence[str]) -> str:
    return ", ".join(f"[{name}]" for name in columns)


# Nothing is deleted, since older states of the engine are still being searched. A rebuild drops what is out of use.
_SCHEMA = f"""
CREATE TABLE progress (seq INTEGER NOT NULL, languages TEXT NOT NULL);
INSERT INTO progress VALUES (0, '[]');
CREATE TABLE columns (seq INTEGER PRIMARY KEY, gone INTEGER, {_listed(COLUMN_SORTS)});
{line_sets.SCHEMA}
"""


class Lists:
    """One connection for all threads, so that it outlives the file's removal by a rebuild."""

    def __init__(self, path: Path | None, create: bool = False) -> None:
        """With no path, it is a temporary file."""
        address = f"{path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}" if path else ""
        self._connection = sqlite3.connect(address, 60, isolation_level=None, check_same_thread=False, uri=True)
        self._lock = threading.Lock()
        self.lines = line_sets.LineSets(self._query, self._insert)
        if create:
            self._connection.executescript(f"PRAGMA page_size = 16384; PRAGMA journal_mode = OFF; {_SCHEMA}")

    def close(self) -> None:
        self._connection.close()

    @property
    def seq(self) -> int:
        return int(self._query("SELECT seq FROM progress")[0][0])

    @property
    def languages(self) -> frozenset[str]:
        """Those that values are tagged with."""
        return frozenset(json.loads(self._query("SELECT languages FROM progress")[0][0]))

    def columns(self, names: Sequence[str], at: int) -> Iterator[Any]:
        """The seq and these columns of each record published at that change. In pieces, to let other threads in."""
        where = "seq > ?1 AND seq <= ?2 AND coalesce(gone > ?2, 1)"
        sql = f"SELECT {_listed(('seq', *names))} FROM columns WHERE {where} LIMIT 2000"
        after = 0
        while rows := self._query(sql, after, at):
            yield from rows
            after = rows[-1][0]

    def columns_of(self, names: Sequence[str], seqs: Sequence[int]) -> list[Any]:
        sql = f"SELECT seq, {_listed(names)} FROM columns WHERE seq IN (SELECT value FROM json_each(?))"
        return self._query(sql, json.dumps(seqs))

    def begin(self) -> None:
        self._query("BEGIN")
        self.lines.begin()

    def add(self, batch: Batch) -> None:
        if not batch.seqs:
            return
        for name, run in batch.lines.items():
            self.lines.stage(name, run)
        self._insert(f"INSERT INTO columns VALUES (?, NULL{', ?' * len(COLUMN_SORTS)})", batch.sort_values)
        self._query("UPDATE progress SET languages = ?", json.dumps(sorted(self.languages | batch.languages)))

    def remove(self, seqs: Sequence[int], at: int) -> None:
        self._insert("UPDATE columns SET gone = ? WHERE seq = ?", [(at, seq) for seq in seqs])

    def commit(self, seq: int) -> None:
        self.lines.merge_staged()
        self._query("UPDATE progress SET seq = ?", seq)
        self._query("COMMIT")
        self._query("PRAGMA journal_mode = WAL")

    def _query(self, sql: str, *parameters: object) -> list[Any]:
        with self._lock:
            return self._connection.execute(sql, parameters).fetchall()

    def _insert(self, sql: str, rows: Sequence[Any]) -> None:
        with self._lock:
            self._connection.executemany(sql, rows)
