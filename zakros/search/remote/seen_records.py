"""The records that other servers sent lately. Many cannot be searched by id, and a hit's page must still open."""

import asyncio
import json
import logging
import sqlite3
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

from zakros.model.record import Record
from zakros.store.locking import StoreBusy, write_lock
from zakros.store.record_json import body_to_json, fill_from_json

_WAIT_SECONDS = 5
_KEPT = 20_000
_log = logging.getLogger(__name__)


class SeenRecords:
    """A file that all workers share. No request waits for a write to it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._thread = ThreadPoolExecutor(1)

    def add(self, source: str, records: Sequence[Record]) -> None:
        self._thread.submit(self._write, source, records)

    async def get(self, source: str, record_id: str) -> Record | None:
        return await asyncio.wrap_future(self._thread.submit(self._read, source, record_id))

    @cached_property
    def _connection(self) -> sqlite3.Connection:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(self._path)
        connection.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            "CREATE TABLE IF NOT EXISTS seen (source, id, format, marc, body, UNIQUE (source, id))"
        )
        return connection

    def _write(self, source: str, records: Sequence[Record]) -> None:
        rows = [(source, one.id, one.format, one.marc, json.dumps(body_to_json(one))) for one in records]
        try:
            connection = self._connection
            with write_lock(self._path, _WAIT_SECONDS), connection:
                connection.executemany("INSERT OR REPLACE INTO seen VALUES (?, ?, ?, ?, ?)", rows)
                connection.execute("DELETE FROM seen WHERE rowid <= (SELECT max(rowid) FROM seen) - ?", (_KEPT,))
        except (sqlite3.Error, OSError, StoreBusy) as error:
            _log.warning("%s: %s; the file may be deleted", self._path, error)

    def _read(self, source: str, record_id: str) -> Record | None:
        query = "SELECT format, marc, body FROM seen WHERE source = ? AND id = ?"
        try:
            row = self._connection.execute(query, (source, record_id)).fetchone()
        except (sqlite3.Error, OSError, UnicodeError):
            return None
        return fill_from_json(Record(record_id, marc=row[1], format=row[0]), json.loads(row[2])) if row else None
