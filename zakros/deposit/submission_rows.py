"""Where submissions are kept: a table of the store, and a spool file for the time that a load has the store locked.

A load is one long transaction. So that no depositor waits for it, changed rows go to the spool, which reads take
into account, and from there into the table as soon as the store is free.
"""

import json
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, NamedTuple

from zakros.store.database import waiting_at_most
from zakros.store.files import write_atomically
from zakros.store.locking import StoreBusy, write_lock
from zakros.store.store import Store
from zakros.store.writer import Writer

_SERIAL = "deposit-serial"
_STORE_WAIT_SECONDS = 0.5
_LOCK_WAIT_SECONDS = 30


class Row(NamedTuple):
    id: str
    collection: str
    state: str
    version: int
    changed: int
    body: str
    code_hash: bytes


COLUMNS = ", ".join(Row._fields)


class SubmissionRows:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.spool = store.database.path.with_name("submissions.json")

    def select(self, columns: str, where: str, *parameters: object) -> list[Any]:
        """Besides the table's columns there is `place`, which rises in the order of first storing."""
        rows, spooled = "SELECT rowid AS place, * FROM submissions", self._spooled().values()
        if spooled:
            # A spool that a crash left behind may be older than the table.
            rows = (
                f"WITH spool({COLUMNS}) AS (VALUES {','.join(['(?, ?, ?, ?, ?, ?, ?)'] * len(spooled))}), "
                "newer AS (SELECT * FROM spool WHERE version >= "
                "coalesce((SELECT version FROM submissions WHERE id = spool.id), 0)) "
                f"SELECT rowid AS place, {COLUMNS} FROM submissions WHERE id NOT IN (SELECT id FROM newer) "
                "UNION ALL SELECT 1 << 62, * FROM newer"
            )
        values = (*(value for row in spooled for value in row), *parameters)
        return self._store.database.connection.execute(f"SELECT {columns} FROM ({rows}) {where}", values).fetchall()

    def last_serial(self) -> int:
        """Call it with the lock held."""
        return max([self._store.state(_SERIAL) or 0, *map(_serial, self._spooled().values())])

    def locked(self) -> AbstractContextManager[None]:
        """Keeps out other changes to submissions, in all processes."""
        return write_lock(self.spool, _LOCK_WAIT_SECONDS)

    def save(self, row: Row) -> None:
        """Call it with the lock held."""
        spooled = self._spooled()
        try:
            with waiting_at_most(0 if spooled else _STORE_WAIT_SECONDS), self._store.write() as writer:
                for one in (*spooled.values(), row):
                    self.put(writer, one)
        except StoreBusy:
            rows = (spooled | {row.id: row}).values()
            write_atomically(self.spool, json.dumps([(*one[:-1], one.code_hash.hex()) for one in rows]))
        else:
            self.spool.unlink(missing_ok=True)

    @contextmanager
    def with_the_store(self) -> Iterator[Writer]:
        """A transaction of the store, with the lock held and the spool moved into the table."""
        with ExitStack() as stack:
            with self._store.write() as writer:  # first, so that nobody waits for the lock while this waits for a load
                stack.enter_context(self.locked())
                for row in self._spooled().values():
                    self.put(writer, row)
                yield writer
            self.spool.unlink(missing_ok=True)

    def put(self, writer: Writer, row: Row) -> None:
        writer.connection.execute(
            f"INSERT INTO submissions ({COLUMNS}) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (id) "
            "DO UPDATE SET state = ?3, version = ?4, changed = ?5, body = ?6 WHERE version <= ?4",
            row,
        )
        writer.set_state(_SERIAL, max(self._store.state(_SERIAL) or 0, _serial(row)))

    def keep_spool_empty(self, stop: threading.Event) -> None:
        """A server's job for as long as there is a spool. It waits for the load to end."""
        while not stop.wait(_STORE_WAIT_SECONDS):
            with self.with_the_store():
                pass

    def _spooled(self) -> dict[str, Row]:
        try:
            rows = json.loads(self.spool.read_bytes())
        except FileNotFoundError:
            return {}
        return {row[0]: Row._make((*row[:-1], bytes.fromhex(row[-1]))) for row in rows}


def _serial(row: Row) -> int:
    return int(row.id.rpartition("-")[2])
